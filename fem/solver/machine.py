"""How much of the machine this process may use, within the limits of a container or a SLURM job.

psutil and os.cpu_count describe the whole host. Containers and most SLURM jobs are limited by
Linux control groups (cgroups), of version 1 or 2. Groups are nested, and a limit may be on any
level. The functions of Dask and joblib read only the top level, which misses a SLURM job's.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_OWN_GROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")
# The files with the limit and the usage, and the prefix in memory.stat, for versions 2 and 1.
# At memory.high a process is not ended, but is slowed until it hardly moves.
_MEMORY_FILES = (
    ("memory.high", "memory.current", ""),
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
_MEGABYTE = 2**20  # SLURM's unit


def available_memory() -> float:
    """The bytes that this process and its children can still allocate."""
    limits = [psutil.virtual_memory().available, *_cgroup_memory(), *_slurm_memory()]
    return float(max(0, min(limits)))


def available_cores() -> int:
    """The number of cores that this process and its children can keep busy. It is at least 1."""
    has_affinity = hasattr(os, "sched_getaffinity")
    allowed = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    slurm = whole_variable("SLURM_CPUS_PER_TASK") or whole_variable("SLURM_CPUS_ON_NODE") or allowed
    return max(1, math.ceil(min(allowed, slurm, *_cgroup_cores())))


def _cgroup_memory() -> Iterator[float]:
    """What is left under each limit. Cached files count as usage, but give way when needed."""
    for group in _groups("memory"):
        for limit_file, usage_file, prefix in _MEMORY_FILES:
            if limit := _number(group / limit_file):
                words = _words(group / "memory.stat")
                statistics = dict(zip(words[::2], words[1::2], strict=False))
                lists = (f"{prefix}active_file", f"{prefix}inactive_file")
                cached = sum(int(statistics.get(name, 0)) for name in lists)
                yield limit - max(0, _number(group / usage_file) - cached)


def _cgroup_cores() -> Iterator[float]:
    """Each quota of processor time, divided by the period in which it may be used."""
    for group in _groups("cpu"):
        version_2 = _number(group / "cpu.max"), _number(group / "cpu.max", place=1)
        version_1 = _number(group / "cpu.cfs_quota_us"), _number(group / "cpu.cfs_period_us")
        yield from (quota / period for quota, period in (version_2, version_1) if quota and period)


def _slurm_memory() -> Iterator[float]:
    """A cluster without cgroups ends a job that it finds above this limit."""
    for_all_cores = whole_variable("SLURM_MEM_PER_CPU") * whole_variable("SLURM_CPUS_ON_NODE")
    if megabytes := whole_variable("SLURM_MEM_PER_NODE") or for_all_cores:
        yield megabytes * _MEGABYTE - psutil.Process().memory_info().rss


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of the groups that hold it. Some may not exist."""
    for line in _text(_OWN_GROUPS).splitlines():
        _, controllers, path = line.split(":", 2)
        is_version_2 = not controllers
        if is_version_2 or controller in controllers.split(","):
            mount = _CGROUP_ROOT if is_version_2 else _CGROUP_ROOT / controller
            own = Path(path.lstrip("/"))
            yield from (mount / level for level in (own, *own.parents))


def _text(file: Path) -> str:
    with suppress(OSError):
        return file.read_text(encoding="utf-8", errors="replace")
    return ""


def _words(file: Path) -> list[str]:
    return _text(file).split()


def _number(file: Path, place: int = 0) -> int:
    """0 if the file is missing, or says that there is no limit by "max" or -1."""
    words = _words(file)
    return int(words[place]) if place < len(words) and words[place].isdecimal() else 0


def whole_variable(name: str) -> int:
    """0 if the environment variable is not set to a whole number."""
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else 0
