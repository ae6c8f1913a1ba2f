"""How a fit agrees with its data, in words and counts."""

import streamlit as st

from siph import report
from ...components.tables import show_table
from ...session.state import SavedFit
from ...text import markdown_text

COUNTS_HELP = "Agreement is no proof of the tail beyond the data. A censored row counts by its chance."
ICONS = {
    report.PASSED: ":green[:material/check:]",
    report.LITTLE: ":material/help:",
    report.FAILED: ":orange[:material/warning:]",
}


def checks_panel(fit: SavedFit) -> None:
    """A tick only for a check that could have failed, and did not."""
    checks, counts = report.checks(fit.result), fit.result.check
    with st.container(gap="xsmall", key="tail_check"):
        st.markdown("  \n".join(f"{ICONS[one.outcome]} {markdown_text(one.sentence)}" for one in checks))
        if counts and counts.thresholds:
            with st.expander("Counts far out", type="compact"):
                show_table(report.check_table(counts, fit.dataset.lifetimes), "tail_counts", COUNTS_HELP)
