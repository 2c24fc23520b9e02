"""Text among the ids of a table that looks like an accident."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.readwrite.text.cells import SPREADSHEET_ERROR, matches
from tnx_crosswalk.tables.table import Table

_MISSING = {"na", "n/a", "nan", "null", "none"}
_INTEGER = r"^(?:-?[1-9][0-9]*|0)(?:[.,]0+)?$"
_UNSPLIT = r"-?\d+[\s;,|][-\d\s;,|.]+"  # ids with another separator
_BRACKETED = r"[(\[{]+(?:-?\d+|'[^']*'),?"  # the start of a list
_ROUNDED = r"^[\d.,]+[eE]\+\d+$"  # a long id that a spreadsheet has cut


def check_suspect_labels(
    table: Table, labels: Array, codes: Array, find_rows: Callable[[], Array]
) -> None:
    """Refuse, or warn of, the labels that keep all ids from being integers."""
    texts = pa.array(labels, pa.string())
    words = ~matches(texts, _INTEGER)
    stray = words & matches(texts, f"^(?:{_UNSPLIT}|{_BRACKETED}|{SPREADSHEET_ERROR})$")
    last = table.row(table.height - 1)[:1]
    if (
        words.all()
        and table.height > 2
        and last
        and last[0].casefold() in ("total", "sum", "totals")
    ):
        table.warn(
            f"{brief(last[0])} was read as a node. Remove the line if it is a footer, or "
            "pass text_ids=True to confirm.",
            table.height - 1,
        )
    if words.all() and not stray.any():
        return
    rows, odd = find_rows(), words[codes]
    odd_rows = np.unique(rows[odd])
    if 2 * len(odd_rows) <= table.height:
        stray |= matches(texts, _ROUNDED)
    if words.sum() == 1 and labels[words.argmax()].casefold() in _MISSING:
        stray |= words
    if table.height >= 4 and odd_rows.tolist() == [table.height - 1]:  # a footer
        stray |= words & ~matches(texts, r"^\d+$")

    def first(marked: Array) -> tuple[str, int]:
        places = np.flatnonzero(marked[codes])
        place = places[rows[places].argmin()]
        return labels[codes[place]], int(rows[place])

    if stray.any():
        text, row = first(stray)
        raise table.error(
            f"{brief(text)} is not an integer id, as most others are. Correct it, "
            "name the separator with delimiter=, or pass text_ids=True to take "
            "every id as it is written.",
            row,
        )
    if 0 < 2 * odd.sum() < len(codes) and not first(words)[0].isdigit():
        text, row = first(words)
        table.warn(
            f"{brief(text)} is not an integer, as most ids are, so all are read as "
            "text. Pass text_ids=True to confirm, or header=1 if it is a title.",
            row,
        )
