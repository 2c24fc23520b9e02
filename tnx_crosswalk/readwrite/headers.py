"""Telling a table's title and header from its rows."""

import re
from itertools import chain

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite.cells import Cells
from tnx_crosswalk.readwrite.records import Options, as_number
from tnx_crosswalk.readwrite.source import Source

_MOST_LINES = 10  # of a title and a header
_SUFFIX = r"[ _]?(node|vertex)?[ _]?(id|name)?"
_SOURCE = re.compile(rf"(source|src|from){_SUFFIX}", re.I)
_TARGET = re.compile(rf"(target|tgt|dst|dest|destination|to){_SUFFIX}", re.I)
_NODE = re.compile(
    r"(node|vertex|id)[ _]?(id)?[ _]?([0-9]+|[a-d])?|nodes|simplex|members", re.I
)
_LETTER = re.compile(r"[a-z][0-9]?", re.I)
ATTRIBUTE = re.compile(r"weights?|count|value|time|timestamp|date|type", re.I)


def take_header(source: Source, cells: Cells, options: Options) -> list[str]:
    """Remove the title and the header from `cells`; return the header's names, if any."""
    rows = cells.rows
    count = (
        _count_top_lines(source, cells, options)
        if options.header is None
        else options.header
    )
    names = rows[count - 1] if 0 < count <= len(rows) else []
    del rows[:count], cells.lines[:count]
    if names[:1] == [""] and all(row[0] for row in rows):  # a data frame's index
        names, cells.rows = names[1:], [row[1:] for row in rows]
    return names if len(names) > 1 else []


def node_columns(names: list[str], layout: str | None) -> list[int] | None:
    """Return the columns that a header calls source and target, or else nodes."""
    if layout == "rows":
        return None
    sources, targets, nodes = (
        [column for column, name in enumerate(names) if kind.fullmatch(name)]
        for kind in (_SOURCE, _TARGET, _NODE)
    )
    if sources and targets:
        return [sources[0], targets[0]]
    return nodes if layout is None and 2 <= len(nodes) < len(names) else None


def _count_top_lines(source: Source, cells: Cells, options: Options) -> int:
    rows = cells.rows
    for place, row in enumerate(rows[:_MOST_LINES]):
        if _is_usual_header(row, rows) and all(
            len(above) != len(row) or place == 1 for above in rows[:place]
        ):
            return place + 1

    # Otherwise only numbers below can show that the words above them are no labels.
    words = {
        cell
        for cell in set(chain.from_iterable(rows))
        if cell and as_number(cell) is None
    }
    wordy = (
        [place for place, row in enumerate(rows) if not words.isdisjoint(row)]
        if words
        else []
    )
    count = len(wordy)
    if 0 < count < len(rows) and count <= _MOST_LINES and wordy[-1] == count - 1:
        return _count_words_above_numbers(source, cells, count)
    if len(rows) > 1 and len(rows[0]) > 2 and words.issuperset(rows[0]):
        last = len(rows[0]) - 1
        if all(len(row) == last + 1 and row[last] not in words for row in rows[1:]):
            return 1
    return 0


def _is_usual_header(row: list[str], rows: list[list[str]]) -> bool:
    """Tell whether a row has the usual names of columns, and they are no labels."""
    names = [name for name in row if name]
    if not node_columns(names, "edgelist") and not (
        any(map(_NODE.fullmatch, names))
        and all(_NODE.fullmatch(name) or ATTRIBUTE.fullmatch(name) for name in names)
    ):
        return False
    labels = set(chain.from_iterable(each for each in rows if each != row))
    numbered = all(map(_NODE.fullmatch, names)) and any(map(_NODE.fullmatch, labels))
    return labels.isdisjoint(names) and not numbered


def _count_words_above_numbers(source: Source, cells: Cells, count: int) -> int:
    top = list(chain.from_iterable(cells.rows[:count]))
    if not set(chain.from_iterable(cells.rows[count:])).isdisjoint(filter(None, top)):
        raise source.error(
            f"{brief(cells.rows[0])} could be a title or a row. Pass header={count} to "
            "skip the text at the top, or header=0 to read it as nodes.",
            cells.lines[0],
        )
    if not all(
        _LETTER.fullmatch(name) or ATTRIBUTE.fullmatch(name) for name in top if name
    ):
        source.warn(
            f"{brief(cells.rows[0])} was taken for a title or a header. Pass header=0 "
            f"if it holds nodes, or header={count} to confirm.",
            cells.lines[0],
        )
    return count
