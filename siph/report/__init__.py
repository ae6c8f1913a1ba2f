"""Every table and sentence about a fit or its answers, as data.

The terminal, the HTML report, CSV files and the pages only render them. The text is plain:
whoever shows it escapes it.
"""

from siph.report.answers import (
    answer_parts,
    answer_remarks,
    answer_table,
    effect_table,
    side_by_side,
    with_span,
)
from siph.report.checks import FAILED, LITTLE, PASSED, Checked, checks
from siph.report.dependence import (
    dependence_card,
    dependence_doubts,
    dependence_estimates,
    dependence_headline,
    pair_estimates,
)
from siph.report.doubts import (
    CONTINUE,
    FIT_AUTOMATICALLY,
    IN_DOUBT,
    SOUND,
    STOPPED_EARLY,
    UNTESTED,
    Doubt,
    Status,
    data_doubts,
    doubts_in_full,
    status,
)
from siph.report.fits import (
    ENDINGS,
    Standing,
    check_table,
    description,
    extrapolation_notes,
    interval_quantile_tables,
    model_quantile_tables,
    own_notes,
    scores,
    standing,
    weight_table,
)
from siph.report.headline import lifetime_headline, model_headline
from siph.report.lead import Card, Figure, answer_card, is_beyond_the_data, short_headline
from siph.report.models import (
    at_profile,
    bootstrap_remark,
    chain_tables,
    chains,
    estimate_table,
    known_estimates,
    merged,
    parameter_names,
    phase_tables,
    value_table,
)
from siph.report.numbers import fixed, number, percent, rough
from siph.report.parts import Part, Phrase, Summary, Table, note_parts
from siph.report.ranking import COLUMNS as RANKING_COLUMNS
from siph.report.ranking import ranking_remarks, ranking_table, readable_columns
from siph.report.records import answer_records, estimate_records, parameter_records, weight_records
from siph.report.rounding import Rounded
from siph.report.tails import (
    ASYMPTOTE,
    TailRow,
    leader_tail_rows,
    own_tail_rows,
    reaches_the_tail,
    tail_table,
)
