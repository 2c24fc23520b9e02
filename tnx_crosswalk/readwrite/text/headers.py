"""Telling a table's title and header from its rows."""

import re
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite.records import Options, as_integer, as_number
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.text.cells import Cells, split_line
from tnx_crosswalk.tables import names as vocabulary

_MOST_LINES = 10  # of a title and a header
_SAMPLE = 1000  # rows
_LETTER = re.compile(r"[a-z][0-9]?", re.I)
_WORDS = re.compile(r"[^\W\d_][\w .()/-]*")


def take_header(
    source: Source, cells: Cells, options: Options
) -> tuple[list[str], Cells]:
    """Return the names of the columns, if there are any, and the rows below them."""
    rows = cells.rows(max(_SAMPLE, options.header or 0))
    if options.header is not None:
        count = options.header
    elif names := _commented_header(source, cells, rows, options):
        return names, cells
    else:
        count = _count_top_lines(source, cells, rows, options)
    if count and len(cells):
        last = cells.lines[:count][-1]
        source.report.skipped.append(f"the title or header, to line {last}")
    names, body = rows[count - 1] if 0 < count <= len(rows) else [], rows[count:]
    counted = [row[0] for row in body] == [str(n + 1) for n in range(len(body))]
    if (
        min(len(body), len(names)) > 1
        and counted
        and {len(row) for row in body} == {len(names) + 1}
    ):
        names = ["", *names]  # R leaves the column of its row numbers without a name
    return names if len(names) > 1 else [], cells.after(count)


def counts_columns(row: list[str]) -> bool:
    """Tell whether a row is the header that pandas gives to columns without names."""
    cells = row[1:] if row[:1] == [""] else row
    return len(cells) > 1 and cells == [str(place) for place in range(len(cells))]


def _commented_header(
    source: Source, cells: Cells, rows: list[list[str]], options: Options
) -> list[str]:
    """Return the names in the last comment above the rows, as in ``#node1 node2``."""
    above = [each for each in cells.comments if rows and each[0] < cells.lines[0]]
    if not above or '"' in above[-1][1] or _is_usual_header(cells, rows, 0):
        return []
    line, text = above[-1]
    names = split_line(source, text.lstrip("#%/"), line, cells.delimiter)
    fits = len(names) == cells.sizes[0] == cells.sizes.max()
    known = vocabulary.are_a_header(names) or vocabulary.declared_nodes(names)
    timed = [name.casefold() for name in names[:3]] == ["t", "i", "j"]
    return names if fits and (known or timed or _has_named(names, options)) else []


def _has_named(row: list[str], options: Options) -> bool:
    """Tell whether a row holds all the columns that the user has named."""
    folded = {cell.casefold().lstrip("#") for cell in row}
    named = {
        key.casefold().lstrip("#") for key in options.chosen() if isinstance(key, str)
    }
    named -= {key for key in named if key.isdecimal()} | ({"count"} - folded)
    return bool(named) and named <= folded


def _count_top_lines(
    source: Source, cells: Cells, rows: list[list[str]], options: Options
) -> int:
    for place, row in enumerate(rows[:_MOST_LINES]):
        titled = all(len(above) != len(row) or place == 1 for above in rows[:place])
        indexed = row[0] == "" and all(below[0] for below in rows[place + 1 :])
        if _has_named(row, options) or (
            titled
            and (
                _is_usual_header(cells, rows, place)
                or (
                    indexed
                    and len(rows) > place + 1
                    and (counts_columns(row) or place == 0)
                    and _has_index(rows, place)
                )
            )
        ):
            return place + 1

    # Otherwise only numbers below can show that the words above them are no labels.
    words = {c for c in set(chain.from_iterable(rows)) if c and as_number(c) is None}
    wordy = [place for place, row in enumerate(rows) if not words.isdisjoint(row)]
    count = len(wordy)
    if 0 < count < len(rows) and count <= _MOST_LINES and wordy[-1] == count - 1:
        return _count_words_above_numbers(source, cells, rows, count)
    if len(rows) > 1 and len(rows[0]) > 2 and words.issuperset(rows[0]):
        columns = zip(*rows[1:], strict=False)
        if {len(row) for row in rows} == {len(rows[0])} and any(
            map(words.isdisjoint, columns)
        ):
            return 1
    if options.format != "rows" and len(rows) > 1:
        _question_first_row(source, cells, rows, words)
    return 0


