"""The Tails, Dependence and Lessons pages without a browser."""

import json
import re

import numpy as np
import pytest
from siph.dashboard.components.teaching import model as fields
from siph.dashboard.components.teaching.setting import Setting
from siph.dashboard.figures.ingredients import ingredient_plots
from siph.dashboard.figures.moving import Axis, Plot
from siph.dashboard.figures.tails import PAPERS, in_view
from siph.dashboard.views.lessons import LESSONS, STUDIES
from siph.dashboard.views.tails.curves import frame_for
from siph.dashboard.views.tails.sample import python_code
from streamlit.testing.v1.element_tree import Block

from siph import Model, PhaseType
from siph.intensities import INTENSITIES, Gompertz, Loglogistic
from siph.scalings import JOINT_SCALINGS, SCALINGS, Discrete, Gamma
from siph.teaching import SPECIAL_CASES
from siph.teaching.presets import PHASE_PRESETS
from siph.teaching.references import log_curves
from tests.dashboard.pages import checked, control, inside, press, session, turn_to, words

AWKWARD = [
    Model(PhaseType([1 / 3, 2 / 3], [[-1e-7, 1e-8], [0, -2e22]]), Loglogistic(1e6, 0.1), Gamma(5000)),
    Model(PhaseType([1], [[-1]]), Gompertz(1), Discrete([1, 2, 7], [0.1, 0.2, 0.7]), log_factor=-900),
]

OTHER_CASES = {"chain": "humps", "index": 3.0, "rarity": 10, "scale": "own", "shape": 4.0}


def opened(page, **link):
    return session(page, link=link)


def metrics(app):
    return [metric.value for metric in app.metric]


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("echarts_chart")]


def slider_ends(family):
    """Members with each slider in turn at each of its ends."""
    if getattr(family, "free_atoms", False):
        return [family([0.05, 20], [share, 1 - share]) for share in (0.01, 0.99)]
    return [family(**{p.name: end}) for p in family.parameters for end in p.typical]


@pytest.mark.parametrize("scaling", SCALINGS.values(), ids=SCALINGS)
def test_every_pair_is_in_view_at_both_ends_of_every_slider(scaling):
    law = PHASE_PRESETS[fields.PHASES].law
    for intensity in INTENSITIES.values():
        models = [Model(law, end, scaling()) for end in slider_ends(intensity)]
        models += [Model(law, intensity(), end) for end in slider_ends(scaling)]
        for turn, model in enumerate(models):
            paper = list(PAPERS.values())[turn % len(PAPERS)]
            frame = frame_for(Setting("tails"), paper, model)
            curves = log_curves(model, paper.x_axis(frame).grid())
            assert not np.isnan(curves).any(), model
            assert in_view(paper, frame, curves), model


def test_lomax_figures_and_axes_that_hold_still():
    app = opened("tails", intensity="constant", phases="exponential", **{"gamma.alpha": "1"})
    assert metrics(app)[:5] == ["1", "1 in 11", "1 in 101", "Order < 1", "∞"]
    before = charts(app)
    checked(control(app.select_slider, "tails_gamma_alpha").set_value(3.0).run())
    assert metrics(app)[3:5] == ["Order < 3", "0.5 ± 0.866"]
    assert control(app.number_input, "tails_gamma_alpha_typed").value == 3
    for old, new in zip(before, charts(app), strict=True):
        assert (old["xAxis"], old["yAxis"]) == (new["xAxis"], new["yAxis"])
        assert old["series"][0]["data"] != new["series"][0]["data"]


def test_a_typed_value_may_leave_the_slider_but_not_the_domain():
    app = opened("tails")
    checked(control(app.number_input, "tails_gamma_alpha_typed").set_value(50.00001).run())
    assert control(app.select_slider, "tails_gamma_alpha").value == 50.00001
    checked(control(app.number_input, "tails_gamma_alpha_typed").set_value(-1).run())
    assert "above 0" in app.toast[0].value
    assert control(app.number_input, "tails_gamma_alpha_typed").value == 50.00001


