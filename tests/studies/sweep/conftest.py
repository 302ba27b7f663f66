import pytest

from studies import make_study


@pytest.fixture
def study_of():
    """A study of a few circles, with this [sweep], and these keys of the family or other tables."""

    def make(sweep, family=None, shapes=(), **tables):
        inclusions = {"conductivity": 10, "count": 3, "volume_fraction": 0.3} | (family or {})
        keys = {"matrix": {"conductivity": 1}, "inclusions": [inclusions], "sweep": sweep}
        return make_study(keys | tables, shapes)

    return make


@pytest.fixture
def in_process(monkeypatch):
    """Do the jobs here, which saves starting a worker, and list them."""
    jobs_done = []

    class Runner:
        def __init__(self, study, workers, scheduler):
            self.study = study

        def run(self, jobs):
            for job in jobs:
                jobs_done.append(job)
                yield list(job.run(self.study))

        def close(self):
            pass

    monkeypatch.setattr("studies.sweep.run._runner", Runner)
    return jobs_done
