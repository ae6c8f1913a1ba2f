"""The teaching pages in Chromium: links, the matrix editor, the way to and from a fit, and every lesson."""

import re

from siph.dashboard.views.lessons import LESSONS, STUDIES

from tests.browser.steps import (
    choose,
    controls_loading_late,
    expect,
    grid_cell,
    open_tab,
    part,
    press,
    settle,
)


def curve(page, key="tails_survival"):
    return part(page, key).locator('path[stroke="#2b87d1"]').first


def expect_toolbar_clear_of(element, *controls):
    element.hover()
    toolbar = element.get_by_test_id("stElementToolbar")
    expect(toolbar).to_have_css("opacity", "1")
    bar = toolbar.bounding_box()
    for box in (control.bounding_box() for control in controls):
        assert bar["x"] >= box["x"] + box["width"] or bar["y"] >= box["y"] + box["height"]


def test_a_copied_link_restores_the_view_in_a_new_session(open_page, server):
    page = open_page("tails")
    press(page, "tails_pin")
    expect(page.locator(".tail-legend")).to_contain_text("Pin 1")
    part(page, "tails_gamma_alpha_typed").locator("input").fill("0.777")
    page.keyboard.press("Enter")
    expect(part(page, "headline")).to_contain_text("index 1.17")
    part(page, "tails_weibull_eta").get_by_role("slider").press("ArrowRight")
    expect(part(page, "headline")).to_contain_text("index 1.24")
    page.get_by_text("Weibull paper", exact=True).click()
    expect(part(page, "tails_survival")).to_contain_text("Cumulative hazard")
    page.get_by_text("Lognormal", exact=True).click()
    expect(page.locator(".tail-legend")).to_contain_text("Lognormal")
    expect(page).to_have_url(re.compile("references=lognormal"))  # the page writes its URL last

    copy = open_page(page.url.removeprefix(f"{server.url}/"))
    expect(copy.locator(".tail-legend")).to_have_text(page.locator(".tail-legend").text_content())
    expect(part(copy, "tails_gamma_alpha_typed").locator("input")).to_have_value("0.777")
    expect(curve(copy)).to_have_attribute("d", curve(page).get_attribute("d"))

    page.go_back()
    expect(page.locator(".tail-legend")).not_to_contain_text("Lognormal")
    page.go_forward()
    expect(page.locator(".tail-legend")).to_contain_text("Lognormal")


def test_an_edit_of_the_matrix_is_refused_and_put_right_and_all_its_tails_render(open_page):
    page = open_page("tails?tab=phases&intensity=pareto&scaling=none&phases=exponential")

    def enter(value):
        settle(page)
        grid_cell(page.get_by_test_id("stDataFrame"), 2, 0).dispatch_event("click")
        page.locator(".gdg-input").fill(value)
        page.keyboard.press("Enter")

    page.get_by_test_id("data-grid-canvas").wait_for()
    expect_toolbar_clear_of(page.get_by_test_id("stDataFrame"), part(page, "tails_phases_count"))
    enter("2")
    expect(page.get_by_test_id("stAlert")).to_contain_text("Make it negative")
    enter("-2.5")
    expect(part(page, "headline")).to_contain_text("index 2.5")
    expect(page.get_by_test_id("stAlert")).to_have_count(0)

    page.get_by_role("tab", name="All tails").click()
    cells = part(page, "tail_table").get_by_role("button")
    for view, constant in (("Symbols", "D"), ("Numbers", "2.5")):
        page.get_by_role("radio", name=view).click()
        expect(cells.first.locator(".katex-html")).to_contain_text(constant)
        settle(page)
        expect(cells.locator(".katex-html")).to_have_count(60)
        expect(page.locator(".katex-error")).to_have_count(0)
        assert not re.search(r"[$\\]", part(page, "tail_table").inner_text())


def test_a_drawn_sample_is_fitted_and_the_fit_comes_back(open_page):
    page = open_page("tails?tab=sample&phases=exponential")
    part(page, "tails_sample").locator("svg text").first.wait_for()
    expect_toolbar_clear_of(part(page, "tails_sample"), part(page, "tails_send"))
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 1001
    press(page, "tails_send")
    expect(part(page, "data_summary")).to_contain_text("drawn_sample.csv")
    press(page, "fit_start")
    open_tab(page, "Model")
    found = part(page, "finding").inner_text().strip(". \n").partition(" is right, t")[2]
    assert found
    press(page, "open_tails_0")
    expect(part(page, "headline")).to_contain_text(found)
    expect(curve(page)).to_be_attached()


def test_dependence_presets_move_the_pictures(open_page):
    page = open_page("dependence")
    for preset, limit in (("mixture", "0.410"), ("erlang", "0.6875")):
        outlines = [curve(page, key) for key in ("pair_contours", "pair_copula")]
        before = [outline.get_attribute("d") for outline in outlines]
        press(page, f"preset_{preset}")
        expect(part(page, "measures")).to_contain_text(limit)
        for outline, old in zip(outlines, before, strict=True):
            expect(outline).not_to_have_attribute("d", old)


