import pytest
from siph.dashboard.session.jobs import Job


@pytest.fixture(autouse=True)
def jobs_end_with_their_test(monkeypatch):
    """No tab closes here, so a job that a page started would run on beside the next tests."""
    started, start = [], Job.__init__

    def noted(job, *arguments, **keywords):
        start(job, *arguments, **keywords)
        started.append(job)

    monkeypatch.setattr(Job, "__init__", noted)
    yield
    for job in started:
        job.stop()
