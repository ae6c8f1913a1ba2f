"""The asymptotes of every intensity with every scaling."""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

from siph.families import Family
from siph.intensities import Intensity
from siph.models.phase_type import PhaseType
from siph.models.tail_text import START, signed
from siph.models.tails import Tail
from siph.models.univariate import Model
from siph.scalings import Scaling
from siph.teaching.captions import marked, shared_symbols

# Fewer than a float holds, so that 0.6 × 1.5 is written as 0.9.
CSV_DIGITS = 12
PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper, margin=2cm]{geometry}
\usepackage{graphicx}
% Shrinks a table that is wider than the page.
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\renewcommand{\arraystretch}{1.4}
\begin{document}
"""


class Cell(NamedTuple):
    """The tail that one intensity and one scaling give."""

    intensity: Intensity
    scaling: Scaling
    tail: Tail

    def formula(self, numbers: bool) -> str:
        """The right-hand side of S(y) ~ ..., in LaTeX."""
        if numbers:
            return self.tail.latex.removeprefix(START)
        # At the end of its range a scaling can be another, such as none at all, whose symbols the form has.
        text, scaling = self.tail.symbolic, self.scaling.effective()
        own = scaling.decay().symbol
        if (distinct := shared_symbols(scaling).get(own)) and distinct not in text:
            text = text.replace(own, distinct)
        return text.removeprefix(START)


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
    for cell in (cell for row in table for cell in row):
        clock, scale, tail = cell
        index = "" if tail.index is None else _csv_value(tail.index)
        names = [clock.name, _parameters(clock), scale.name, _parameters(scale)]
        writer.writerow([*names, tail.kind, index, START + cell.formula(False), tail.latex])
    return text.getvalue()


def as_latex(table: Table, numbers: bool) -> str:
    """A document with a tabular for each scaling, as in the paper. Copied elsewhere, they need no package."""
    blocks = []
    for row in table:
        scale = row[0].scaling
        lines = [
            r"\fitted{%",
            r"\begin{tabular}{lll}",
            rf"\multicolumn{{3}}{{l}}{{Scaling: {scale.label}{_latex_parameters(scale)}}} \\ \hline",
            r"Intensity & $S(y) \sim$ & Class \\ \hline",
            *(
                rf"{cell.intensity.label}{_latex_parameters(cell.intensity)} & "
                rf"${cell.formula(numbers)}$ & {cell.tail.label} \\"
                for cell in row
            ),
            r"\end{tabular}%",
            "}",
        ]
        blocks.append("\n".join(lines))
    return PREAMBLE + "\n\n\\bigskip\n".join(blocks) + "\n\\end{document}\n"


def _parameters(family: Family) -> str:
    """Named as the formulas name them: a scaling's γ is `gamma_Theta`, since an intensity has one too."""
    shared = shared_symbols(family)
    names = {p.name: f"{p.name}_Theta" for p in family.parameters if p.latex in shared}
    return "; ".join(
        f"{names.get(name, name)}={_csv_value(value)}"
        for name, value in family.to_dict().items()
        if name != "family"
    )


def _csv_value(value: object) -> str:
    return f"[{', '.join(map(_csv_value, value))}]" if isinstance(value, list) else f"{value:.{CSV_DIGITS}g}"


def _latex_parameters(family: Family) -> str:
    symbols = {"values": r"\theta", "probs": "p"}
    for parameter in family.parameters:
        # \text would need amsmath.
        symbols[parameter.name] = marked(parameter.latex, family).replace(r"\text{", r"\mathrm{")
    return "".join(
        f", ${symbols[name]} = {_latex_value(value)}$"
        for name, value in family.to_dict().items()
        if name != "family"
    )


def _latex_value(value: object) -> str:
    if isinstance(value, list):
        return f"({', '.join(map(_latex_value, value))})"
    assert isinstance(value, int | float)
    return signed(value)
