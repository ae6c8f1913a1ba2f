"""Numbers as people write them: decimal commas, thousands, currencies and censoring marks."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siph.arrays import Array, Mask
from siph.errors import DataError
from siph.io.questions import AmbiguityError, listing, quoted
from siph.io.tables.cells import Cells, among, is_missing, matches, spread_sample

# These patterns serve both Python's engine and Arrow's, so they keep to what the two share.
_SPACES = " \u00a0\u2009\u202f"
_GAP = f"[{_SPACES}]*"
_GROUPERS = f"{_SPACES}'’_"
_TIME_UNITS = ("second", "minute", "hour", "day", "week", "month", "year", "cycle")
_UNIT = (
    "(?:(?:US|CA|AU|NZ|HK|[ACRS])?[$]|[€£¥￥₹₩₽₺₪¢%]|kr[.]?|fr[.]?|rs[.]?|zł|kč"
    "|USD|EUR|GBP|CHF|JPY|CNY|INR|DKK|SEK|NOK|CAD|AUD|NZD|PLN|CZK|BRL|MXN|ZAR"
    f"|(?:{'|'.join(_TIME_UNITS)})s?)"
)
_EXPONENT = "(?:[ed][-+]?[0-9]+)"
_AFFIXED = (
    f"^(?:'|=\")?(?P<bound>[<>]=?|[≤≥])?{_GAP}(?P<sign>[-+−–(]?){_GAP}(?P<before>{_UNIT}?){_GAP}"
    f"(?P<inner>[-−(]?)(?P<digits>[.,]?[0-9](?:[0-9.,{_GROUPERS}]*[0-9])?(?:[.]|{_EXPONENT})?)(?:[.,]-)?{_GAP}"
    f"(?P<after>{_UNIT}?){_GAP}(?P<end>[-+)]?)['\"]?$"
)
_BARE = f"^-?[0-9.,]+{_EXPONENT}?$"
_FULL_WIDTH = "^[！-～]+$"
_INFINITE = ("inf", "Inf", "INF", "+inf", "+Inf", "infinity", "Infinity", "∞")


def _form(mark: str, other: str) -> str:
    # One kind of separator throughout: in 1 234,567 the comma is a decimal mark.
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:[{signs}][0-9]{{3}})+" for signs in (other, _GROUPERS))
    if mark == ".":
        grouped += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakh and crore
    ungrouped = f"[0-9]+(?:[{mark}][0-9]+)?|[{mark}][0-9]+" + ("|[0-9]+[.]" if mark == "." else "")
    return f"^-?(?:(?:{ungrouped}){_EXPONENT}?|(?:{grouped})(?:[{mark}][0-9]+)?)$"


_FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
_EITHER_WAY = "^-?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_AFFIXED_CELL = re.compile(_AFFIXED, re.IGNORECASE)
_ANY_FORM = re.compile("|".join(_FORMS.values()), re.IGNORECASE)


@dataclass(frozen=True)
class Numbers:
    """`values` is NaN where a cell is missing or unreadable. `above` marks `12+`, `below` marks `<5`.

    In a column with bands, `top` holds their upper bounds, and NaN elsewhere.
    """

    values: Array
    missing: Mask
    above: Mask
    below: Mask
    notes: list[str] = field(default_factory=list)
    top: Array | None = None

    @property
    def unreadable(self) -> Mask:
        """Which cells hold something other than a number."""
        return np.isnan(self.values) & ~self.missing


def is_number(cell: str) -> bool:
    """Whether one cell is a number under either decimal mark."""
    if not cell.isascii() and re.match(_FULL_WIDTH, cell):
        cell = unicodedata.normalize("NFKC", cell)
    found = len(cell) < 400 and _AFFIXED_CELL.match(cell)
    return bool(found and _ANY_FORM.match(found["digits"])) or cell in _INFINITE


def reads_either_way(cell: str) -> bool:
    """Whether the mark in the cell could be a decimal mark or a thousands separator."""
    return re.match(_EITHER_WAY, cell) is not None


def decimal_mark(cells: Cells) -> str | None:
    """The decimal mark, "point" or "comma", that a column of numbers shows beyond doubt."""
    cells = spread_sample(cells)
    cells = cells.filter(~is_missing(cells))
    digits = _split_affixes(cells).digits
    point, comma = (matches(digits, form) for form in _FORMS.values())
    return _majority(point, comma) if np.sum(point | comma) > 0.9 * len(cells) else None


def read_numbers(
    cells: Cells, name: str, separator: str | None, fallback: Callable[[], str | None]
) -> Numbers:
    """Read a column. `fallback` gives the decimal mark, or None, if the column does not settle it."""
    missing = is_missing(cells)
    unmarked = np.zeros(len(cells), bool)
    values = _plain_floats(cells, missing)
    if values is not None and decimal_mark(cells) == "point":
        return Numbers(values, np.isnan(values), unmarked, unmarked)
    if values is not None and not pc.any(pc.match_substring(cells, ".")).as_py():
        return Numbers(values, np.isnan(values), unmarked, unmarked)

    parts = _split_affixes(cells)
    if len(parts.units) > 1 and parts.units & set(_TIME_UNITS):
        raise DataError(f"{quoted(name)} mixes {listing(sorted(parts.units))}. Give every value in one unit.")
    fits = {mark: matches(parts.digits, form) for mark, form in _FORMS.items()}
    unclear = matches(parts.digits, _EITHER_WAY)
    mark = _majority(fits["point"], fits["comma"])
    assumed = mark is None and separator != "comma"
    if mark is None and unclear.any():
        mark = fallback() or _customary_mark(parts, unclear, name, separator)
    mark = mark or "point"

    values = _floats(parts.digits, fits[mark], mark)
    values[parts.negative] *= -1
    values[among(cells, _INFINITE)] = np.inf
    notes = []
    telling = unclear & (assumed or mark == "comma" or matches(parts.digits, ","))
    if telling.any() or mark == "comma":
        row = int(np.argmax(telling if telling.any() else fits["comma"] & ~fits["point"]))
        notes.append(
            f"In {quoted(name)} the decimal mark is a {mark}: "
            f"{quoted(cells[row].as_py())} is read as {values[row]:.12g}."
        )
    if len(parts.units) > 1:
        notes.append(f"{quoted(name)} mixes {listing(sorted(parts.units))}. The amounts are not converted.")
    return Numbers(values, missing | among(cells, ("None", "none")), parts.above, parts.below, notes)


@dataclass(frozen=True)
class _Parts:
    digits: Cells
    negative: Mask
    above: Mask
    below: Mask
    units: set[str]


def _plain_floats(cells: Cells, missing: Mask) -> Array | None:
    """The fast path, for a column that holds nothing but numbers as a program writes them."""
    present = pc.if_else(missing, None, cells) if missing.any() else cells
    try:
        # A cast that fails on every cell is slow, so a few go first.
        spread_sample(present).cast(pa.float64())
        return np.array(present.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        return None


def _split_affixes(cells: Cells) -> _Parts:
    """Take signs, currencies and censoring marks off the cells that have any."""
    negative, above, below = np.zeros((3, len(cells)), bool)
    affixed = ~matches(cells, _BARE)
    if not affixed.any():
        return _Parts(cells, negative, above, below, set())
    # Extracting groups is slow, and a column has few kinds of prefix and suffix: each is parsed once.
    texts = cells.filter(affixed)
    if (wide := matches(texts, _FULL_WIDTH)).any():
        texts = pc.if_else(wide, pc.utf8_normalize(texts, "NFKC"), texts)
    shapes = pc.replace_substring_regex(texts, "[0-9](?:.*[0-9])?", "0", max_replacements=1)
    shapes = shapes.dictionary_encode()
    codes = shapes.indices.to_numpy()
    found = pc.extract_regex(shapes.dictionary, f"(?i){_AFFIXED}")
    part = {group.name: pc.struct_field(found, group.name).fill_null("") for group in found.type}
    opened = among(part["sign"], "(") | among(part["inner"], "(")
    minus = opened | among(part["sign"], "-−–") | among(part["inner"], "-−") | among(part["end"], "-")
    more = matches(part["bound"], "[>≥]") | among(part["end"], "+")
    less = matches(part["bound"], "[<≤]")
    valid = found.is_valid().to_numpy(zero_copy_only=False) & (opened == among(part["end"], ")"))
    valid &= ~(more & less)
    negative[affixed], above[affixed], below[affixed] = minus[codes], more[codes], less[codes]

    digits = pc.replace_substring_regex(texts, "^[^0-9]*|[^0-9]+$", "")
    if (fraction := matches(part["digits"], "^[.,]")).any():
        mark = pc.if_else(fraction, pc.utf8_slice_codeunits(part["digits"], 0, 1), "")
        digits = pc.binary_join_element_wise(mark.take(codes), digits, "")
    digits = pc.if_else(valid[codes], digits, "")
    written = {
        unit.lower() for side in ("before", "after") for unit in part[side].unique().to_pylist() if unit
    }
    units = {stem if (stem := unit.removesuffix("s")) in _TIME_UNITS else unit.upper() for unit in written}
    return _Parts(pc.replace_with_mask(cells, pa.array(affixed), digits), negative, above, below, units)


def _majority(point: Mask, comma: Mask) -> str | None:
    for_point, for_comma = np.sum(point & ~comma), np.sum(comma & ~point)
    if not for_point and not for_comma:
        return None
    return "point" if for_point >= for_comma else "comma"


def _customary_mark(parts: _Parts, unclear: Mask, name: str, separator: str | None) -> str:
    """Settle 1,234 or 1.234 by custom where that is safe, and ask otherwise."""
    if parts.units and parts.units <= {"$", "£", "US$", "USD", "GBP"} and separator != "semicolon":
        return "point"
    examples = parts.digits.filter(unclear)
    with_comma = matches(examples, ",")
    # 850 beside 1.234 is how thousands look in much of Europe.
    continental = separator != "comma" and matches(parts.digits, "^[0-9]{3}$").any()
    if not (with_comma.any() or continental or separator == "semicolon" or parts.units - {"%", *_TIME_UNITS}):
        return "point"
    example = examples[int(np.argmax(with_comma))].as_py()
    whole, fraction = example.replace(",", "").replace(".", ""), example.replace(",", ".")
    as_point, as_comma = (whole, fraction) if "," in example else (fraction, whole)
    raise AmbiguityError(
        f"In {quoted(name)}, {quoted(example)} could mean {whole} or {fraction}, "
        "and no other value settles it.",
        "decimal",
        {"point": f"{example} means {as_point}", "comma": f"{example} means {as_comma}"},
    )


def _floats(digits: Cells, readable: Mask, mark: str) -> Array:
    text = digits.filter(readable)
    text = pc.replace_substring(text, "," if mark == "point" else ".", "")
    text = pc.replace_substring(text, ",", ".")
    if matches(text, f"[d{_GROUPERS}]").any():
        text = pc.replace_substring_regex(text, f"[{_GROUPERS}]", "")
        text = pc.replace_substring_regex(text, "[dD]", "e")
    values = np.full(len(digits), np.nan)
    values[readable] = text.cast(pa.float64()).to_numpy()
    return values