def test_every_lesson_answers_its_control_and_a_study_runs(open_page):
    page = open_page("lessons")
    page.wait_for_function("window.siphClicker")
    choices = {"three-ways": "Fractional time", "one-construction": "IPH", "shared-scale": "A scale each"}
    for name, lesson in LESSONS.items():
        expect(page.get_by_role("heading", level=1)).to_have_text(lesson.question)
        expect(part(page, "lessons_next")).to_have_text("Reveal")
        settle(page)
        page.keyboard.press("PageDown")
        shown = part(page, f"lesson_{name}")
        expect(shown.locator("[data-testid=stEChartsChart] svg text").first).to_be_visible()
        settle(page)
        expect(shown).not_to_contain_text("chart error")
        reading = shown.locator(".st-key-reading")
        before = reading.text_content()
        if name in choices:
            shown.get_by_text(choices[name], exact=True).locator("visible=true").first.click()
        elif name == "em":
            press(page, "lessons_play")
        elif name == "phase-type":
            choose(page, shown.get_by_role("combobox"), page.get_by_role("option", name="Two humps"))
        else:
            shown.get_by_role("slider").first.press("ArrowLeft")
        expect(reading).not_to_have_text(before)
        if name != "em":
            settle(page)
        page.keyboard.press("PageDown")  # also while a slider has the focus

    # The other studies are run without a browser.
    shown = part(page, f"lesson_{next(iter(STUDIES))}")
    expect(shown.locator(".st-key-study_table").filter(has_text="–").first).to_be_visible()
    press(shown, "study_run")
    expect(shown.locator(".st-key-study_result")).to_contain_text("Verdict")
    expect(shown.locator(".st-key-study_table")).not_to_contain_text("–")
    expect(shown.get_by_text(re.compile("Our fit|, ours")).first).to_be_visible()
    expect(page.get_by_test_id("stAlert")).to_have_count(0)


def test_a_chart_reads_out_its_main_curve_and_leaves_the_buttons_free_and_no_turn_is_lost(open_page):
    page = open_page("lessons?lesson=light-tails&phases=4")
    chart = part(page, "lesson_light_tails")
    chart.locator("svg text").first.wait_for()
    settle(page)
    chart.hover(position={"x": 480, "y": 300})  # far past the cliff, where only the Pareto curve is in sight
    expect(chart).to_contain_text(re.compile(r"Phase-type at [\d,.]+: "))
    toolbar = chart.get_by_test_id("stElementToolbar").bounding_box()
    button = part(page, "lessons_next").bounding_box()
    assert toolbar["y"] >= button["y"] + button["height"]
    page.wait_for_function("window.siphClicker")
    page.keyboard.press("PageUp")
    expect(part(page, "prediction")).to_be_visible()

    # Each of these comes before the server has answered the one before.
    press_keys = "keys => keys.forEach(key => dispatchEvent(new KeyboardEvent('keydown', {key})))"
    page.evaluate(press_keys, ["PageDown"] * 5 + ["PageUp"])
    page.keyboard.press("PageDown")
    page.keyboard.press("PageDown")
    expect(page.get_by_role("heading", level=1)).to_have_text(LESSONS["one-construction"].question)
    settle(page)
    part(page, "lessons_next").get_by_role("button").dblclick()
    expect(page).to_have_url(re.compile("lesson=no-mean$"))


def test_a_phone_keeps_controls_and_picture_in_sight_in_a_lesson_and_in_tails(open_page):
    page = open_page("lessons?lesson=phase-type&guess=none", viewport={"width": 390, "height": 844})
    controls = page.locator(".st-key-controls")
    for key in ("lesson_chain", "lesson_chain_paths", "lesson_chain_density"):
        picture = part(page, key)
        picture.locator("svg text").first.wait_for()
        picture.evaluate("picture => picture.scrollIntoView({block: 'center'})")
        expect(picture).to_be_in_viewport(ratio=1)
        expect(controls).to_be_in_viewport(ratio=0.99)
        above, below = picture.bounding_box(), controls.bounding_box()
        assert above["y"] + above["height"] <= below["y"]
        assert below["width"] == 390

    page.wait_for_function("window.siphClicker")
    for _ in range(8):
        page.keyboard.press("PageDown")
    press(page, "family_mml")
    expect(part(page, "reading_family")).to_contain_text("Matrix Mittag-Leffler")
    settle(page)
    press(page, "lessons_open")
    expect(part(page, "headline")).to_contain_text("index 0.7")
    settle(page)
    page.get_by_test_id("stExpandSidebarButton").click()
    sidebar = page.get_by_test_id("stSidebar")
    expect(sidebar).to_have_attribute("data-collapsed", "false")
    expect(part(page, "tails_intensity").get_by_role("combobox")).to_have_value("Fractional")
    assert sidebar.bounding_box()["y"] > 500


def test_a_click_before_the_controls_have_loaded_changes_none_of_them(open_page, server):
    page = open_page(None)
    with controls_loading_late(page, f"{server.url}/tails?weibull.eta=3&scaling=zeta&zeta.s=2&axes=weibull"):
        press(page, "tails_pin")
        expect(page.locator(".tail-legend")).to_contain_text("Pin 1")
    expect(part(page, "tails_weibull_eta_typed").locator("input")).to_be_visible()
    expect(page.get_by_role("slider")).to_have_count(2)
    press(page, "tails_unpin")
    expect(page.locator(".tail-legend")).not_to_contain_text("Pin 1")
    settle(page)
    expect(part(page, "headline")).to_contain_text("index 3:")
    expect(part(page, "tails_survival")).to_contain_text("Cumulative hazard")
    expect(part(page, "tails_weibull_eta_typed").locator("input")).to_have_value("3")