def test_pins_and_references_survive_in_the_link():
    app = opened("tails", references="lognormal_pareto", axes="weibull")
    app.button(key="tails_pin").click().run()
    checked(control(app.selectbox, "tails_scaling").set_value("stable").run())
    names = [series["name"] for series in charts(app)[0]["series"]]
    assert names[2:] == ["Pin 1: Gamma α = 2", "Lognormal, σ = 1", "Pareto, index 2"]
    assert charts(opened("tails", **app.query_params)) == charts(app)


def test_a_damaged_link_is_named_and_the_rest_of_it_is_used():
    link = {
        "scaling": "<b>x",
        "weibull.eta": "3",
        "phases": "1_2_3",
        "frame": "1_1",
        "pin1": "gamma.alpha=-1",
    }
    app = opened("tails", **link)
    assert "index 6" in words(app)
    assert all(field in app.warning[0].value for field in ("scaling", "phases", "frame", "pin1", r"\<b\>"))
    assert list(app.query_params) == ["weibull.eta"]


@pytest.mark.parametrize("tab", ["phases", "curves"])
def test_an_invalid_matrix_is_explained_and_the_last_valid_one_stays(tab):
    app = opened("tails", tab=tab, **{"phases.draft": "1_-1_2_0_0_-1"})
    assert "Row 1 of T adds up to 1" in app.error[0].value
    assert "index 3" in words(app)


def test_a_cell_of_the_table_opens_its_pair():
    app = opened("tails", tab="table")
    keys = [button.key for button in app.button if button.key.startswith("cell_")]
    assert len(keys) == 60
    assert [key for key in keys if key.endswith("current")] == [
        "cell_regularly_varying_weibull_gamma_current"
    ]
    checked(app.button(key="cell_gumbel_gompertz_stable").click().run())
    assert "Gumbel" in words(app)
    assert len(charts(app)) == 3


@pytest.mark.parametrize("view", ["symbols", "numbers"])
@pytest.mark.parametrize("link", [{}, {"phases": "erlang", "log_factor": "-900", "pvf.gamma": "1"}])
def test_every_cell_of_the_table_is_what_streamlit_takes_for_a_formula(view, link):
    app = opened("tails", tab="table", formulas=view, **link)
    formulas = [one.label.partition("  \n")[0] for one in app.button if one.key.startswith("cell_")]
    assert len(formulas) == 60
    assert [text for text in formulas if not re.fullmatch(r"\$[^\s$][^$]*[^\s$]\$", text)] == []


@pytest.mark.parametrize("model", AWKWARD)
def test_any_model_opens_exactly_and_its_code_rebuilds_it(model):
    assert fields.read_pin(fields.pin_text(model)) == model
    app = opened("tails", **fields.model_fields(model), frame=fields.frame_text(model))
    assert (len(charts(app)), len(app.warning)) == (3, 0)
    names = {}
    exec(python_code(model, 5, 1), names)
    assert names["model"] == model


@pytest.mark.parametrize("scaling", JOINT_SCALINGS)
def test_dependence_draws_for_every_scaling(scaling):
    app = opened("dependence", scaling=scaling, pairs="shown")
    assert [any(series["data"] for series in chart["series"]) for chart in charts(app)] == [True, True]
    assert all(0 <= float(value) <= 1 for value in metrics(app))


def test_contours_enclose_the_right_area_with_holes_and_at_the_edge():
    x, y = np.linspace(-2, 2, 201), np.linspace(0, 2, 121)
    plot = Plot(Axis("x", -2, 2), Axis("y", 0, 2))
    ring = -np.abs(np.hypot(x[:, None] - 0.5, y[None, :] - 1) - 0.5)
    plot.contours(x, y, ring, np.array([-0.2, 1]), "#000000", 0.1)
    plot.contours(x, y, np.add.outer(x, 0 * y), np.array([1]), "#000000", 0.1)
    series = plot.options()["series"]
    annulus, nothing, side = (np.array(one["data"], dtype=float) for one in series if one["type"] == "line")
    ((label,), _) = (one["data"] for one in series if one["id"] == "levels")
    assert label["name"] == "−0.2"
    assert abs(np.hypot(label["value"][0] - 0.5, label["value"][1] - 1) - 0.5) == pytest.approx(0.2, abs=1e-3)
    shoelace = annulus[:-1, 0] * annulus[1:, 1] - annulus[1:, 0] * annulus[:-1, 1]
    assert np.nansum(shoelace) / 2 == pytest.approx(np.pi * (0.7**2 - 0.3**2), rel=1e-3)
    assert not nothing.size
    in_sight = (side[:, 0] <= 2) & (side[:, 1] >= 0) & (side[:, 1] <= 2)
    assert side[in_sight, 0] == pytest.approx(1)


