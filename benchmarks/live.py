"""Time from Fit to the first live frame, and from Stop to the stopped fit's summary, in Chromium."""

from playwright.sync_api import Page

ROUNDS = 5
# What is clicked, what must then be on the screen, and the target in seconds.
STEPS = {
    "Fit clicked, first live frame": (".st-key-fit_start button", ".st-key-live_density_0 canvas", 0.7),
    "Stop clicked, stopped": (".st-key-fit_stop button", ".st-key-finding p", 0.5),
}
CLICK_AND_WATCH = """([button, result]) => new Promise(done => {
  const start = performance.now();
  document.querySelector(button).click();
  const look = () => {
    const shown = document.querySelector(result), waited = performance.now() - start;
    const fresh = shown?.offsetParent && !shown.closest('[data-stale=true]');
    if (fresh || waited > 20000) done(waited / 1000); else requestAnimationFrame(look);
  };
  look();
})"""


def live_seconds(page: Page, url: str) -> dict[str, list[float]]:
    """Fit the opening sample with 30 phases and stop it, several times."""
    page.goto(url)
    page.locator(".main-svg").first.wait_for()
    page.locator("[class*=st-key-fit_phases-] input").click()
    page.locator("[class*=st-key-fit_phases-] input").fill("30")
    page.get_by_role("option", name="30", exact=True).click()
    seconds: dict[str, list[float]] = {step: [] for step in STEPS}
    for _ in range(ROUNDS):
        for step, (button, result, _target) in STEPS.items():
            page.locator("[data-test-script-state=notRunning]").wait_for()
            page.wait_for_timeout(2000)
            seconds[step].append(page.evaluate(CLICK_AND_WATCH, [button, result]))
    return seconds
