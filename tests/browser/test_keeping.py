"""Work comes back to the browser that made it, or the page says what did not."""

import os
import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from siph.dashboard.session.workspace import read_workspace

from tests.browser.conftest import CLASSROOM, unavailable
from tests.browser.server import ROOT, Server, free_port, wait_for_port
from tests.browser.steps import (
    downloaded,
    expect,
    leave_out_plots,
    part,
    press,
    press_fit,
    select,
    settle,
    start_endless_fit,
    until,
    upload,
)

LUNG = (ROOT / "sample_data" / "lung.csv").read_bytes()
# Calls `change(store, key)` for everything in siph's store, and returns how many keys there were.
EACH_STORED = """change => new Promise(done => {
  indexedDB.open("siph /").onsuccess = ({target: {result: db}}) => {
    const all = db.transaction("work", "readwrite"), store = all.objectStore("work");
    const keys = store.getAllKeys();
    keys.onsuccess = () => keys.result.forEach(key => eval(change)(store, key));
    all.oncomplete = () => { db.close(); done(keys.result.length); };
  };
})"""


def stored(page, change="() => {}"):
    return page.evaluate(EACH_STORED, change)


def expect_kept(page, label):
    expect(page.locator("html")).to_have_attribute("data-kept", label)


def open_and_keep(page):
    """An upload is kept twice under its name: as it arrives, and once it is read. This is after both."""
    upload(page, "trial.csv", LUNG)
    expect(part(page, "data_summary")).to_contain_text("trial.csv · 228 observations")
    settle(page)
    expect_kept(page, "trial.csv")


def work_on(page, name="trial.csv", content=LUNG):
    upload(page, name, content)
    expect(part(page, "data_summary")).to_contain_text(name)
    select(page, "fit_shortcut", "Weibull")
    press_fit(page)
    expect(part(page, "results")).to_contain_text("Converged")
    settle(page)


def expect_work(page, name="trial.csv"):
    expect(part(page, "data_summary")).to_contain_text(name)
    expect(part(page, "data_summary")).to_contain_text("165 events, 63 censored")
    expect(part(page, "results")).to_contain_text("Log-likelihood −1,153.85")
    settle(page)


def expect_first_screen(page):
    settle(page)
    expect(part(page, "data_summary")).to_contain_text("danish_fire.csv")
    expect(part(page, "results")).to_have_count(0)


def saved_fits(page, folder, key="workspace"):
    if key == "workspace":
        page.get_by_role("button", name="Save or open").click()
    workspace = read_workspace(downloaded(page, key, folder).read_bytes())
    page.keyboard.press("Escape")
    return [(fit.dataset.name, fit.name) for fit in workspace.fits]


def many_rows(count):
    return "\n".join(["loss", *map(str, np.random.default_rng(0).weibull(0.7, count))]).encode()


def test_a_refresh_brings_back_data_roles_names_a_running_fit_and_an_open_question(open_page, tmp_path):
    page = open_page(plots=False)
    page.get_by_role("button", name="Save or open").click()
    expect(page.get_by_test_id("stPopoverBody")).to_contain_text(
        "in this browser, on this computer, for 7 days"
    )
    workspace = Path(__file__).parents[1] / "saved" / "workspace-v1.siph"
    part(page, "workspace_upload").locator("input[type=file]").set_input_files(workspace)
    expect_kept(page, "claims.csv with 4 fits")
    page.keyboard.press("Escape")
    expect(part(page, "data_summary")).to_contain_text("claims.csv")
    settle(page)
    summary, fits = part(page, "data_summary").inner_text(), saved_fits(page, tmp_path)
    assert ("claims.csv", "=mine") in fits

    select(page, "fit_shortcut", "Matrix-Burr")
    start_endless_fit(page)
    expect_kept(page, "claims.csv with 5 fits")
    page.reload()
    expect(part(page, "results")).to_contain_text("The fit was interrupted")
    expect(part(page, "fit_continue")).to_be_visible()
    assert part(page, "data_summary").inner_text() == summary
    assert sorted(saved_fits(page, tmp_path)) == sorted([*fits, ("claims.csv", "Matrix-Burr, 10 phases")])

    upload(page, "unclear.csv", b"loss;town\n1,234;a\n2,500;b\n")
    expect_kept(page, "unclear.csv; claims.csv with 5 fits")
    page.reload()
    expect(part(page, "data_summary")).to_contain_text("could mean 1234 or 1.234")
    expect(part(page, "fit_start").get_by_role("button").first).to_be_disabled()


def test_work_comes_back_to_its_browser_and_a_duplicated_tab_gets_a_copy(page, open_page, server):
    work_on(page)
    leave_out_plots(page.context)
    page.reload()  # At once, while the plots are still being drawn.
    expect_work(page)
    assert page.url == f"{server.url}/"
    expect_first_screen(open_page(plots=False))

    # A tab that another opens starts with a copy of its sessionStorage, as a duplicated one does.
    with page.expect_popup() as opened:
        page.evaluate("void open(location.href)")
    copy = opened.value
    expect(part(copy, "results")).to_contain_text("Log-likelihood −1,153.85")
    upload(copy, "copy.csv", LUNG)
    expect_kept(copy, "trial.csv with 1 fit; copy.csv")
    copy.close()
    page.reload()
    expect_work(page)


