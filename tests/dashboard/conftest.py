from functools import cache

import pytest
from siph.dashboard.session.jobs import Job
from streamlit.components.v2 import manifest_scanner


@pytest.fixture(autouse=True, scope="session")
def packages_are_searched_once():
    """Each new `AppTest` would read every installed package's description, which takes longer than a page."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            manifest_scanner, "scan_component_manifests", cache(manifest_scanner.scan_component_manifests)
        )
        yield


@pytest.fixture(autouse=True)
def draws_unless_they_matter(request):
    if request.node.get_closest_marker("all_draws") is None:
        request.getfixturevalue("few_draws")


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
