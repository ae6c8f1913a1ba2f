"""The kinds of table, one a file. Each is recognised by the arithmetic in its values; names break ties."""

from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.layouts import bands, curve, inspections, periods, repeats, snapshots, spans, units, warranty
from siph.io.layouts.layout import Layout
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.survey import Survey
from siph.io.questions import AmbiguityError

# In the order in which they are tried: those with the strictest arithmetic first.
_MODULES = (warranty, periods, spans, snapshots, repeats, inspections, curve, bands, units)
LAYOUTS = {module.LAYOUT.name: module.LAYOUT for module in _MODULES}


def layout_of(choices: Choices) -> Layout:
    """The layout that is chosen, or else the one that the roles imply."""
    if choices.layout:
        return LAYOUTS[choices.layout]
    if choices.censored_weights:
        return periods.LAYOUT
    return bands.LAYOUT if choices.upper else units.LAYOUT


def decide_layout(survey: Survey) -> tuple[Choices, list[Doubt]]:
    """The choices with the layout's own roles, and the doubts that the table has another."""
    choices = survey.choices
    if choices.layout and (misfit := LAYOUTS[choices.layout].misfit(choices)):
        raise DataError(f"The layout “{choices.layout}” has no place for {misfit}. Change one of the two.")
    tried = [LAYOUTS[choices.layout]] if choices.layout else LAYOUTS.values()
    doubts: list[Doubt] = []
    for layout in (each for each in tried if each.misfit(choices) is None):
        try:
            found = layout.recognise(survey)
        except AmbiguityError as error:
            if doubts and error.option == "time":
                raise doubts[0].question(choices) from None  # its answer may settle this too
            raise
        if isinstance(found, Choices):
            return found, doubts[:1] if found.layout is None else []
        if found is not None:
            if survey.guessing and found.strength == "unclear":
                raise found.question(choices)
            doubts.append(found)
    if choices.subject and not choices.layout:
        return decide_layout(survey.having(layout="snapshots"))
    if doubts and not choices.has_lifetime():
        raise doubts[0].question(choices)
    if doubts and not (choices.at_risk or choices.subject):
        return choices, doubts[:1]
    raise DataError("No layout has all the roles that are chosen. Choose the layout, or leave a role out.")