def start_afresh(page):
    page.get_by_role("button", name="Save or open").click()
    page.get_by_text("Start afresh", exact=True).click()
    with page.expect_navigation():
        press(page, "start_afresh")
    expect_first_screen(page)


@contextmanager
def frozen(page):
    """As a browser freezes a tab in the background, no script of the page runs inside this."""
    debugger = page.context.new_cdp_session(page)
    debugger.send("Debugger.enable")
    debugger.send("Debugger.pause")
    yield
    debugger.send("Debugger.disable")


def test_work_belongs_to_one_tab_also_a_frozen_one_until_it_is_erased(open_page):
    first = open_page(plots=False)
    work_on(first)
    expect_kept(first, "trial.csv with 1 fit")
    with frozen(first):
        second = open_page(beside=first)
        expect_first_screen(second)
        upload(second, "other.csv", LUNG)
        expect_kept(second, "other.csv")
        second.close()
        second = open_page(beside=first)
        expect(part(second, "data_summary")).to_contain_text("other.csv · 228 observations")
        start_afresh(second)
        assert stored(second)
    first.reload()
    expect_work(first)
    start_afresh(first)
    assert not stored(first)


def test_a_frozen_tab_keeps_its_work_on_plain_http_too(open_page, server):
    url = f"http://{CLASSROOM}:{server.port}"
    first = open_page(plots=False, url=url)
    assert not first.evaluate("isSecureContext")
    open_and_keep(first)
    with frozen(first):
        second = open_page(beside=first, url=url)
        expect_first_screen(second)
        start_afresh(second)
    first.reload()
    expect(part(first, "data_summary")).to_contain_text("trial.csv · 228 observations")


# As Firefox does when cookies are blocked.
REFUSING = """
const refuse = () => { throw new DOMException("The operation is insecure.", "SecurityError"); };
for (const name of ["indexedDB", "localStorage", "sessionStorage"])
  Object.defineProperty(window, name, {get: refuse});
window.BroadcastChannel = function () { refuse(); };
navigator.locks.query = navigator.locks.request = async () => refuse();
"""
RENAMED_MARKUP = """
const find = Document.prototype.querySelector;
Document.prototype.querySelector = function (selector) {
  return /connection-state|type=module/.test(selector) ? null : find.call(this, selector);
};
"""
# Each request to open the store waits until `window.answer()`.
HANGING = """
const {open} = IDBFactory.prototype, waiting = [];
window.answer = () => { IDBFactory.prototype.open = open; waiting.forEach(go => go()); };
IDBFactory.prototype.open = function (name) {
  const request = {};
  waiting.push(() => {
    const real = open.call(this, name);
    real.onsuccess = () => { request.result = real.result; request.onsuccess(); };
  });
  return request;
};
"""


def test_the_page_opens_in_a_browser_that_refuses_all_storage(open_page):
    page = open_page(plots=False, script=REFUSING)
    upload(page, "trial.csv", LUNG)
    expect(part(page, "data_summary")).to_contain_text("trial.csv")
    expect(part(page, "not_kept")).to_contain_text("does not let siph store it")


def test_the_page_opens_though_the_store_hangs_and_takes_up_the_work_when_it_answers(open_page):
    page = open_page(plots=False, script=RENAMED_MARKUP)
    work_on(page)
    expect_kept(page, "trial.csv with 1 fit")
    page.add_init_script(HANGING)
    page.reload()
    expect(part(page, "not_kept")).to_contain_text("has not answered")
    expect_first_screen(page)
    page.evaluate("answer()")
    expect_work(page)
    expect(part(page, "not_kept")).to_have_count(0)


class Cable:
    """A way to the server that can be cut."""

    def __init__(self, port):
        self.listener, self.plugged, self.ends = socket.create_server(("127.0.0.1", 0)), True, []
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self._serve, args=(port,), daemon=True).start()

    def cut(self):
        self.plugged = False
        for end in self.ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _serve(self, port):
        with suppress(OSError):
            while near := self.listener.accept()[0]:
                if not self.plugged:
                    near.close()
                    continue
                self.ends += [near, far := socket.create_connection(("127.0.0.1", port))]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    @staticmethod
    def _carry(source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)


def test_work_outlives_a_long_disconnection_and_a_killed_server(open_page, tmp_path):
    settings = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "2", "STREAMLIT_LOGGER_LEVEL": "debug"}
    with Server(tmp_path, **settings) as server:
        cable = Cable(server.port)
        page = open_page(plots=False, url=cable.url)
        work_on(page)
        expect_kept(page, "trial.csv with 1 fit")
        cable.cut()
        # Nobody else comes, and the session ends all the same.
        until(page, lambda: "Shutting down (id=" in server.log.read_text())
        old = part(page, "results").element_handle()
        cable.plugged = True
        until(page, lambda: not old.evaluate("node => node.isConnected"))
        expect_work(page)
        assert saved_fits(page, tmp_path) == [("trial.csv", "Weibull")]
        page.close()
        cable.listener.close()

        page = open_page(plots=False, url=server.url)
        work_on(page)
        expect_kept(page, "trial.csv with 1 fit")
        old = part(page, "results").element_handle()
        server.kill()
        server.start()
        until(page, lambda: not old.evaluate("node => node.isConnected"))
        expect_work(page)
        select(page, "fit_shortcut", "Exponential")
        press_fit(page)
        expect_kept(page, "trial.csv with 2 fits")
        upload(page, "next.csv", LUNG)
        expect(part(page, "data_summary")).to_contain_text("next.csv")
    assert "Unexpected error" not in server.log.read_text()


