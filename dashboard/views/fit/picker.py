"""The sidebar's choice of model, and what that choice means before any fitting."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from siph.fitting import DEFAULT_STRUCTURE, FRACTIONAL, MAX_FITTED_ATOMS, MAX_PHASES, LawSpec
from siph.intensities import INTENSITIES
from siph.laws import LAWS
from siph.models import NAMED_MODELS, STRUCTURES, tail_classes
from siph.scalings import JOINT_SCALINGS, SCALINGS, Discrete, MittagLeffler
from ...components.tables import INTENSITY_LABELS
from ...session.dataset import Dataset
from ...text import markdown_text

CUSTOM = "Another combination"
SHORTCUTS = NAMED_MODELS | {
    f"{twin.label} (1 phase)": twin.keywords() for name in LAWS if (twin := LawSpec(name).twin)
}
METHODS = {"accelerated": "Accelerated", "em": "Plain EM"}
METHOD_HELP = "Plain EM is the algorithm of Bladt and Yslas. Accelerated adds quasi-Newton steps."
DEFAULTS = {"intensity": "weibull", "scaling": "gamma", "phases": 3, "structure": DEFAULT_STRUCTURE}
KEPT: dict[str, Any] = {"persist_state": "session"}


def model_picker(dataset: Dataset) -> dict[str, Any]:
    """Draw the controls, and return the choice as keywords of `siph.fit`."""
    names = dataset.lifetimes.names
    scalings = JOINT_SCALINGS if len(names) == 2 else SCALINGS
    _prepare(dataset, scalings)
    with st.sidebar.container(gap="xsmall"):
        st.selectbox(
            "Model",
            [*SHORTCUTS, CUSTOM],
            _index("fit_shortcut", [*SHORTCUTS, CUSTOM]),
            key="fit_shortcut",
            on_change=_take_shortcut,
            help="Well-known combinations of the choices below.",
        )
        hint = "A change of time that is the same for everyone. " + _intensity_story()
        intensity = _select("Intensity H", "intensity", INTENSITY_LABELS, hint, _follow_intensity)
        hint = "A random factor on each row's intensity. " + scalings[st.session_state.fit_scaling].story
        labels = {name: family.label for name, family in scalings.items()}
        scaling = _select("Scaling Θ", "scaling", labels, hint, _follow_scaling)
        choice: dict[str, Any] = {"intensity": intensity, "scaling": scaling}
        if choice["scaling"] == Discrete.name:
            hint = "How many values Θ can take."
            choice["atoms"] = st.number_input(
                "Atoms", 2, MAX_FITTED_ATOMS, key="fit_atoms", help=hint, **KEPT
            )
        hint = "States of the hidden chain. More follow the body more closely, and take longer to fit."
        choice["phases"] = st.number_input(
            "Phases p", 1, MAX_PHASES, st.session_state.fit_phases, key="fit_phases", help=hint, **KEPT
        )
        st.space("xxsmall")
        with st.expander("Structure and search"):
            choice |= _search_options()
            if len(names) > 1 and st.toggle("Choose for each lifetime", key="fit_each", **KEPT):
                choice |= _for_each_lifetime(names, choice)
    return choice


def formula(choice: dict[str, Any], dataset: Dataset) -> str:
    """Markdown for the survival function that `choice` stands for."""
    data = dataset.lifetimes
    effect = r"\,e^{\beta x}" if data.covariate_names else ""
    clocks = [_clock(name) for name in dict.fromkeys(_each(choice["intensity"]))]
    if data.dimension == 1:
        survival = rf"S(y) = \pi\, L\big({{-}}H(y){effect}\,T\big)\,\mathbf{{e}}"
    else:
        effect = effect.replace(r"\beta", r"\beta_i")
        scale = r"\Theta" if choice["scaling"] in SCALINGS else r"\Theta_i"
        survival = (
            rf"S(y) = \mathrm{{E}} \prod_i \pi_i \exp\big({scale} H_i(y_i){effect}\,T_i\big)\,\mathbf{{e}}"
        )
    transform = JOINT_SCALINGS[choice["scaling"]].formula
    parts = [survival, "H(y) = " + r"\text{ or }".join(clocks), f"L(u) = {transform}"]
    return " ".join(rf"${{{part}\qquad}}$" for part in parts)


def tail_class(choice: dict[str, Any]) -> str:
    """The class of tail that `choice` gives, in words; one for each different intensity."""
    return "; ".join(
        dict.fromkeys(tail_classes(name, choice["scaling"]) for name in _each(choice["intensity"]))
    )


def _select(label: str, option: str, labels: dict[str, str], hint: str, follow: Any = None) -> str:
    key = f"fit_{option}"
    more = {"key": key, "help": hint, "on_change": follow} | KEPT
    return st.selectbox(label, list(labels), _index(key, labels), labels.__getitem__, **more)


def _index(key: str, options: Iterable[str]) -> int:
    """The current choice as a default, which is what a widget starts from if the browser loads it late."""
    return list(options).index(st.session_state[key])


def _each(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else value


def _clock(intensity: str) -> str:
    return r"y^{\alpha}" if intensity == FRACTIONAL else INTENSITIES[intensity].formula


def _intensity_story() -> str:
    if st.session_state.fit_intensity == FRACTIONAL:
        return "Fractional time is a power of time tied to the α of the Mittag-Leffler scaling."
    return INTENSITIES[st.session_state.fit_intensity].story


def _prepare(dataset: Dataset, scalings: dict[str, Any]) -> None:
    """Take up a newly opened sample's suggestion, and name the shortcut that the choices amount to."""
    state = st.session_state
    for option, value in DEFAULTS.items():
        state.setdefault(f"fit_{option}", value)
    if dataset.suggested and state.get("fit_suggestion") != (dataset.name, dataset.suggested):
        state.fit_suggestion = (dataset.name, dataset.suggested)
        _choose(DEFAULTS | dataset.suggested)
    if state.fit_scaling not in scalings:
        state.fit_scaling = DEFAULTS["scaling"]
    matching = [
        label
        for label, model in SHORTCUTS.items()
        if all(state[f"fit_{option}"] == value for option, value in model.items())
    ]
    # The one-phase names come last, and are the more exact.
    state.fit_shortcut = matching[-1] if matching else CUSTOM


