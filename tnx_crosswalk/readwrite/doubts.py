"""Stopping at a table that could be read in two ways."""

import re
from collections.abc import Iterable
from itertools import chain

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite.cells import SPREADSHEET_ERROR, Cells
from tnx_crosswalk.readwrite.records import as_integer, as_number
from tnx_crosswalk.readwrite.source import Source

_MISSING = {"na", "n/a", "nan", "null", "none"}
_UNSPLIT = re.compile(r"-?\d++[\s;,|][-\d\s;,|.]+")  # ids with another separator
_ROUNDED = re.compile(r"[\d.,]++[eE]\+\d+")  # a long id that a spreadsheet has cut


def _kind(text: str) -> str:
    if as_integer(text) is not None:
        return "integer" if text.lstrip("-").isdigit() else "whole"
    return "text" if as_number(text) is None or text.isdigit() else "fraction"


def _kinds(texts: Iterable[str]) -> set[str]:
    return set(map(_kind, set(texts) - {""}))


def check_third_column(source: Source, cells: Cells) -> None:
    """Refuse a table whose later columns look unlike the first two."""
    rows = cells.rows
    ends = set(chain.from_iterable(row[:2] for row in rows))
    later = set(chain.from_iterable(row[2:] for row in rows))
    own, other = _kinds(ends), _kinds(later)
    suspects = (
        {cell for cell in later if _kind(cell) == "fraction"}
        if "fraction" in other - own
        else set()
    )
    if not suspects and len(set(map(len, rows))) == 1:
        third = {row[2] for row in rows}
        if not own & _kinds(third) or (
            len(rows[0]) == 3 and _is_measure(rows, ends, third)
        ):
            suspects = third
    for line, row in zip(cells.lines, rows, strict=True) if suspects else ():
        if cell := next((cell for cell in row[2:] if cell in suspects), None):
            raise source.error(
                f"{brief(cell)} could be a node or a weight. Pass weight='weight' to use "
                "the third column as a weight, format='edgelist' to ignore it, or "
                "format='rows' if every cell is a node.",
                line,
            )


def _is_measure(rows: list[list[str]], ends: set[str], third: set[str]) -> bool:
    """Tell whether a third column of integers behaves as counts or times do."""
    if _kinds(ends | third) != {"integer"}:
        return False
    if min(map(int, third - {""})) > 1000 * max(1, *map(int, ends - {""})):
        return True
    repeats = sum(row[2] in row[:2] and row[0] != row[1] for row in rows)
    few = len(rows) >= 8 and 3 * len(third) <= len(ends)
    return few or (len(rows) >= 3 and repeats > 0)


def check_strays(source: Source, lines: list[int], rows: list[list[str]]) -> None:
    """Refuse text among integer ids, where it looks like an accident."""
    texts = {
        cell for cell in set(chain.from_iterable(rows)) if as_integer(cell) is None
    }
    odd = [
        (n, row)
        for n, row in zip(lines, rows, strict=True)
        if not texts.isdisjoint(row)
    ]
    footer = len(rows) >= 4 and [line for line, _ in odd] == lines[-1:]
    strays = {
        cell
        for cell in texts
        if _UNSPLIT.fullmatch(cell)
        or SPREADSHEET_ERROR.fullmatch(cell)
        or (_ROUNDED.fullmatch(cell) and 2 * len(odd) <= len(rows))
        or (cell.casefold() in _MISSING and len(texts) == 1)
        or (footer and not cell.isdigit())
    }
    for line, row in odd if strays else ():
        if cell := next((cell for cell in row if cell in strays), None):
            raise source.error(
                f"{brief(cell)} is not an integer id, as most others are. Correct it, "
                "name the separator with delimiter=, or pass text_ids=True to take "
                "every id as it is written.",
                line,
            )
    words = [(line, cell) for line, row in odd for cell in row if cell in texts]
    if 2 * len(words) < sum(map(len, rows)) and not re.fullmatch(
        "0[0-9]+", words[0][1]
    ):
        source.warn(
            f"{brief(words[0][1])} is not an integer, as most ids are, so all are read as "
            "text. Pass text_ids=True to confirm, or header=1 if it is a title.",
            words[0][0],
        )
