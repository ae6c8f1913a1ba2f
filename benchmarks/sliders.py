"""Time from letting go of a slider until the page's charts have been redrawn, in Chromium."""

from playwright.sync_api import Page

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
    "tails?tab=ingredients",
    "tails?intensity=fractional",
    "lessons?lesson=phase-type&guess=B",
    "lessons?lesson=light-tails&guess=B",
    "lessons?lesson=three-ways&way=fractional",
    "lessons?lesson=ingredients&guess=C",
    "lessons?lesson=no-mean&guess=B",
    "lessons?lesson=frailty&guess=C",
    "lessons?lesson=em&guess=B",
    "lessons?lesson=em&view=step",
    "lessons?lesson=far-quantile&guess=C",
    "lessons?lesson=shared-scale&scale=shared",
    "lessons?lesson=joint-extremes&guess=B",
)
# The charts that a view's first slider leaves as they are, by their place on the page.
STILL = {
    "tails?tab=ingredients": [0, 2, 3],
    "lessons?lesson=phase-type&guess=B": [0, 1],
    "lessons?lesson=ingredients&guess=C": [0, 1],
}
WATCH = """still => {
  const charts = '[data-testid=stEChartsChart], [data-testid=stPlotlyChart]';
  const shapes = () => [...document.querySelectorAll(charts)]
    .filter((_, i) => !still.includes(i))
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
        page.evaluate(WATCH, STILL.get(url.rpartition("/")[2], []))
        page.mouse.down()
        page.mouse.up()
        seconds.append(page.evaluate("window.redrawn"))
    return seconds