def _choose(model: dict[str, Any]) -> None:
    st.session_state.update({f"fit_{option}": value for option, value in model.items()}, fit_each=False)


def _take_shortcut() -> None:
    label = st.session_state.fit_shortcut
    _choose(SHORTCUTS.get(label, {}))
    if label.startswith(("Matrix", "Phase")) and st.session_state.fit_phases == 1:
        st.session_state.fit_phases = DEFAULTS["phases"]


def _follow_intensity() -> None:
    if st.session_state.fit_intensity == FRACTIONAL:
        st.session_state.fit_scaling = MittagLeffler.name


def _follow_scaling() -> None:
    if st.session_state.fit_intensity == FRACTIONAL:
        st.session_state.fit_intensity = "weibull"


def _search_options() -> dict[str, Any]:
    st.session_state.setdefault("fit_method", next(iter(METHODS)))
    automatic: dict[str, Any] = {"value": None, "placeholder": "Automatic"} | KEPT
    structures = {name: structure.label for name, structure in STRUCTURES.items()}
    hint = "Where the chain may start, jump and end. General Coxian covers every chain without loops."
    options = {
        "structure": _select("Structure", "structure", structures, hint),
        "method": _select("Method", "method", METHODS, METHOD_HELP),
        "starts": st.number_input(
            "Starts",
            1,
            1000,
            key="fit_starts",
            help="More starts find the best maximum more surely.",
            **automatic,
        ),
        "max_iter": st.number_input(
            "Most iterations", 1, 1_000_000, step=100, key="fit_max_iter", help="For each start.", **automatic
        ),
        "seed": st.number_input(
            "Seed", 0, 2**31 - 1, key="fit_seed", help="The same seed gives the same fit.", **KEPT
        ),
    }
    return {option: value for option, value in options.items() if value is not None}


def _for_each_lifetime(names: tuple[str, ...], common: dict[str, Any]) -> dict[str, Any]:
    options = list(INTENSITY_LABELS if common["scaling"] == MittagLeffler.name else INTENSITIES)
    intensities, phases = [], []
    for i, name in enumerate(map(markdown_text, names)):
        intensities.append(
            st.selectbox(
                f"Intensity of {name}",
                options,
                options.index(common["intensity"]),
                format_func=INTENSITY_LABELS.__getitem__,
                key=f"fit_intensity_{i}",
                **KEPT,
            )
        )
        phases.append(
            st.number_input(
                f"Phases of {name}", 1, MAX_PHASES, common["phases"], key=f"fit_phases_{i}", **KEPT
            )
        )
    return {"intensity": tuple(intensities), "phases": tuple(phases)}
