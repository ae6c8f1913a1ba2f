import threading

from siph.dashboard.session.jobs import Job

from siph import FitError


def test_a_job_reports_progress_and_stops_with_what_it_has():
    reported = threading.Event()

    def work(job):
        steps = 1
        while not job.report(steps):
            reported.set()
            steps += 1
        return steps

    job = Job(work, None)
    assert reported.wait(10)
    earlier = job.snapshot
    job.stop()
    assert job.wait(10)
    assert not earlier.done
    assert job.snapshot.result == job.snapshot.progress >= earlier.progress
    assert job.snapshot.error is None


def failing(error):
    def work(job):
        raise error

    job = Job(work, None)
    assert job.wait(10)
    return job.snapshot.error


def test_our_own_error_reaches_the_user_as_it_is():
    assert failing(FitError("Too few events.")) == "Too few events."


def test_any_other_error_is_logged_and_not_shown(caplog):
    assert "private detail" not in failing(KeyError("private detail"))
    assert "private detail" in caplog.text
