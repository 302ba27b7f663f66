"""The limits of containers and SLURM jobs, on made-up cgroup files."""

import os
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from fem.solver import machine, threads
from fem.solver.capacity import check_capacity

GB = 10**9


@pytest.fixture
def host(write, tmp_path, monkeypatch):
    """A host with 64 cores and 500 GB. Returns a function that puts us into control groups."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=500 * GB))
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_CGROUP_ROOT", tmp_path)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)

    def confine(own, files):
        for name, content in {"own": own, **files}.items():
            write(name, f"{content}\n")

    return confine


def limits():
    return machine.available_cores(), machine.available_memory()


def test_without_limits_the_host_is_ours(host):
    assert limits() == (64, 500 * GB)
    host("0::/", {"memory.max": "max", "cpu.max": "max 100000"})
    assert limits() == (64, 500 * GB)


def test_version_2_obeys_the_tightest_level_and_counts_cached_files_as_free(host):
    files = {
        "job/step/memory.max": "max",
        "job/memory.max": 8 * GB,
        "job/memory.current": 7 * GB,
        "job/memory.stat": f"anon {2 * GB}\nactive_file {GB}\ninactive_file {4 * GB}",
        "job/step/cpu.max": "800000 100000",
        "cpu.max": "250000 100000",
    }
    host("0::/job/step", files)
    assert limits() == (3, 6 * GB)


@pytest.mark.parametrize(("high", "most"), [(3 * GB, 8 * GB), (3 * GB, "max"), ("max", 3 * GB)])
def test_the_level_at_which_a_process_is_slowed_is_a_limit_too(host, high, most):
    host("0::/job", {"job/memory.high": high, "job/memory.max": most, "job/memory.current": GB})
    assert limits() == (64, 2 * GB)


@pytest.mark.parametrize(("variable", "expected"), [("1", 1), ("", 64)])
def test_the_limit_on_accelerate_also_limits_our_threads(host, monkeypatch, variable, expected):
    no_library = threads._blas().select(user_api="none")  # what threadpoolctl finds on macOS
    monkeypatch.setattr(threads, "_blas", lambda: no_library)
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", variable)
    with threads.own_threads():
        assert threads._threads.get() == expected


def test_version_1_in_a_container_that_sees_its_own_group_as_the_top(host):
    files = {
        "memory/memory.limit_in_bytes": 2 * GB,
        "memory/memory.usage_in_bytes": GB,
        "memory/memory.stat": f"inactive_file 1\ntotal_inactive_file {GB // 2}",
        "cpu/cpu.cfs_quota_us": 50_000,
        "cpu/cpu.cfs_period_us": 100_000,
    }
    host("4:memory:/docker/a1\n2:cpu,cpuacct:/docker/a1", files)
    assert limits() == (1, 1.5 * GB)


@pytest.mark.parametrize(
    ("variables", "cores", "megabytes"),
    [
        ({"CPUS_PER_TASK": 4, "CPUS_ON_NODE": 8, "MEM_PER_NODE": 40_000}, 4, 40_000),
        ({"CPUS_ON_NODE": 8, "MEM_PER_CPU": 4000}, 8, 32_000),
    ],
)
def test_slurm_variables_limit_a_job_without_cgroups(
    host, monkeypatch, variables, cores, megabytes
):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    left = megabytes * 2**20 - psutil.Process().memory_info().rss
    assert limits() == (cores, pytest.approx(left, rel=1e-3))


def test_a_solve_that_fits_the_host_but_not_the_container_is_refused(host):
    check_capacity(np.full(400_000, 4))
    host("0::/", {"memory.max": GB // 10})
    with pytest.raises(MemoryError, match=r"0\.1 free"):
        check_capacity(np.full(400_000, 4))
