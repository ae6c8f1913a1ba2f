"""The sidebar's choice of model, and what that choice means before any fitting."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import streamlit as st

from siph.diagnostics import MAX_LEVELS, factors, level_count
from siph.fitting import DEFAULT_STRUCTURE, MAX_FITTED_ATOMS, MAX_PHASES, AnySpec, LawSpec, Spec
from siph.intensities import FITTED_INTENSITIES
from siph.laws import LAWS
from siph.models import NAMED_MODELS, STRUCTURES, tail_classes
from siph.scalings import JOINT_SCALINGS, SCALINGS
from ...components import derived, inputs
from ...components.widgets import bound
from ...session.dataset import Dataset
from ...session.settings import settings
from ...text import markdown_text
from .chosen import (
    AUTO,
    AUTOMATIC,
    CUSTOM,
    LAW_NAMES,
    PHASES,
    ChosenModel,
    choose_model,
    chosen_model,
    scalings_for,
)

Choice = dict[str, Any]  # the user's keywords of `siph.fit`, or under "search" those of `siph.fit_auto`
# What each control is called by `siph.fit`, and by `siph.fit_auto`.
AXES = {"intensity": "intensities", "scaling": "scalings", "phases": "phases"}
INTENSITY_LABELS = {name: family.label for name, family in FITTED_INTENSITIES.items()}
ACCELERATED = "accelerated"
METHODS = {ACCELERATED: "Accelerated", "em": "Plain EM"}
METHOD_HELP = "Plain EM is the algorithm of Bladt and Yslas. Accelerated adds quasi-Newton steps."
AUTO_HELP = " Auto tries several, and combines the models by how well they fit."
ONE_SHAPE = "One shape for all"
GROUPS_HELP = (
    "With one shape, a group's curve is the others' made faster or slower, so curves cannot cross and tails "
    "are alike. With a shape for each, every level has its own parameters. Auto weighs both."
)
OWN_MASK = "mask"
MOST_SEEDS, MOST_STARTS, MOST_ITERATIONS = 2**31 - 1, 1000, 1_000_000


def model_picker(dataset: Dataset) -> Choice:
    """Draw the controls, and return what they say."""
    names, model, scalings = dataset.lifetimes.names, chosen_model(dataset), scalings_for(dataset)
    choice: Choice = {axis: value for axis, value in asdict(model).items() if axis in AXES}
    with st.sidebar.container(gap="xsmall"):
        _shortcuts(dataset, model)
        story = getattr(FITTED_INTENSITIES.get(choice["intensity"]), "story", "")
        hint = f"A change of time that is the same for everyone. {story}"
        _axis(dataset, "Intensity H", "intensity", INTENSITY_LABELS, hint)
        hint = "A random factor on each row's intensity. Values near 0 make the tail heavier."
        _axis(dataset, "Scaling Θ", "scaling", {name: one.label for name, one in scalings.items()}, hint)
        hint = "States of the hidden chain. More follow the body more closely, and take longer to fit."
        _axis(dataset, "Phases p", "phases", {count: str(count) for count in PHASES}, hint)
        if not (model.is_open or model.law) and scalings[choice["scaling"]].free_atoms:
            hint = "How many values Θ can take."
            choice["atoms"] = inputs.number("fit_atoms", "Atoms", 2, 2, MAX_FITTED_ATOMS, help=hint)
        groups = _groups(dataset, model)
        st.space("xxsmall")
        with st.expander("Structure and search"):
            if model.is_open:
                st.caption("With nothing on Auto, you can choose a structure and hold parameters here.")
                narrowed = {AXES[axis]: value for axis, value in choice.items() if value != AUTO}
                return {"search": narrowed | groups | _seed()}
            choice = {"law": model.law} if model.law else choice | _search_options()
            if len(names) > 1 and inputs.toggle("fit_each", "Choose for each lifetime"):
                choice |= _for_each_lifetime(names, choice)
            return choice | groups | _held(_spec(choice, len(names)), dataset) | _seed()


def choose_automatic(dataset: Dataset) -> Choice:
    """Put every control on Auto, and return that choice."""
    choose_model(dataset, ChosenModel())
    return {"search": {"seed": inputs.number_of("fit_seed", 0, 0, MOST_SEEDS)}}


def choose_accelerated() -> None:
    settings().set("fit_method", ACCELERATED)


def solver_options(dataset: Dataset) -> Choice:
    """The method and the cap on the iterations, while the sidebar offers them."""
    model = chosen_model(dataset)
    if model.is_open or model.law:
        return {}
    return {
        "method": inputs.one_of("fit_method", list(METHODS), ACCELERATED),
        "max_iter": inputs.number_of("fit_max_iter", None, 1, MOST_ITERATIONS),
    }


def formula(choice: Choice, dataset: Dataset) -> str:
    """Markdown for what `choice` stands for."""
    data = dataset.lifetimes
    if "search" in choice:
        if set(choice["search"]) & set(AXES.values()):
            return "Tries the phase-type models that your choices leave open, and combines those that fit."
        laws = "classical laws and " if data.dimension == 1 else ""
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


def tail_class(choice: Choice) -> str:
    """Markdown on the class of tail that `choice` gives; one for each different intensity."""
    if "search" in choice:
        return "The data decide the tail, and the intervals cover the choice of model."
    if "law" in choice:
        return LAWS[choice["law"]].story
    classes = dict.fromkeys(tail_classes(name, choice["scaling"]) for name in _each(choice["intensity"]))
    return f"Tail of this choice: **{'; '.join(classes)}**"


def _shortcuts(dataset: Dataset, model: ChosenModel) -> None:
    def take(shortcut: str) -> None:
        choose_model(dataset, chosen_model(dataset).with_shortcut(shortcut))
        settings().clear("fit_each")

    laws = LAW_NAMES if dataset.lifetimes.dimension == 1 else {}
    models = [AUTOMATIC, *laws, *NAMED_MODELS, CUSTOM]
    st.selectbox(
        "Model",
        models,
        help="Automatic, a classical law, or a well-known combination of the choices below.",
        **bound("fit_shortcut", model.shortcut, take, index=models.index(model.shortcut)),
    )


def _axis(
    dataset: Dataset, label: str, axis: str, labels: Mapping[str, str] | Mapping[int, str], hint: str
) -> None:
    def take(value: str | int | None) -> None:
        choose_model(dataset, chosen_model(dataset).with_axis(axis, value))

    worded = dict([(AUTO, AUTO), *labels.items()])
    value = getattr(chosen_model(dataset), axis)
    st.selectbox(
        label,
        list(worded),
        format_func=worded.__getitem__,
        help=hint + AUTO_HELP,
        placeholder="Not part of this law",
        **bound(f"fit_{axis}", value, take, index=None if value is None else list(worded).index(value)),
    )


def _groups(dataset: Dataset, model: ChosenModel) -> Choice:
    """Whether the levels of a covariate share one shape, if any covariate has levels."""
    if not (names := _separable(dataset)):
        return {}
    labels: dict[str, str] = {AUTO: AUTO} if model.is_open else {}
    labels |= {ONE_SHAPE: ONE_SHAPE} | {f"by {name}": f"A shape for each {name}" for name in names}
    chosen = inputs.select("fit_separate", "Groups", labels, next(iter(labels)), help=GROUPS_HELP)
    if chosen == ONE_SHAPE:
        return {"separate": False} if model.is_open else {}
    return {} if chosen == AUTO else {"separate": chosen.removeprefix("by ")}


@derived.remembered
def _separable(dataset: Dataset) -> list[str]:
    data = dataset.lifetimes
    return [
        name for name in factors(data) if data.dimension == 1 and 1 < level_count(data, name) <= MAX_LEVELS
    ]


def _each(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else value


def _spec(choice: Choice, dimension: int) -> AnySpec:
    if "law" in choice:
        return LawSpec(choice["law"])
    return Spec.checked(dimension, choice["intensity"], choice["scaling"], choice["phases"])


def _held(spec: AnySpec, dataset: Dataset) -> Choice:
    """The parameters to hold. Those held only by custom are freed, so that the unit does not matter."""
    names, fixed = dataset.lifetimes.names, dict(spec.freed().fixed)
    holdable = {one.name: one for one in spec.holdable(dataset.lifetimes.covariate_names)}

    def label(name: str) -> str:
        owner, _, rest = name.partition(".")
        whose = f" ({names[int(name[-2])]})" if len(names) > 1 and name.endswith("]") else ""
        if (parameter := holdable[name].parameter) is None:
            return f"β of {rest.rpartition('[')[0] if whose else rest}{whose}"
        symbol = "" if parameter.symbol == parameter.label.lower() else f" {parameter.symbol}"
        return parameter.label + symbol + (f" of the {owner}" if rest else "") + whose

    labels = {name: label(name) for name in holdable}
    hint = "A held parameter is not estimated, or counted in the AIC."
    held = inputs.several(
        st.multiselect, "fit_held", "Hold parameters", labels, [], placeholder="None", help=hint
    )
    for name in held:
        start = float(getattr(holdable[name].parameter, "default", 0))
        fixed[name] = inputs.number(f"fit_held_{name}", markdown_text(labels[name]), start, format="%.10g")
    hint = "The chance of starting in each phase, such as 1 0 0."
    if spec.law is None and (
        pi := inputs.text("fit_pi", "Hold π at", "", help=hint, placeholder="Estimated")
    ):
        return {"fixed": fixed | {"pi": pi.replace(",", " ").split()}}
    return {"fixed": fixed} if fixed else {}


def _seed() -> Choice:
    hint = "The same seed gives the same fit."
    return {"seed": inputs.number("fit_seed", "Seed", 0, 0, MOST_SEEDS, help=hint)}


def _structure() -> str:
    labels = {name: structure.label for name, structure in STRUCTURES.items()} | {OWN_MASK: "Your own mask"}
    hint = "Where the chain may start, jump and end. General Coxian covers every chain without loops."
    if (
        name := inputs.select("fit_structure", "Structure", labels, DEFAULT_STRUCTURE, help=hint)
    ) != OWN_MASK:
        return name
    hint = "A row for each phase, with 1 where it may jump. On the diagonal, 1 means that it may end."
    return inputs.text("fit_mask", "Allowed moves", "110/011/001", help=hint).replace(" ", "")


def _search_options() -> Choice:
    options = {
        "structure": _structure(),
        "method": inputs.select("fit_method", "Method", METHODS, ACCELERATED, help=METHOD_HELP),
        "starts": inputs.number(
            "fit_starts",
            "Starts",
            None,
            1,
            MOST_STARTS,
            help="More starts find the best maximum more surely.",
            placeholder="Automatic",
        ),
        "max_iter": inputs.number(
            "fit_max_iter",
            "Most iterations",
            None,
            1,
            MOST_ITERATIONS,
            step=100,
            help="For each start.",
            placeholder="Automatic",
        ),
    }
    return {option: value for option, value in options.items() if value is not None}


def _for_each_lifetime(names: tuple[str, ...], common: Choice) -> Choice:
    labels = {
        name: clock.label
        for name, clock in FITTED_INTENSITIES.items()
        if clock.tied_to in (None, common["scaling"])
    }
    intensities, phases = [], []
    for i, name in enumerate(map(markdown_text, names)):
        intensities.append(
            inputs.select(f"fit_intensity_{i}", f"Intensity of {name}", labels, common["intensity"])
        )
        phases.append(inputs.number(f"fit_phases_{i}", f"Phases of {name}", common["phases"], 1, MAX_PHASES))
    return {"intensity": tuple(intensities), "phases": tuple(phases)}
