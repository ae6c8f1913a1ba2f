"""Whether closed tabs give the server's memory back: `python -m benchmarks.memory`. It needs Linux."""

import re
import sys
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, expect
from siph.dashboard.session.visits import GRACE_SECONDS

from benchmarks.screen import dashboard_in_chromium

VISITS, ROWS, TARGET_MB = 20, 200_000, 150


def _megabytes(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def _visit(chromium: Browser, url: str, seed: int) -> None:
    """Upload rows that no other visit has, fit them, look at both pages, and close the tab."""
    losses = np.random.default_rng(seed).pareto(2, ROWS)
    content = "\n".join(["loss", *map(str, losses)]).encode()
    with chromium.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(120_000)
        page = context.new_page()
        page.goto(url)
        page.get_by_role("radio", name="Upload").click()
        page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(
            {"name": "losses.csv", "mimeType": "text/csv", "buffer": content}
        )
        page.locator("html[data-kept='losses.csv'] [data-test-script-state=notRunning]").wait_for()
        page.locator("[class*=st-key-fit_shortcut-] input").click()
        page.get_by_role("option", name="Lomax", exact=True).click()
        page.locator(".st-key-fit_start button").first.click()
        page.locator("html[data-kept='losses.csv with 1 fit'] .st-key-download_report").wait_for(
            state="attached"
        )
        page.get_by_role("link", name="Compare").click()
        expect(page.locator(".st-key-download_ranking")).to_be_attached(timeout=120_000)


def main() -> None:
    """Print the server's resident memory after the first visit has ended, and after the last."""
    with dashboard_in_chromium() as (chromium, url, pid):
        sizes = []
        for seeds in (range(1), range(1, VISITS)):
            for seed in seeds:
                _visit(chromium, url, seed)
            before = _megabytes(pid)
            time.sleep(GRACE_SECONDS + 10)
            sizes.append(_megabytes(pid))
            print(
                f"Visit {seeds.stop}: {before:.0f} MB on closing, {sizes[-1]:.0f} MB soon after", flush=True
            )
    print(f"Growth: {sizes[1] - sizes[0]:.0f} MB. The target is at most {TARGET_MB}.")
    sys.exit(sizes[1] - sizes[0] > TARGET_MB)


if __name__ == "__main__":
    main()