def test_dependence_presets_fall_either_side_of_clayton():
    app = opened("dependence", scaling="stable", tab="tail")
    for preset, limit in (("mixture", "0.4100"), ("erlang", "0.6875")):
        assert metrics(checked(app.button(key=f"preset_{preset}").click().run()))[:2] == [limit, "0.5000"]


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_moves_between_the_ends_of_each_slider(lesson):
    app = opened("lessons", lesson=lesson, way="fractional", scale="shared")
    for index in range(len(app.select_slider)):
        seen = []
        for end in (0, -1):
            slider = app.select_slider[index]
            checked(slider.set_value(float(slider.options[end].replace(",", ""))).run())
            assert not app.error
            seen.append(charts(app))
        assert seen[0] != seen[1]


def test_a_lesson_asks_before_it_shows_and_then_shows_what_it_asked():
    app = opened("lessons", lesson="no-mean")
    assert not charts(app)
    checked(app.button(key="guess_A").click().run())
    assert "Not A." in words(app)
    assert "The mean is **infinite**" in words(app)
    assert not charts(checked(app.button(key="lessons_back").click().run()))
    assert charts(checked(app.button(key="lessons_next").click().run()))


@pytest.mark.parametrize("name", LESSONS)
def test_an_answer_stands_with_its_question_and_only_in_its_case(name):
    prediction = LESSONS[name].prediction
    answer = f"The answer is **{'ABCD'[prediction.right]}**: {prediction.options[prediction.right]}."
    app = checked(opened("lessons", lesson=name).button(key="lessons_next").click().run())
    assert f"{prediction.in_short} {answer}" in words(app)
    asked = charts(app)
    if scene := {**prediction.opening, **prediction.case}:
        assert charts(opened("lessons", lesson=name, **scene)) == asked

    for field, value in prediction.case.items():
        if field == "seed":
            app.button(key="lessons_seed").click()
        else:
            widgets = [*app.select_slider, *app.selectbox, *app.button_group]
            control(widgets, f"lessons_{field}").set_value(OTHER_CASES[field])
        checked(app.run())
        assert app.query_params[field] != value
        assert charts(app) != asked
        assert "The answer is" not in words(app)
        assert f"{prediction.in_short} The picture now shows another case." in words(app)
        checked(app.button(key="lessons_case").click().run())
        assert answer in words(app)
        assert charts(app) == asked


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("phase-type", {"chain": "mixture"}),
        ("no-mean", {"index": "3"}),
        ("big-jump", {"index": "10"}),
        ("far-quantile", {"rarity": "10"}),
        ("shared-scale", {"scale": "own"}),
        ("shared-scale", {"shape": "4"}),
        ("joint-extremes", {"rarity": "5"}),
    ],
)
def test_no_answer_stands_over_a_picture_that_contradicts_it(name, fields):
    said = words(opened("lessons", lesson=name, guess="B", **fields))
    assert not re.search(r"The answer is|Right\.|Not B\.", said)


def test_an_answer_stays_when_a_control_that_it_does_not_depend_on_moves():
    app = opened("lessons", lesson="no-mean", guess="B")
    assert "Right." in words(checked(app.button(key="lessons_seed").click().run()))


@pytest.mark.parametrize(
    ("index", "verdict"),
    [
        ("1", "nothing to settle on"),
        ("1.1", "have not settled"),
        ("1.2", "have not settled"),
        ("2", "have settled"),
    ],
)
def test_no_mean_says_that_the_averages_have_settled_only_when_they_have(index, verdict):
    said = words(opened("lessons", lesson="no-mean", index=index))
    assert f"**{verdict}**" in said
    assert said.count("settle") == 1


