"""Time from letting go of a slider until every chart on the page has been redrawn, in Chromium.

Start `siph dashboard --no-browser`, then run `python benchmarks/sliders.py [URL]`.
"""

import shutil
import statistics
import sys

from playwright.sync_api import Page, sync_playwright

TARGET_SECONDS = 0.3
# Places along the slider. None comes twice, so no answer comes from a cache.
PLACES = (0.23, 0.85, 0.33, 0.75, 0.05, 0.65, 0.95)
VIEWS = (
    "tails",
    "tails?intensity=constant&scaling=stable",
    "tails?intensity=constant&scaling=shifted_compound_poisson",
    "dependence",
    "dependence?scaling=stable",
    "dependence?scaling=correlated_gamma",
    "dependence?tab=tail",
    "lessons?lesson=light-tails",
    "lessons?lesson=three-ways&way=fractional",
    "lessons?lesson=no-mean",
    "lessons?lesson=frailty",
    "lessons?lesson=em",
    "lessons?lesson=shared-scale&scale=shared",
)
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
WATCH = """() => {
  const charts = '[data-testid=stEChartsChart], [data-testid=stPlotlyChart]';
  const shapes = () => [...document.querySelectorAll(charts)]
    .map(chart => [...chart.querySelectorAll('svg path')]
      .map(path => path.getAttribute('d') + path.getAttribute('transform')).join());
  const before = shapes();
  window.redrawn = new Promise(done => document.addEventListener('pointerup', () => {
    const start = performance.now();
    const look = () => {
      const now = shapes(), waited = performance.now() - start;
      const all = before.every((old, i) => now[i] !== old && now[i]?.length > old.length / 10);
      if (all || waited > 10000) done(waited / 1000); else requestAnimationFrame(look);
    };
    look();
  }, {once: true, capture: true}));
}"""


def redraw_seconds(page: Page, url: str) -> list[float]:
    page.goto(url)
    page.locator("[data-testid=stEChartsChart] svg, .main-svg").first.wait_for()
    seconds = []
    for place in PLACES:
        page.locator("[data-test-script-state=notRunning]").wait_for()
        page.wait_for_timeout(1000)
        slider = page.get_by_test_id("stSlider").first
        track, thumb = slider.bounding_box(), slider.get_by_role("slider").bounding_box()
        assert track and thumb
        page.mouse.move(track["x"] + place * track["width"], thumb["y"] + thumb["height"] / 2)
        page.evaluate(WATCH)
        page.mouse.down()
        page.mouse.up()
        seconds.append(page.evaluate("window.redrawn"))
    return seconds


def main(address: str = "http://127.0.0.1:8501", *views: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        print(f"{'View':60} median  worst  (target {TARGET_SECONDS} s)")
        for view in views or VIEWS:
            seconds = redraw_seconds(page, f"{address}/{view}")
            print(f"{view:60} {statistics.median(seconds):6.2f} {max(seconds):6.2f}", flush=True)
        browser.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
