"""Make the manual's pictures by doing the guides' jobs in Chromium: `make pictures`."""

import base64
import io
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from tests.browser.conftest import BROWSERS, FLAGS, HEADLESS
from tests.browser.server import PATIENCE_MS, ROOT, Server
from tests.browser.steps import enter, expect, follow_runs, part, settle, upload

IMAGES = ROOT / "docs" / "images"
SCREEN = {"width": 1366, "height": 768}
# Each guide's file, the button that fits it, its question, and the words that its answer begins with.
JOBS = {
    "trial": ("colon_trial.csv", "fit_by_groups", "life years gained to 5", "Restricted mean to 5"),
    "failures": ("failure_modes.csv", "fit_start", "B10", "B10 life"),
    "losses": ("large_losses.csv", "fit_start", "annual layer 5m xs 5m", "Layer 5m xs 5m"),
    "fit": ("danish_fire.csv", "fit_start", "VaR 99.9%", "VaR 99.9%"),
}
FILMED = "fit"  # the last, by when the first fit's compiling is over
MOST_FRAMES, FRAME_MS, FILM_SIZE = 16, 350, (1024, 576)


def picture(content: bytes) -> Image.Image:
    return Image.open(io.BytesIO(content)).convert("RGB")


def at_rest(page: Page) -> Image.Image:
    expect(page.get_by_text("hourglass_top")).to_have_count(0)
    settle(page)
    page.mouse.move(0, 0)
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    page.wait_for_timeout(1500)  # the plots are drawn after the page
    return picture(page.screenshot())


def few_colours(image: Image.Image) -> Image.Image:
    return image.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


def film(page: Page, press: Callable[[], None]) -> None:
    """From the press of the button to the answer. Chromium sends the frames, as screenshots are too slow."""
    start, painted, camera = at_rest(page), [], page.context.new_cdp_session(page)

    def keep(frame: dict) -> None:
        painted.append(frame["data"])
        camera.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    camera.on("Page.screencastFrame", keep)
    camera.send("Page.startScreencast", {"format": "png"})
    press()
    part(page, "live_tails").locator("canvas").first.wait_for()
    painted.clear()
    part(page, "fit_stop").first.wait_for(state="detached", timeout=3 * PATIENCE_MS)
    live = painted[: -2 : len(painted) // MOST_FRAMES + 1]  # the last ones catch the page as it changes
    camera.send("Page.stopScreencast")
    expect(part(page, "answer_rows_0")).to_be_visible()
    result = at_rest(page)
    frames = [start, *(picture(base64.b64decode(one)) for one in live), result]
    first, *rest = (few_colours(one.resize(FILM_SIZE, Image.Resampling.LANCZOS)) for one in frames)
    lengths = [1200, *[FRAME_MS] * len(live), 6000]
    first.save(
        IMAGES / "live.gif", save_all=True, append_images=rest, duration=lengths, loop=0, optimize=True
    )


def do_job(page: Page, name: str) -> None:
    file, button, question, words = JOBS[name]
    upload(page, file, (ROOT / "sample_data" / file).read_bytes())
    expect(part(page, "data_summary")).not_to_contain_text("Source:")
    expect(part(page, "data_summary")).to_contain_text(file)
    settle(page)
    if name == "losses":
        enter(page, "data_trend", 4)
    press = part(page, button).get_by_role("button").first.click
    film(page, press) if name == FILMED else press()
    expect(part(page, "answer_rows_0")).to_be_visible()
    settle(page)
    enter(page, "ask_0", question)
    expect(part(page, "first_answer")).to_contain_text(words)
    few_colours(at_rest(page)).save(IMAGES / f"{name}.png", optimize=True)


def main() -> None:
    expect.set_options(timeout=3 * PATIENCE_MS)
    executable = next(filter(None, map(shutil.which, (HEADLESS, *BROWSERS))))
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=executable, args=FLAGS)
        for name in JOBS:
            with browser.new_context(viewport=SCREEN) as context:
                page = context.new_page()
                follow_runs(page)
                page.goto(server.url)
                settle(page)
                do_job(page, name)


if __name__ == "__main__":
    main()
