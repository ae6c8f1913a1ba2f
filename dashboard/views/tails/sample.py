"""The Sample tab: draw from the model, and take the sample or the code away."""

from functools import lru_cache

import pandas as pd
import streamlit as st

from siph import Model
from siph.families import Family
from siph.io import Choices
from siph.teaching import recorded_sample
from ...components import data_panel
from ...components.navigation import go_to
from ...components.teaching import controls
from ...components.teaching.setting import Setting
from ...figures.tails import sample_plot
from ...palette import PALETTE
from ...session.dataset import Dataset
from ...text import number

SIZES = {str(size): f"{size:,}" for size in (100, 1000, 10_000, 100_000)}
FILE = "drawn_sample.csv"
_sample = lru_cache(8)(recorded_sample)


def sample_tab(setting: Setting, model: Model) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        size = int(controls.segments(setting, "size", "Sample size", SIZES, "1000"))
        seed = controls.seed_button(setting, "Draw again")
        st.space("stretch")
        sample = _sample(model, size, seed)
        st.download_button(
            "CSV", lambda: _csv(sample), FILE, "text/csv", icon=":material/download:", on_click="ignore"
        )
        send = st.button(
            "Send to the Fit page",
            "tails_send",
            type="primary",
            icon=":material/arrow_forward:",
        )
    if send:
        _send(sample, model)

    values, seen = sample["y"].to_numpy(), sample["event"].to_numpy()
    controls.moving_chart(
        sample_plot(values, seen, PALETTE[0]), "tails_sample", 270, "The values in the order drawn"
    )
    text = f"The largest of these {size:,} values is **{number(values.max())}**"
    if seen.all():
        st.markdown(f"{text}, and their median is **{number(sample['y'].median())}**.")
    else:
        why = "are cured" if model.cure_fraction else "are too large for a float"
        st.markdown(f"{text}, apart from **{size - seen.sum():,}** that {why}, and are censored there.")
    st.code(python_code(model, size, seed), wrap_lines=True)


def _csv(sample: pd.DataFrame) -> bytes:
    return str(sample.to_csv(index=False)).encode()


def _send(sample: pd.DataFrame, model: Model) -> None:
    suggested: dict[str, str | int] = {
        "intensity": model.intensity.name,
        "scaling": model.scaling.name,
        "phases": model.phase_type.phases,
    }
    data_panel.open_dataset(
        Dataset.read(FILE, _csv(sample), Choices(time=("y",), event=("event",)), suggested)
    )
    go_to("fit")


def python_code(model: Model, size: int, seed: int) -> str:
    """A script that builds the model and draws the same sample."""
    law, factor = model.phase_type, f", log_factor={model.log_factor!r}" if model.log_factor else ""
    return (
        "from siph import Model, PhaseType, intensities, scalings\n\n"
        f"phases = PhaseType({law.pi.tolist()}, {law.T.tolist()})\n"
        f"model = Model(phases, intensities.{_call(model.intensity)}, "
        f"scalings.{_call(model.scaling)}{factor})\n"
        f"sample = model.rvs({size}, random_state={seed})"
    )


def _call(family: Family) -> str:
    values = ", ".join(f"{name}={value!r}" for name, value in family.to_dict().items() if name != "family")
    return f"{type(family).__name__}({values})"
