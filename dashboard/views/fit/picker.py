"""The sidebar's choice of model, and what that choice means before any fitting."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import streamlit as st

from siph.fitting import DEFAULT_STRUCTURE, MAX_FITTED_ATOMS, MAX_PHASES, AnySpec, LawSpec, Spec
from siph.intensities import FITTED_INTENSITIES
from siph.laws import LAWS
from siph.models import NAMED_MODELS, STRUCTURES, tail_classes
from siph.scalings import JOINT_SCALINGS, SCALINGS
from ...components.tables import INTENSITY_LABELS
from ...components.widgets import bound
from ...session.dataset import Dataset
from ...text import markdown_text

AUTO, AUTOMATIC, CUSTOM = "Auto", "Automatic", "Another combination"
# What each control is called by `siph.fit`, and by `siph.fit_auto`.
AXES = {"intensity": "intensities", "scaling": "scalings", "phases": "phases"}
OPEN = dict.fromkeys(AXES, AUTO)
LAW_NAMES = {family.label: name for name, family in LAWS.items()}
METHODS = {"accelerated": "Accelerated", "em": "Plain EM"}
METHOD_HELP = "Plain EM is the algorithm of Bladt and Yslas. Accelerated adds quasi-Newton steps."
AUTO_HELP = " Auto tries several, and combines the models by how well they fit."
USUAL_PHASES = 3
KEPT: dict[str, Any] = {"persist_state": "session"}


def model_picker(dataset: Dataset) -> dict[str, Any]:
    """Draw the controls. Returns keywords of `siph.fit`, or under "search" those of `siph.fit_auto`."""
    names, state = dataset.lifetimes.names, st.session_state
    scalings = JOINT_SCALINGS if len(names) == 2 else SCALINGS
    _prepare(dataset, scalings)
    with st.sidebar.container(gap="xsmall"):
        models = [AUTOMATIC, *(LAW_NAMES if len(names) == 1 else ()), *NAMED_MODELS, CUSTOM]
        hint = "Automatic, a classical law, or a well-known combination of the choices below."
        shortcut = _shortcut()
        tied = bound("fit_shortcut", shortcut, _take_shortcut, index=models.index(shortcut))
        st.selectbox("Model", models, help=hint, **tied)
        story = getattr(FITTED_INTENSITIES.get(state.fit_intensity), "story", "")
        hint = f"A change of time that is the same for everyone. {story}"
        choice = {"intensity": _axis("Intensity H", "intensity", INTENSITY_LABELS, hint)}
        labels = {name: family.label for name, family in scalings.items()}
        hint = "A random factor on each row's intensity. Values near 0 make the tail heavier."
        choice["scaling"] = _axis("Scaling Θ", "scaling", labels, hint)
        hint = "States of the hidden chain. More follow the body more closely, and take longer to fit."
        choice["phases"] = _axis("Phases p", "phases", {p: str(p) for p in range(1, MAX_PHASES + 1)}, hint)
        searching = not state.fit_law and AUTO in choice.values()
        if not (searching or state.fit_law) and scalings[choice["scaling"]].free_atoms:
            hint = "How many values Θ can take."
            choice["atoms"] = st.number_input(
                "Atoms", 2, MAX_FITTED_ATOMS, key="fit_atoms", help=hint, **KEPT
            )
        st.space("xxsmall")
        with st.expander("Structure and search"):
            if searching:
                st.caption("With nothing on Auto, you can choose a structure and hold parameters here.")
                narrowed = {AXES[axis]: value for axis, value in choice.items() if value != AUTO}
                return {"search": narrowed | _seed()}
            choice = {"law": state.fit_law} if state.fit_law else choice | _search_options()
            if len(names) > 1 and st.toggle("Choose for each lifetime", key="fit_each", **KEPT):
                choice |= _for_each_lifetime(names, choice)
            return choice | _held(_spec(choice, len(names)), dataset) | _seed()


def choose_automatic() -> dict[str, Any]:
    """Put every control on Auto, from a callback, and return that choice."""
    _choose(OPEN)
    return {"search": {"seed": st.session_state.get("fit_seed", 0)}}


def formula(choice: dict[str, Any], dataset: Dataset) -> str:
    """Markdown for what `choice` stands for."""
    data = dataset.lifetimes
    if "search" in choice:
        if set(choice["search"]) & set(AXES.values()):
            return "Tries the phase-type models that your choices leave open, and combines those that fit."
        laws = "classical laws and " * (data.dimension == 1)
        return f"Tries {laws}phase-type models of each class of tail, and combines those that fit."
    if "law" in choice:
        return f"{LAWS[choice['law']].label} law: ${{{LAWS[choice['law']].formula}}}$"
    effect = r"\,e^{\beta x}" if data.covariate_names else ""
    clocks = [FITTED_INTENSITIES[name].formula for name in dict.fromkeys(_each(choice["intensity"]))]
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
    """Markdown on the class of tail that `choice` gives; one for each different intensity."""
    if "search" in choice:
        return "The data decide the tail, and the intervals cover the choice of model."
    if "law" in choice:
        return LAWS[choice["law"]].story
    classes = dict.fromkeys(tail_classes(name, choice["scaling"]) for name in _each(choice["intensity"]))
    return f"Tail of this choice: **{'; '.join(classes)}**"


def _axis(label: str, axis: str, labels: dict[Any, str], hint: str) -> Any:
    key, labels = f"fit_{axis}", {AUTO: AUTO} | labels
    return st.selectbox(
        label,
        list(labels),
        format_func=labels.__getitem__,
        help=hint + AUTO_HELP,
        placeholder="Not part of this law",
        **bound(key, st.session_state[key], partial(_follow, axis), index=_index(key, labels)),
    )


def _select(label: str, option: str, labels: dict[Any, str], hint: str) -> Any:
    key = f"fit_{option}"
    return st.selectbox(label, list(labels), _index(key, labels), labels.__getitem__, key, hint, **KEPT)


def _index(key: str, options: Iterable[Any]) -> int | None:
    """The current choice as a default, which is what a widget starts from if the browser loads it late."""
    return None if st.session_state[key] is None else list(options).index(st.session_state[key])


def _each(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else value


def _prepare(dataset: Dataset, scalings: dict[str, Any]) -> None:
    """Take up a newly opened sample's suggestion, and drop choices that the data do not allow."""
    state = st.session_state
    for option, value in (OPEN | {"structure": DEFAULT_STRUCTURE, "law": None}).items():
        state.setdefault(f"fit_{option}", value)
    # A sample's suggestion does not outlast it, but what the user chose for one file stays for the next.
    suggestion = (dataset.name, dataset.suggested) if dataset.suggested else None
    if state.get("fit_suggestion") != suggestion:
        state.fit_suggestion = suggestion
        _choose(OPEN | {"structure": DEFAULT_STRUCTURE} | dataset.suggested)
    if state.fit_law and dataset.lifetimes.dimension > 1:
        _choose(OPEN)
    if not state.fit_law and state.fit_scaling not in scalings:
        state.fit_scaling = AUTO


