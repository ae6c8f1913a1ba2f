"""The model of the Tails page, to and from its setting."""

import math
from collections.abc import Sequence
from functools import lru_cache
from urllib.parse import parse_qsl, urlencode

import numpy as np
import streamlit as st

from siph import Model
from siph.intensities import FITTED_INTENSITIES, Intensity
from siph.scalings import SCALINGS
from siph.teaching import captions_for, typical_value
from ...figures.tails import Frame, round_up
from ...text import markdown_text, number
from . import controls
from .families import describe_families, family_fields, family_picker, family_sliders, read_family
from .phases import Phases, describe_laws, law_text, phase_picker
from .setting import Setting, read_numbers, setting_of, written

PAGE = "tails"
INTENSITY, SCALING, PHASES = "weibull", "gamma", "coxian"
PIN_FIELDS = ("pin1", "pin2", "pin3", "pin4")
KEPT_FIELDS = (*PIN_FIELDS, "references", "axes")
OPEN_HELP = "Move the fitted parameters and watch the tail. Any covariates are at their averages."


def phases_of(setting: Setting) -> Phases:
    return Phases(setting, "phases", PHASES)


def model_controls(setting: Setting) -> Model:
    model, clock = read_model(setting), _clock(setting)
    said = captions_for(model)
    with st.container(gap="xsmall"):
        labels = {name: family.label for name, family in FITTED_INTENSITIES.items()}
        controls.select(setting, "intensity", "**Intensity**: how the clock runs", labels, INTENSITY)
        if clock.tied_to:
            st.caption(markdown_text(clock.story))
        else:
            family_sliders(setting, model.intensity)
        st.caption(markdown_text(said.intensity))
    with st.container(gap="xsmall"):
        label = "**Scaling** Θ: how individuals differ"
        if clock.tied_to:
            st.selectbox(label, [model.scaling.label], disabled=True)
            family_sliders(setting, model.scaling)
        else:
            family_picker(setting, "scaling", label, SCALINGS, SCALING)
        st.caption(markdown_text(said.scaling))
    with st.container(gap="xsmall"):
        phase_picker(phases_of(setting), "**Phases**: the hidden chain")
        if model.log_factor:
            st.caption(f"Every rate is multiplied by exp({number(model.log_factor, 8)}).")
    return model


def _clock(setting: Setting) -> type[Intensity]:
    return FITTED_INTENSITIES[setting.choice("intensity", FITTED_INTENSITIES, INTENSITY)]


def read_model(setting: Setting) -> Model:
    clock = _clock(setting)
    scaling = read_family(setting, SCALINGS[clock.tied_to or setting.choice("scaling", SCALINGS, SCALING)])
    intensity = clock.under(scaling) if clock.tied_to else read_family(setting, clock)
    log_factor = setting.number("log_factor", 0.0, -1e12, 1e12)
    return _kept(Model(phases_of(setting).law, intensity, scaling, log_factor=log_factor))


@lru_cache(32)
def _kept(model: Model) -> Model:
    """An equal model seen before, with the tables that it has computed since."""
    return model


def model_fields(model: Model) -> dict[str, str]:
    """The fields that `read_model` turns back into `model`, which has no covariates."""
    names = {"intensity": model.intensity.name, "scaling": model.scaling.name}
    factor = {"log_factor": written(model.log_factor)} if model.log_factor else {}
    for name, clock in FITTED_INTENSITIES.items():
        if clock.tied_to == model.scaling.name and clock.under(model.scaling) == model.intensity:
            names["intensity"] = name
    values = family_fields(model.intensity) | family_fields(model.scaling)
    return names | values | {"phases": law_text(model.phase_type)} | factor


def pin_text(model: Model) -> str:
    return urlencode(model_fields(model))


def read_pin(text: str) -> Model:
    setting = Setting(PAGE, dict(parse_qsl(text, strict_parsing=True)))
    model = read_model(setting)
    if setting.unread:
        raise ValueError(text)
    return model


def describe_models(models: Sequence[Model], beside: Model) -> list[str]:
    """What sets each of `models` apart from the one `beside` them. No two that differ read alike."""
    every = [beside, *models]
    digits = controls.telling_digits([model.log_factor for model in every], 3)
    theirs, *descriptions = zip(
        describe_families([model.intensity for model in every]),
        [text.replace("None", "No scaling") for text in describe_families([m.scaling for m in every])],
        describe_laws([model.phase_type for model in every]),
        [f"Rates × exp({number(model.log_factor, digits)})" for model in every],
        strict=True,
    )
    return [
        " · ".join(part for part, other in zip(own, theirs, strict=True) if part != other)
        for own in descriptions
    ]


def read_frame(text: str) -> Frame:
    values = read_numbers(text)
    if len(values) != len(Frame()) or not 1e-150 < min(values) <= max(values) < 1e150:
        raise ValueError(text)
    if (frame := Frame(*values)).high < 10 * frame.low:
        raise ValueError(text)
    return frame


def frame_text(model: Model) -> str:
    """Axes that show the body of `model` and a good stretch of its tail."""
    middle, cured = typical_value(model), model.cure_fraction
    first, late, last = model.ppf((1 - cured) * np.array([0.02, 0.995, 1 - 1e-8]))
    low = 10.0 ** math.floor(math.log10(np.clip(first, middle / 1e6, middle / 2)))
    high = 10.0 ** math.ceil(math.log10(np.clip(last, middle * 3, middle * 1e10)))
    end = float(np.clip(late, middle, 20 * middle))
    y = np.append(np.linspace(end / 40, end, 40), middle)
    tops = (round_up(np.clip(1.1 * curve(y).max(), 1e-140, 1e140)) for curve in (model.pdf, model.hazard))
    return written(low, high, round_up(end), *tops)


def open_model(model: Model) -> None:
    """Show `model`, which has no covariates, on axes that suit it. The curves to compare it with stay."""
    setting = setting_of(PAGE)
    kept = {field: text for field, text in setting.fields.items() if field in KEPT_FIELDS}
    setting.replace(kept | model_fields(model) | {"frame": frame_text(model)})
