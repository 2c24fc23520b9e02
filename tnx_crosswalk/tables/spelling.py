"""The numbers that cells hold, or that their text spells."""

import math
import re
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import as_float, is_integer, is_number
from tnx_crosswalk._utils.types import Array

#: The kinds of cells. `WHOLE` is an integer written as a float.
INTEGER, WHOLE, FRACTION, TEXT = "integer", "whole", "fraction", "text"
NUMBERS = {INTEGER, WHOLE, FRACTION}
SPREADSHEET_ERROR = r"#(?:N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL)!)"

# No leading zero: "007" is a name.
_INTEGER = re.compile(r"(-?[1-9][0-9]{0,99}|0)(?:[.,]0+)?")
_SCIENTIFIC = re.compile(r"(-?[0-9])(?:[.,]([0-9]{1,30}))?[eE]\+([0-9]{2})")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_TRUTHS = {"True": 1.0, "TRUE": 1.0, "False": 0.0, "FALSE": 0.0}


def as_integer(text: str) -> int | None:
    """Return the integer that `text` spells, be it as ``1.0`` or ``1.2e+01``."""
    if match := _INTEGER.fullmatch(text):
        return int(match[1])
    if match := _SCIENTIFIC.fullmatch(text):
        decimals, power = match[2] or "", int(match[3])
        # From 12 digits on a spreadsheet drops some, and from 16 on a float does.
        whole = power <= 10 or power <= min(len(decimals), 14)
        if whole and not decimals[power:].strip("0"):
            return int(match[1] + decimals[:power].ljust(power, "0"))
    return None


def as_number(text: str) -> float | None:
    """Return the number that `text` spells, be it with a decimal comma."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def number_of(cell: Any) -> float:
    """Return the number that any cell holds or spells; else NaN."""
    if type(cell) is int and abs(cell) < 2**63:
        return float(cell)
    if isinstance(cell, str):
        number = _TRUTHS.get(cell, as_number(cell))
        return math.nan if number is None else number
    return float(cell) if isinstance(cell, bool) else as_float(cell)


def kind_of(cell: Any) -> str:
    """Return the kind of a cell. Text that spells a number has that number's."""
    if type(cell) is int:
        return INTEGER
    if isinstance(cell, str):
        if cell.lstrip("+-").isdigit():
            return TEXT if as_integer(cell) is None else INTEGER
        if as_integer(cell) is not None:
            return WHOLE
        return TEXT if as_number(cell) is None else FRACTION
    if is_integer(cell):
        return INTEGER
    if is_number(cell):
        return WHOLE if as_float(cell).is_integer() else FRACTION
    return type(cell).__name__


def is_word(cell: Any) -> bool:
    """Tell whether a cell is text that spells no number."""
    return isinstance(cell, str) and cell != "" and kind_of(cell) == TEXT


def distinct_integers(texts: list[str]) -> list[Any]:
    """Return the integers that all `texts` spell, unless two spell one; else `texts`."""
    found = set(values := list(map(as_integer, texts)))
    return values if None not in found and len(found) == len(set(texts)) else texts


def matches(texts: Any, pattern: str) -> Array:
    """Mark the Arrow texts in which a regular expression is found."""
    import pyarrow.compute as pc

    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def to_numbers(texts: Any) -> Array:
    """Do as `number_of` for Arrow texts."""
    import pyarrow as pa
    import pyarrow.compute as pc

    try:
        numbers = texts.cast(pa.float64())
    except pa.ArrowInvalid:
        for word, number in _TRUTHS.items():
            texts = pc.if_else(pc.equal(texts, word), str(number), texts)
        spelled = pc.if_else(matches(texts, f"^{_NUMBER.pattern}$"), texts, "nan")
        numbers = pc.replace_substring(spelled, ",", ".").cast(pa.float64())
    values = numbers.to_numpy()
    return np.where(np.isfinite(values), values, np.nan)


def to_integers(texts: Any) -> Array | None:
    """Return the integers that all Arrow texts spell plainly, and so one to one."""
    import pyarrow as pa
    import pyarrow.compute as pc

    try:
        texts[:64].cast(pa.int64())  # a failure takes as long as all the cells
        values = texts.cast(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    odd = texts.filter(pc.less(texts, "1"))  # what starts with a sign or a zero
    return values if matches(odd, "^(0|-[1-9][0-9]*)$").all() else None
