"""`streamlit run dashboard/app.py`, in a checkout that is not installed."""

import http.client
import os
import sysconfig

from tests.browser.server import ROOT, Server
from tests.browser.steps import expect, part, settle, upload


def test_the_usual_route_works_and_keeps_the_promises(open_page, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    # Without the site module, an installation of siph in this environment stays out of sight.
    libraries = os.pathsep.join([sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    server = Server(tmp_path, PYTHONPATH=libraries, TMPDIR=str(temporary))
    server.arguments = ["-S", "-m", "streamlit", "run", str(ROOT / "dashboard" / "app.py")]
    server.arguments += ["--server.address=127.0.0.1", f"--server.port={server.port}"]
    with server:
        stranger = http.client.HTTPConnection("127.0.0.1", server.port)
        stranger.request("GET", "/", headers={"Host": "another.test"})
        refusal = stranger.getresponse()
        assert refusal.status == 403 and b"--server.allowedHosts" in refusal.read()
        stranger.close()

        page = open_page(url=server.url, plots=False)
        expect(part(page, "fit_start")).to_be_visible()
        os.utime(temporary, (0, 0))
        # Starlette would pass an upload of over 1 MB through a file.
        rows = b"".join(b"%d.5,%s\n" % (row, b"x" * 6000) for row in range(1, 201))
        upload(page, "large.csv", b"loss,remark\n" + rows)
        expect(page.get_by_text("200 ").first).to_be_visible()
        settle(page)
        assert temporary.stat().st_mtime == 0
    assert server.log.read_text().strip() == f"siph is at {server.url}, for this computer only."
