"""How each event came about."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Indices, Mask, frozen
from siph.errors import DataError

MAX_CAUSES = 12
NO_CAUSE = -1  # of a censored row


def cause_codes(
    cause: ArrayLike | None, labels: Sequence[str], ended: Mask
) -> tuple[Indices | None, tuple[str, ...]]:
    """Each row's position among the causes, and their labels. What a censored row holds is passed over."""
    if cause is None:
        return None, ()
    values = np.asarray(cause)
    if values.shape != ended.shape:
        raise DataError(f"cause has shape {values.shape}. Give one for each of the {len(ended)} times.")
    codes = np.full(len(ended), NO_CAUSE)
    if len(labels):
        if values.dtype.kind not in "iu" or not np.isin(values[ended], range(len(labels))).all():
            raise DataError(f"With {len(labels)} cause_labels, cause must hold positions among them, from 0.")
        codes[ended] = values[ended]
    else:
        texts = np.char.strip(values.astype(str))
        if (missing := ended & np.isin(texts, ("nan", "None", "<NA>", ""))).any():
            raise DataError(
                f"cause is missing in row {missing.argmax() + 1}. Give it one, such as “unknown”."
            )
        distinct, codes[ended] = np.unique(texts[ended], return_inverse=True)
        ending = ".0" if values.dtype.kind == "f" else ""
        labels = [text.removesuffix(ending) for text in distinct.tolist()]
    if len(labels) > MAX_CAUSES or len(set(labels)) < len(labels):
        raise DataError(
            f"There are {len(labels):,} causes. Use at most {MAX_CAUSES}, each with its own label."
        )
    return frozen(codes), tuple(map(str, labels))


def cause_named(name: object, labels: Sequence[str]) -> str:
    """The label that `name` stands for, in any letter case."""
    if not labels:
        raise DataError("These data do not say how each event came about. Choose a column as the cause.")
    if name in labels:
        return str(name)
    alike = [label for label in labels if label.casefold().split() == str(name).casefold().split()]
    if len(alike) != 1:
        raise DataError(f"There is no cause {str(name)!r:.60}. The data have: {', '.join(labels):.400}.")
    return alike[0]
