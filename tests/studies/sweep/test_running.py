"""Real processes: however a study is run, stopped or crashed, it gives the same rows."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial

import psutil
import pytest

from microstructures import InputError
from studies import load_shapes, load_study, run_study, tidy
from studies.sweep.cells.jobs import memory_of_largest_job
from studies.sweep.cells.plan import Plan
from studies.sweep.execution import local, worker
from studies.sweep.run import setup_of
from tests.helpers import ROOT, table

pytestmark = pytest.mark.usefixtures("no_page")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")

SHAPES = """
import os, sys, time
from dataclasses import dataclass
import numpy as np
from microstructures import Shape

PARENT = os.getpid()

@dataclass(frozen=True)
class Egg(Shape):
    taper: float = 0.0

    def boundary(self, t):
        if self.taper and os.getpid() != PARENT:
            if os.environ.get("EGG") == "hangs":
                open("hanging", "w").close()
                time.sleep(600)
            if os.environ.get("EGG") == "crashes":
                os._exit(11)
            if os.environ.get("EGG") == "touches input":
                sys.stdin.buffer.readinto(bytearray())  # which waits for any thread that reads
        x, y = np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)
        return x, y * (1 - self.taper * x)
"""
STUDY = """
matrix.conductivity = 1
inclusions = [{ shape = "egg", count = 2, volume_fraction = 0.2, conductivity = 5 }]
solver.tolerance = 1e-3
[sweep]
realizations = 3
"inclusions.taper" = [0.0, 0.2]
"""
REUSED = STUDY + '"inclusions.conductivity" = [2, 3, 6]\n'
PRIVATE = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
COMMAND = ["-m", "studies", "sweep", "study.toml", "-o", "out", "--shapes", "egg.py"]


def study_in(folder, text):
    (folder / "egg.py").write_text(SHAPES)
    (folder / "study.toml").write_text(text)
    return load_study(folder / "study.toml", load_shapes(folder / "egg.py"))


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """Without reuse and with it, each with one worker's rows. Their files are gone."""
    folder = tmp_path_factory.mktemp("studies")
    both = [study_in(folder, text) for text in (STUDY, REUSED)]
    (folder / "egg.py").unlink()
    return [(study, run_study(study, workers=1).rows) for study in both]


def assert_same(rows, expected, tolerance=1e-12):
    assert all(row.status == "ok" for row in rows)
    for row, other in zip(tidy(rows), tidy(expected), strict=True):
        assert row == pytest.approx(other, abs=tolerance * other["conductivity"])


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def python(arguments, folder, **options):
    with subprocess.Popen([sys.executable, *arguments], cwd=folder, **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                    member.kill()


@contextmanager
def stuck_run(folder, rows):
    """The command, with these rows finished and its worker in the midst of the next cell."""
    environment = os.environ | {"EGG": "hangs", "OPENBLAS_NUM_THREADS": "2"}
    options = {"env": environment, "stderr": subprocess.PIPE, "text": True}
    # A background job of a shell inherits an ignored SIGINT. A command in a terminal does not.
    as_in_a_terminal = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"from studies.cli import main; sys.exit(main({[*COMMAND[2:], '--workers', '1']}))"
    )
    with python(["-c", as_in_a_terminal], folder, start_new_session=True, **options) as run:
        until((folder / "hanging").exists)
        until(lambda: len(table(folder / "out/results.csv")) == rows)
        yield run, psutil.Process(run.pid).children(recursive=True)


def test_two_workers_give_the_rows_of_one(studies):
    for (study, expected), tolerance in zip(studies, (1e-12, 1e-3), strict=True):
        assert_same(run_study(study, workers=2).rows, expected, tolerance)


@pytest.mark.slow
def test_dask_gives_the_rows_of_one_worker_and_replaces_a_dead_solver(studies, tmp_path):
    pytest.importorskip("distributed")
    found = tmp_path / "scheduler.json"
    private = PRIVATE.split()
    private += ["--scheduler-file", str(found)]
    two = ["--nworkers", "2", "--nthreads", "1", "--local-directory", str(tmp_path)]
    with (
        python(["-m", "dask", "scheduler", "--port", "0", *private], tmp_path),
        python(["-m", "dask", "worker", *two, *private], tmp_path) as workers,
    ):
        until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        address = json.loads(found.read_text())["address"]
        for (study, expected), tolerance in zip(studies, (1e-12, 1e-3), strict=True):
            assert_same(run_study(study, scheduler=address).rows, expected, tolerance)
            descendants = psutil.Process(workers.pid).children(recursive=True)
            solvers = [each for each in descendants if "serve(replies)" in str(each.cmdline())]
            assert solvers
            solvers[0].kill()
            until(partial(has_ended, solvers[0]))
        touching = {"conductivity": 5, "particles": [[x, 0.5, 0.2, 0.2, 0] for x in (0.3, 0.7)]}
        keys = {"cell": {"size": 1, "overlaps": "allow"}, "inclusions": [touching]}
        [row] = run_study(keys | {"sweep": {"matrix.conductivity": [1]}}, scheduler=address).rows
        assert "touch" in row.warnings