def _shortcut() -> str:
    """The name of the model that the choices amount to."""
    state = st.session_state
    if state.fit_law:
        return LAWS[state.fit_law].label
    matching = (
        label
        for label, model in ({AUTOMATIC: OPEN} | NAMED_MODELS).items()
        if all(state[f"fit_{option}"] == value for option, value in model.items())
    )
    return next(matching, CUSTOM)


def _choose(model: dict[str, Any]) -> None:
    chosen = {f"fit_{option}": value for option, value in ({"law": None} | model).items()}
    st.session_state.update(chosen, fit_each=False)


def _take_shortcut(shortcut: str) -> None:
    state = st.session_state
    if law := LAW_NAMES.get(shortcut):
        twin = LawSpec(law).twin
        _choose({axis: twin and twin.keywords()[axis] for axis in AXES} | {"law": law})
    elif shortcut == AUTOMATIC:
        _choose(OPEN)
    else:
        now = {axis: state[f"fit_{axis}"] or AUTO for axis in AXES}
        _choose(now | NAMED_MODELS.get(shortcut, {}))
        if shortcut.startswith(("Matrix", "Phase")) and state.fit_phases == 1:
            state.fit_phases = USUAL_PHASES


def _follow(changed: str, value: Any) -> None:
    """A change ends the choice of a law. An intensity that is tied to a scaling comes and goes with it."""
    state = st.session_state
    state[f"fit_{changed}"] = value
    state.update({f"fit_{axis}": state[f"fit_{axis}"] or AUTO for axis in AXES}, fit_law=None)
    if tie := getattr(FITTED_INTENSITIES.get(state.fit_intensity), "tied_to", None):
        if changed == "scaling":
            state.fit_intensity = "weibull"
        else:
            state.fit_scaling = tie


def _spec(choice: dict[str, Any], dimension: int) -> AnySpec:
    if "law" in choice:
        return LawSpec(choice["law"])
    return Spec.checked(dimension, choice["intensity"], choice["scaling"], choice["phases"])


def _held(spec: AnySpec, dataset: Dataset) -> dict[str, Any]:
    """The parameters to hold. Those held only by custom are freed, so that the unit does not matter."""
    names, fixed = dataset.lifetimes.names, dict(spec.freed().fixed)
    holdable = {one.name: one for one in spec.holdable(dataset.lifetimes.covariate_names)}

    def label(name: str) -> str:
        owner, _, rest = name.partition(".")
        whose = f" ({names[int(name[-2])]})" if len(names) > 1 and name.endswith("]") else ""
        if (parameter := holdable[name].parameter) is None:
            return f"β of {rest.rpartition('[')[0] if whose else rest}{whose}"
        symbol = f" {parameter.symbol}" * (parameter.symbol != parameter.label.lower())
        return parameter.label + symbol + f" of the {owner}" * bool(rest) + whose

    labels = {name: label(name) for name in holdable}
    if not holdable.keys() >= set(held := st.session_state.get("fit_held", ())):
        st.session_state.fit_held = [name for name in held if name in holdable]
    look: dict = {
        "placeholder": "None",
        "help": "A held parameter is not estimated, or counted in the AIC.",
    } | KEPT
    for name in st.multiselect(
        "Hold parameters", labels, format_func=labels.__getitem__, key="fit_held", **look
    ):
        start = float(getattr(holdable[name].parameter, "default", 0))
        key = f"fit_held_{name}"
        fixed[name] = st.number_input(
            markdown_text(labels[name]), value=start, format="%.10g", key=key, **KEPT
        )
    return {"fixed": fixed} if fixed else {}


def _seed() -> dict[str, Any]:
    hint = "The same seed gives the same fit."
    return {"seed": st.number_input("Seed", 0, 2**31 - 1, key="fit_seed", help=hint, **KEPT)}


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
    }
    return {option: value for option, value in options.items() if value is not None}


def _for_each_lifetime(names: tuple[str, ...], common: dict[str, Any]) -> dict[str, Any]:
    options = [
        name for name, clock in FITTED_INTENSITIES.items() if clock.tied_to in (None, common["scaling"])
    ]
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
