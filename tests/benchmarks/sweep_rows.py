"""The main process's memory, work and longest pause, while 100,000 real rows go into a folder.

python tests/benchmarks/sweep_rows.py [POINTS REALIZATIONS]
"""

import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil

import studies

MOST_MEMORY, LONGEST_PAUSE = 500e6, 1.0  # bytes, seconds


def watch(stop, samples):
    """A pause is time in which this thread, like Ctrl-C or the progress bar, could not run."""
    process, last = psutil.Process(), time.perf_counter()
    while not stop.wait(0.02):
        now = time.perf_counter()
        samples.append((process.memory_info().rss, now - last))
        last = now


def run(name, keys, folder):
    stop, samples = threading.Event(), []
    watcher = threading.Thread(target=watch, args=(stop, samples), daemon=True)
    watcher.start()
    start, work = time.perf_counter(), time.process_time()
    results = studies.run_study(studies.make_study(keys), folder, workers=2, progress=False)
    stop.set()
    watcher.join()
    assert not results.failures
    assert len(Path(folder, "results.csv").read_text().splitlines()) == 1 + len(results.rows)
    memory, pause = map(max, zip(*samples, strict=True))
    print(
        f"{name}: {len(results.rows):,} rows in {time.perf_counter() - start:.0f} s. The main "
        f"process worked {time.process_time() - work:.0f} s, held {memory / 1e6:.0f} MB, and "
        f"paused for {pause:.2f} s at most."
    )
    return memory > MOST_MEMORY or pause > LONGEST_PAUSE


def main(points=1000, realizations=100):
    contrasts = {"from": 0.1, "to": 10, "count": points, "spacing": "log"}
    keys = {
        "matrix": {"conductivity": 1},
        "inclusions": [{"count": 4, "volume_fraction": 0.3}],
        "sweep": {"realizations": realizations, "inclusions.conductivity": contrasts},
    }
    with tempfile.TemporaryDirectory() as folder:
        return run("first run", keys, folder) | run("second run", keys, folder)


if __name__ == "__main__":
    sys.exit(int(main(*map(int, sys.argv[1:]))))