@contextmanager
def idle_cluster(folder, **worker_options):
    """The address of a scheduler, and its one worker. Both listen on this machine alone."""
    distributed = pytest.importorskip("distributed")
    found = folder / "scheduler.json"
    private = [*PRIVATE.split(), "--scheduler-file", str(found)]
    one = ["--no-nanny", "--nthreads", "1", "--local-directory", str(folder)]
    with (
        python(["-m", "dask", "scheduler", "--port", "0", *private], folder) as scheduler,
        python(["-m", "dask", "worker", *one, *private], folder, **worker_options) as only_worker,
    ):
        until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        address = json.loads(found.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=120)
        sockets = [
            s for p in (scheduler, only_worker) for s in psutil.Process(p.pid).net_connections()
        ]
        assert {each.laddr.ip for each in sockets} <= {"127.0.0.1"}
        yield address, only_worker


def test_the_manuals_dask_commands_have_the_flags_that_keep_them_private():
    manual = (ROOT / "docs/long-sweeps.md").read_text(encoding="utf-8")
    commands = [line for line in manual.splitlines() if line.startswith("dask ")]
    assert [PRIVATE in command for command in commands] == [True, True]


def test_a_dask_worker_without_kapitza_is_named_at_once(study_of, tmp_path):
    (tmp_path / "studies.py").write_text("raise ModuleNotFoundError('No module named studies')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    with (
        idle_cluster(tmp_path, env=environment) as (address, _),
        pytest.raises(InputError, match="cannot load kapitza"),
    ):
        run_study(study_of({}), scheduler=address)


@pytest.mark.slow
def test_a_run_ends_when_every_dask_worker_has_died(tmp_path, monkeypatch):
    monkeypatch.setattr("studies.sweep.execution.cluster._SECONDS_WITHOUT_WORKERS", 0)
    monkeypatch.setattr("studies.sweep.execution.cluster._SECONDS_TO_FETCH", 1)
    study = study_in(tmp_path, STUDY)
    with idle_cluster(tmp_path, env=os.environ | {"EGG": "hangs"}) as (address, only_worker):

        def kill_it_in_a_job():
            until((tmp_path / "hanging").exists)
            only_worker.kill()

        threading.Thread(target=kill_it_in_a_job, daemon=True).start()
        with pytest.raises(OSError, match=r"All Dask workers .* have stopped"):
            run_study(study, scheduler=address)


def test_a_lost_scheduler_is_told_without_a_traceback(tmp_path):
    pytest.importorskip("distributed")
    study_in(tmp_path, STUDY)
    found = tmp_path / "scheduler.json"
    private = PRIVATE.split()
    private += ["--port", "0", "--scheduler-file", str(found)]
    with python(["-m", "dask", "scheduler", *private], tmp_path) as scheduler:
        until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        command = [*COMMAND, "--scheduler", json.loads(found.read_text())["address"]]
        with python(command, tmp_path, stderr=subprocess.PIPE, text=True) as run:
            assert "no workers yet" in run.stderr.readline()
            scheduler.kill()
            messages = run.stderr.read()
            assert run.wait() == 1
    assert "was interrupted" in messages
    assert "Traceback" not in messages


