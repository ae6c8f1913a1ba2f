"""The asymptotes of every intensity with every scaling."""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

from siph.families import Family
from siph.intensities import Intensity
from siph.models.phase_type import PhaseType
from siph.models.tails import Tail
from siph.models.univariate import Model
from siph.scalings import Scaling
from siph.teaching.captions import marked, shared_symbols


class Cell(NamedTuple):
    """The tail that one intensity and one scaling give."""

    intensity: Intensity
    scaling: Scaling
    tail: Tail

    def formula(self, numbers: bool) -> str:
        """The right-hand side of S(y) ~ ..., in LaTeX."""
        text, own = self.tail.latex if numbers else self.tail.symbolic, self.scaling.decay().symbol
        if not numbers and (distinct := shared_symbols(self.scaling).get(own)) and distinct not in text:
            text = text.replace(own, distinct)
        return text.removeprefix(r"S(y) \sim ")


Table = list[list[Cell]]


def tail_table(
    law: PhaseType, intensities: Sequence[Intensity], scalings: Sequence[Scaling], log_factor: float = 0.0
) -> Table:
    """A row for each scaling and a column for each intensity."""
    return [
        [Cell(clock, scale, Model(law, clock, scale, log_factor=log_factor).tail()) for clock in intensities]
        for scale in scalings
    ]


def as_csv(table: Table) -> str:
    """One line a pair of families."""
    text = io.StringIO()
    writer = csv.writer(text)
    families = ["intensity", "intensity_parameters", "scaling", "scaling_parameters"]
    writer.writerow([*families, "class", "index", "form", "asymptote"])
    for clock, scale, tail in (cell for row in table for cell in row):
        names = [clock.name, _parameters(clock), scale.name, _parameters(scale)]
        writer.writerow([*names, tail.kind, tail.index, tail.symbolic, tail.latex])
    return text.getvalue()


def as_latex(table: Table, numbers: bool) -> str:
    """A tabular for each scaling, as in the paper. They need no package."""
    blocks = []
    for row in table:
        scale = row[0].scaling
        lines = [
            r"\begin{tabular}{lll}",
            rf"\multicolumn{{3}}{{l}}{{Scaling: {scale.label}{_latex_parameters(scale)}}} \\ \hline",
            r"Intensity & $S(y) \sim$ & Class \\ \hline",
            *(
                rf"{cell.intensity.label}{_latex_parameters(cell.intensity)} & "
                rf"${cell.formula(numbers)}$ & {cell.tail.label} \\"
                for cell in row
            ),
            r"\end{tabular}",
        ]
        blocks.append("\n".join(lines))
    return "\n\n\\bigskip\n".join(blocks) + "\n"


def _parameters(family: Family) -> str:
    return "; ".join(f"{name}={value}" for name, value in family.to_dict().items() if name != "family")


def _latex_parameters(family: Family) -> str:
    symbols = {"values": r"\theta", "probs": "p"} | {
        p.name: marked(p.latex, family) for p in family.parameters
    }
    return "".join(
        f", ${symbols[name]} = {_latex_value(value)}$"
        for name, value in family.to_dict().items()
        if name != "family"
    )


def _latex_value(value: object) -> str:
    return f"({', '.join(map(_latex_value, value))})" if isinstance(value, list) else f"{value:.4g}"