DAMAGES = {
    "members": "(store, key) => key[1] && store.put('AAAA', key)",
    "everything": "(store, key) => store.put(7, key)",
    "cleared": "(store, key) => store.delete(key)",
    "expired": "(s, k) => k[1] || (s.get(k).onsuccess = e => s.put({...e.target.result, time: 1}, k))",
}


def test_work_that_cannot_come_back_is_named(plain_page):
    page = plain_page
    for name, damage in DAMAGES.items():
        upload(page, f"*{name}*.csv", LUNG)
        expect_kept(page, f"*{name}*.csv")
        settle(page)
        stored(page, damage)
        page.reload()
        expect(part(page, "missing")).to_contain_text(f"Could not bring back *{name}*.csv.")
        expect(part(page, "fit_start")).to_have_count(0)
        page.get_by_role("button", name="Go on with danish_fire.csv").click()
        expect_first_screen(page)
        until(page, lambda: stored(page) == 0)


def test_full_storage_is_reported_with_a_way_to_save(open_page, server, tmp_path):
    page = open_page(plots=False)
    page.context.new_cdp_session(page).send(
        "Storage.overrideQuotaForOrigin", {"origin": server.url, "quotaSize": 300_000}
    )
    work_on(page)
    expect_kept(page, "trial.csv with 1 fit")
    upload(page, "large.csv", many_rows(100_000))
    expect(part(page, "not_kept")).to_contain_text("storage is full")
    expect(part(page, "data_summary")).to_contain_text("large.csv · 100,000")
    settle(page)
    assert saved_fits(page, tmp_path, "not_kept") == [("trial.csv", "Weibull")]
    page.reload()
    expect(part(page, "missing")).to_contain_text("Could not bring back large.csv.")
    page.get_by_role("button", name="Go on with trial.csv").click()
    expect_work(page)
    expect(part(page, "not_kept")).to_have_count(0)


def test_a_class_server_that_keeps_nothing_and_writes_no_upload_to_disk(open_page, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import tempfile\ntempfile.SpooledTemporaryFile.rollover = lambda _: print('Written to disk')"
    )
    settings = {"STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "3", "PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    with Server(tmp_path, "--no-keep", **settings) as server:
        page = open_page(plots=False, url=server.url)
        sidebar = page.get_by_test_id("stSidebar")
        page.get_by_role("radio", name="Upload").click()
        expect(sidebar).to_contain_text("3MB per file")
        expect(sidebar).to_contain_text("Nothing is kept")
        upload(page, "large.csv", b"1\n" * 2_000_000)
        expect(sidebar).to_contain_text("must be 3.0MB or smaller")

        upload(page, "losses.csv", many_rows(70_000))
        expect(part(page, "data_summary")).to_contain_text("losses.csv · 70,000")
        settle(page)
        assert stored(page) == 0
        page.reload()
        expect(part(page, "missing")).to_contain_text("set to keep nothing")
    assert "Written to disk" not in server.log.read_text()


def test_the_manuals_proxy(open_page, tmp_path):
    if not shutil.which("nginx"):
        unavailable("nginx is not installed.")
    location = (ROOT / "docs" / "hosting.md").read_text().partition("```nginx")[2].partition("```")[0]
    (tmp_path / "siph.passwd").write_text("student:{PLAIN}word")
    settings = {"STREAMLIT_SERVER_ALLOWED_HOSTS": "siph.localhost", "STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "20"}
    with Server(tmp_path, **settings) as server:
        location = location.replace("8501", str(server.port)).replace("/etc/nginx", str(tmp_path))
        port = free_port()
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (tmp_path / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log nginx.log warn;"
            "events {} http { access_log off;"
            + "".join(f"{kind}_temp_path {kind};" for kind in kinds)
            + f"server {{ listen 127.0.0.1:{port}; {location} }} }}"
        )
        with subprocess.Popen(["nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "nginx.log"]) as nginx:
            try:
                wait_for_port(port, nginx)
                url, login = f"http://siph.localhost:{port}", {"username": "student", "password": "word"}
                page = open_page(plots=False, url=url, http_credentials=login)
                work_on(page, content=LUNG + b"\n" * 100_000)
                expect_kept(page, "trial.csv with 1 fit")
                page.reload()
                expect_work(page)
                assert downloaded(page, "report", tmp_path).stat().st_size > 1e6
                expect_first_screen(open_page(plots=False, url=url, http_credentials=login))
            finally:
                nginx.terminate()
    assert "temporary file" not in (tmp_path / "nginx.log").read_text()