def _has_index(rows: list[list[str]], place: int) -> bool:
    """Tell whether the first cells below a row differ, as those of an index do."""
    firsts = [row[0] for row in rows[place + 1 :]]
    names = rows[place][1:]
    named = counts_columns(rows[place]) or all(
        as_number(name) is None for name in names
    )
    return named and (counts_columns(rows[place]) or len(set(firsts)) == len(firsts))


def _recurs(cells: Cells, rows: list[list[str]], place: int) -> bool:
    """Tell whether a cell of this row also stands in a different row."""
    row = rows[place]
    found = pc.is_in(cells.values, pa.array([cell for cell in row if cell]))
    return int(found.true_count) > rows.count(row) * sum(map(bool, row))


def _is_usual_header(cells: Cells, rows: list[list[str]], place: int) -> bool:
    """Tell whether a row has the usual names of columns, and they are no labels."""
    names = [name for name in rows[place] if name]
    usual = vocabulary.are_a_header(names) or (
        len(names) == 1 and vocabulary.is_node(names[0])
    )
    others = set(chain.from_iterable(row for row in rows if row != rows[place]))
    if not usual and vocabulary.declared_nodes(names):  # such as protein1, protein2
        stems = {re.sub(r"[\W\d_]+.?$", "", name) for name in names}
        usual = len(rows) > place + 1 and all(
            name[-1] in "12345abcABC" for name in names[:2]
        )
        usual = usual and not any(cell.startswith(tuple(stems)) for cell in others)
    numbered = all(map(vocabulary.is_node, names)) and any(
        map(vocabulary.is_node, others)
    )
    return usual and not numbered and not _recurs(cells, rows, place)


def _count_words_above_numbers(
    source: Source, cells: Cells, rows: list[list[str]], count: int
) -> int:
    top = [cell for cell in chain.from_iterable(rows[:count]) if cell]
    if pc.is_in(cells.after(count).values, pa.array(top)).true_count:
        raise source.error(
            f"{brief(rows[0])} could be a title or a row. Pass header={count} to "
            "skip the text at the top, or header=0 to read it as nodes.",
            int(cells.lines[0]),
        )
    if not all(
        _LETTER.fullmatch(name) or vocabulary.is_attribute(name) for name in top
    ):
        source.warn(
            f"{brief(rows[0])} was taken for a title or a header. Pass header=0 "
            f"if it holds nodes, or header={count} to confirm.",
            int(cells.lines[0]),
        )
    return count


def _question_first_row(
    source: Source, cells: Cells, rows: list[list[str]], words: set[str]
) -> None:
    """Warn of a first row that is read as nodes, but stands apart from the others."""
    first, rest = rows[0], set(chain.from_iterable(rows[1:]))

    def shapes(texts: set[str]) -> set[str]:
        return {"?" if len(text) == 1 else re.sub(r"\d+", "0", text) for text in texts}

    named = all(map(_WORDS.fullmatch, first)) and shapes(set(first)).isdisjoint(
        shapes(rest)
    )
    styled = len(rows) > 2 or {c[0].isupper() for c in first if c} != {
        c[0].isupper() for c in rest if c
    }
    named = named and styled and len(first) == max(map(len, rows))
    numbered = counts_columns(first) and (len(rows) > 3 or bool(words))
    sizes = list(map(as_integer, first))
    ids = [as_integer(cell) or 0 for cell in rest]
    sizing = (
        len(rows) > 4
        and len(first) in (2, 3)
        and sizes[-1] == len(cells) - 1
        and (sizes[0] or 0) >= max(ids)
    )
    if sizing or ((named or numbered) and not _recurs(cells, rows, 0)):
        source.warn(
            f"{brief(first)} was read as nodes, but could be a header. Pass header=1 to "
            "skip it, or header=0 to confirm.",
            int(cells.lines[0]),
        )