def test_the_big_jump_draws_every_loss_of_a_heavy_tail_beside_a_light_one():
    app, shares = opened("lessons", lesson="big-jump", guess="none"), []
    for index in (1.5, 3.0, 10.0):
        checked(control(app.select_slider, "lessons_index").set_value(index).run())
        power, light = (np.array([one["data"] for one in chart["series"]]) for chart in charts(app)[:2])
        for slices in (power, light):
            assert slices.sum(axis=0) == pytest.approx(1, abs=1e-3)
            assert (slices[0] == slices.max(axis=0)).all()
        assert f"**{power[0].mean():.0%}** of a bad year" in words(app)
        shares.append(power[0].mean())
    assert 1 > shares[0] > 0.85 > shares[1] > shares[2] > light[0].mean()
    assert np.count_nonzero(light, axis=0).min() > 20


@pytest.mark.parametrize("way", ["next", "back", "contents", "another page"])
def test_em_is_at_rest_on_return(way):
    app = checked(opened("lessons", lesson="em", guess="none").button(key="lessons_play").click().run())
    assert checked(app.run()).button(key="lessons_play").label == "Pause"
    if way == "another page":
        turn_to(turn_to(app, "dependence"), "lessons")
    else:
        keys = {
            "next": ["lessons_next", "lessons_back"],
            "back": ["lessons_back", "lessons_next"],
            "contents": ["open_weibull", "open_em", "guess_B"],
        }
        for key in keys[way]:
            checked(app.button(key=key).click().run())
    assert app.button(key="lessons_play").label == "Play"
    before = charts(app)
    assert charts(checked(app.run())) == before


@pytest.mark.parametrize("name", LESSONS | STUDIES)
def test_every_lesson_has_the_parts_that_a_phone_keeps_together(name):
    def container(parent, key):
        blocks = (node for node in parent if isinstance(node, Block))
        (found,) = (block for block in blocks if getattr(block.proto, "id", "").endswith(f"-{key}"))
        return found

    stage = container(opened("lessons", lesson=name, guess="none").main, "stage")
    controls, picture = container(stage, "controls"), container(stage, "picture")
    assert controls.button or controls.select_slider
    assert len(controls.select_slider) == len(stage.select_slider)
    assert picture.get("echarts_chart") or picture.get("plotly_chart")


@pytest.mark.parametrize(
    ("pins", "names"),
    [
        (["gamma.alpha=3.001", "gamma.alpha=3.002"], ["Gamma α = 3.001", "Gamma α = 3.002"]),
        (["weibull.eta=1.5001", "gamma.alpha=3"], ["Weibull η = 1.5001", "Gamma α = 3"]),
        (
            ["phases=1_-2", "phases=1_-3", "phases=erlang"],
            [
                "1 phase of your own, T[1, 1] = −2",
                "1 phase of your own, T[1, 1] = −3",
                "Three in a row (Erlang)",
            ],
        ),
        (
            ["phases=0.5_-1_0_0.5_0_-2", "phases=0.4_-1_0_0.6_0_-2"],
            ["2 phases of your own, π[1] = 0.5", "2 phases of your own, π[1] = 0.4"],
        ),
        (
            ["scaling=discrete&discrete.atoms=1_2_0.5_0.5", "scaling=discrete&discrete.atoms=1_2_0.1_0.9"],
            ["Discrete θ = 1, 2 with shares 0.5, 0.5", "Discrete θ = 1, 2 with shares 0.1, 0.9"],
        ),
        (["log_factor=-900", "log_factor=-900.1"], ["Rates × exp(−900)", "Rates × exp(−900.1)"]),
    ],
)
def test_each_pin_says_what_sets_it_apart(pins, names):
    app = opened("tails", **dict(zip(fields.PIN_FIELDS, pins, strict=False)))
    drawn = [series["name"] for series in charts(app)[0]["series"] if series["name"].startswith("Pin")]
    assert drawn == [f"Pin {slot}: {name}" for slot, name in enumerate(names, 1)]