def test_a_scheduler_that_does_not_answer_is_named(study_of, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("studies.sweep.execution.cluster._CONNECTION_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers at tcp"):
            run_study(study_of({}), scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


@posix_only
def test_a_run_killed_outright_leaves_no_worker_and_is_finished_by_the_next(studies, tmp_path):
    study = study_in(tmp_path, REUSED)
    with stuck_run(tmp_path, rows=3) as (run, workers):
        assert not any(p.net_connections() for p in [psutil.Process(run.pid), *workers])
        assert {each.environ()["OPENBLAS_NUM_THREADS"] for each in workers} == {"1"}
        with pytest.raises(InputError, match="in use by another run"):
            run_study(study, tmp_path / "out")
        run.send_signal(signal.SIGKILL)
        run.wait()
        until(lambda: all(map(has_ended, workers)))
    before = table(tmp_path / "out/results.csv")
    assert_same(run_study(study, tmp_path / "out", workers=1).rows, studies[1][1], 1e-3)
    after = table(tmp_path / "out/results.csv")
    assert len(after) == 18
    assert all(row in after for row in before)
    assert (tmp_path / "out/journal.jsonl").read_text().count("k_xx") == 18


@posix_only
def test_ctrl_c_stops_everything_and_keeps_the_finished_rows(tmp_path):
    study_in(tmp_path, STUDY)
    with stuck_run(tmp_path, rows=1) as (run, workers):
        os.killpg(run.pid, signal.SIGINT)  # as a terminal does
        assert "Traceback" not in run.communicate(timeout=120)[1]
        assert run.returncode == 1
        assert all(map(has_ended, workers))
    assert [row["status"] for row in table(tmp_path / "out/results.csv")] == ["ok"]


@posix_only
def test_a_full_disk_loses_no_finished_row(studies, tmp_path, in_process):
    study = study_in(tmp_path, STUDY)
    limited = (
        "import resource, sys; from studies.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)); "
        f"sys.exit(main({[*COMMAND[2:], '--workers', '1']}))"
    )
    options = {"env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}, "stderr": subprocess.PIPE}
    with python(["-c", limited], tmp_path, text=True, **options) as run:
        assert "journal.jsonl: File too large" in run.communicate(timeout=120)[1]
        assert run.returncode == 1
    before = table(tmp_path / "out/results.csv")
    assert len(before) < 6
    assert_same(run_study(study, tmp_path / "out", workers=1).rows, studies[0][1])
    assert all(row in table(tmp_path / "out/results.csv") for row in before)
    assert (tmp_path / "out/journal.jsonl").read_text().count("k_xx") == 6


def test_no_thread_waits_on_standard_input_during_a_job(tmp_path, monkeypatch):
    """On Windows, loading gmsh would then block just as this shape does."""
    monkeypatch.setenv("EGG", "touches input")
    text = STUDY.replace("realizations = 3", "time_limit = 30").replace("[0.0, 0.2]", "[0.2]")
    assert not run_study(study_in(tmp_path, text), workers=1).failures


def test_a_crashing_cell_fails_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("EGG", "crashes")
    text = STUDY.replace("realizations = 3", "").replace("[0.0, 0.2]", "[0.2, 0.0]")
    results = run_study(study_in(tmp_path, text), workers=1)
    assert [row.status for row in results.rows] == ["failed", "ok"]
    assert "crashed, with exit status 11" in results.rows[0].message
    assert [point.failed for point in results.summary] == [1, 0]


def test_a_hanging_cell_is_stopped_at_its_time_limit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EGG", "hangs")
    study = study_in(tmp_path, STUDY + "time_limit = 0.2\n")
    healthy, hanging = Plan(study).next_stage()[:2]
    setup = setup_of(study)
    with closing(worker.Worker()) as one:
        [(_, late)] = one.run(setup, hanging)
        [(_, next_row)] = one.run(replace(setup, time_limit=120), healthy)
    assert (late.status, next_row.status) == ("failed", "ok")
    assert "within 0.2 s" in late.message


@pytest.mark.parametrize(("bad", "attempts", "solved"), [({2}, 9, 7), (set(range(8)), 4, 0)])
def test_one_bad_point_spares_the_others_but_a_bad_cell_is_given_up(
    study_of, bad, attempts, solved
):
    tried = []

    class Fragile(worker.Worker):
        def _attempt(self, setup, job):
            tried.append(job)
            if bad & set(job.points):
                raise worker._JobError("It crashed.")
            return [(point, replace(job.blank, status="ok")) for point in job.points]

    job = Plan(study_of({"inclusions.conductivity": list(range(8))})).next_stage()[0]
    outcomes = list(Fragile().run(None, job))
    assert sorted(point for point, _ in outcomes) == list(range(8))
    assert (len(tried), sum(row.status == "ok" for _, row in outcomes)) == (attempts, solved)


def test_a_script_needs_no_main_guard_and_may_define_a_shape_that_prints(tmp_path):
    script = SHAPES.replace("        x, y =", "        print('in boundary')\n        x, y =") + (
        "import studies, tomllib\n"
        "print('the script runs')\n"
        f"study = studies.make_study(tomllib.loads({STUDY!r}) | {{'sweep': {{}}}}, [Egg])\n"
        "print(studies.run_study(study, workers=1))\n"
    )
    (tmp_path / "script.py").write_text(script)
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with python(["script.py"], tmp_path, **options) as run:
        printed = run.communicate(timeout=120)[0]
    assert printed.count("the script runs") == 1
    assert "0 failed" in printed


def test_large_cells_get_fewer_workers_than_there_are_cores(study_of, monkeypatch):
    monkeypatch.setattr(local, "available_cores", lambda: 16)
    monkeypatch.setattr(local, "available_memory", lambda: 8e9)
    both = (study_of({"inclusions.count": [3, count]}) for count in (4, 10_000))
    small, large = map(memory_of_largest_job, both)
    assert [local.worker_count(small), local.worker_count(large)] == [16, 1]
    assert local.worker_count(large, asked=3) == 3