@pytest.mark.parametrize("name", SPECIAL_CASES)
def test_a_special_case_opens_in_tails_as_it_is(name):
    model = SPECIAL_CASES[name].model
    link = fields.model_fields(model)
    assert fields.read_model(Setting("tails", link)) == model
    assert (link["intensity"] == "fractional") == (name == "mml")


def test_the_fractional_clock_follows_its_scaling():
    app = opened("tails", intensity="fractional", scaling="gamma", tab="ingredients")
    checked(control(app.select_slider, "tails_mittag_leffler_alpha").set_value(0.6).run())
    assert "index 0.6" in words(app)
    assert any("index 0.6" in caption.value.replace("\\", "") for caption in app.caption)


@pytest.mark.parametrize("scaling", SCALINGS.values(), ids=SCALINGS)
def test_the_ingredients_draw_at_both_ends_of_every_slider(scaling):
    for end in [scaling(), *slider_ends(scaling)]:
        plots = ingredient_plots(
            Model(PHASE_PRESETS["loop"].law, Gompertz(1), end), Axis("y", 0.01, 1e4, log=True)
        )
        assert plots.scaling["series"], end
        assert all(y is not None for curve in plots.survival["series"] for _, y, *_ in curve["data"]), end


def test_no_two_curves_of_tails_differ_by_colour_alone():
    pins = {f"pin{slot}": f"gamma.alpha={slot + 2}" for slot in range(1, 5)}
    survival = charts(opened("tails", references="exponential_lognormal_pareto", **pins))[0]["series"]
    assert len({str(curve["lineStyle"]["type"]) for curve in survival}) == len(survival) == 9


def test_a_study_shows_its_phases_and_a_new_sample_gets_its_own_verdict():
    app = press(opened("lessons", lesson="bivariate", view="phases"), "study_run")
    assert "a fit with 0.263 is only 0.70 lower" in words(app)
    assert [len(table.value) for table in app.table] == [6, 3, 2]
    assert "Verdict" in words(press(app, "study_redraw"))
    assert "0.70 lower" not in words(app)


def test_a_click_that_still_carries_the_last_url_stays_on_its_study():
    app = opened("lessons", lesson="mittag-leffler")
    question = checked(app.button(key="lessons_next").click().run()).title[0].value
    app.query_params["lesson"] = "mittag-leffler"
    checked(app.button(key="study_run").click().run())
    assert app.title[0].value == question


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_runs_to_its_verdict(name):
    def ours():
        (table,) = (one.value for one in app.table if "Ours" in one.value)
        return " ".join(table["Ours"])

    app = opened("lessons", lesson=name)
    assert "–" in ours()
    assert "Verdict" in words(press(app, "study_run"))
    assert "–" not in ours()
    assert any(
        re.search("Our fit|, ours", chart.proto.spec)
        for chart in [*app.get("plotly_chart"), *app.get("echarts_chart")]
    )
    assert not (app.error or app.warning or app.info)
    for chart in charts(app):
        named = [entry["name"] for entry in chart["legend"]["data"]]
        assert named == [series["name"] for series in chart["series"]]


def test_a_studys_new_sample_stays_when_the_page_is_turned():
    app = press(opened("lessons", lesson="mittag-leffler"), "study_redraw")
    before = words(app)
    assert "Verdict" in before
    app.button(key="lessons_next").click().run()
    assert words(app.button(key="lessons_back").click().run()) == before
    assert "seed" in app.query_params


def test_pinned_curves_stay_when_another_model_is_opened():
    app = opened("tails", references="pareto")
    turn_to(app.button(key="tails_pin").click().run(), "lessons")
    inside(app, lambda: fields.open_model(SPECIAL_CASES["mml"].model))
    names = [series["name"] for series in charts(turn_to(app, "tails"))[0]["series"]]
    assert "index 0.7" in words(app)
    assert [name.partition(":")[0] for name in names[2:]] == ["Pin 1", "Pareto, index 2"]


def test_a_request_with_an_old_address_changes_no_control():
    app = opened("tails", scaling="stable")
    control(app.selectbox, "tails_scaling").set_value("zeta").run()
    app.query_params["scaling"] = "stable"
    assert control(app.run().selectbox, "tails_scaling").value == "zeta"
