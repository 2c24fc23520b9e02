"""Adjacency and incidence matrices that are saved as tables, with or without names."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
import scipy.sparse as sp

from tnx_crosswalk._utils.arrays import ranges
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.adapters.matrices import column_order
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.records import Options, as_integer, as_number
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.tabular import rows_of_matrix
from tnx_crosswalk.readwrite.text.cells import Cells
from tnx_crosswalk.readwrite.text.columns import to_numbers
from tnx_crosswalk.tables import names as vocabulary
from tnx_crosswalk.tables.matrix_detection import ADJACENCY, INCIDENCE, matrix_kind

_SAMPLE = 300  # rows that tell a tall matrix from a table
_MOST_TITLES = 3


class _Layout(NamedTuple):
    """The rows of numbers, the names above them, and whether each starts with a name."""

    body: Cells
    heads: list[str]
    labelled: bool
    width: int


def read_if_matrix(source: Source, cells: Cells, options: Options) -> Rows | None:
    """Read the cells if they are a matrix, or are said to be one."""
    stated = options.format in (ADJACENCY, INCIDENCE)
    if not stated and (
        options.format in ("rows", "edgelist") or options.chooses_columns
    ):
        return None
    layout = _layout(cells, options.header)
    kind = options.format if stated else layout and _kind(layout)
    if layout is None or not kind:
        if stated:
            raise source.error("the file holds no matrix. Leave out format=.")
        return None
    if skipped := len(cells) - len(layout.body):
        source.report.skipped.append(
            f"the title or header, to line {cells.lines[skipped - 1]}"
        )
    body, heads = layout.body, layout.heads
    row, column, values = _entries(layout, len(body))
    names = _row_names(layout)
    square = kind == ADJACENCY and layout.width == len(body)
    if square and names and heads:
        column = np.argsort(column_order(names, heads))[column]
    kept = (values != 0) & ((row != column) | (not square))
    if (unread := np.isnan(values) & kept).any():
        line = int(row[unread.argmax()])
        raise source.error(
            "the matrix holds something that is no number, in "
            f"{brief(body.after(line).rows(1)[0])}. "
            "Put 0, or nothing, where there is no link.",
            int(body.lines[line]),
        )
    if not (heads or names) and (ragged := body.sizes != layout.width).any():
        raise source.error(
            "this row of the matrix is cut short. Complete it.",
            int(body.lines[ragged.argmax()]),
        )
    matrix = sp.coo_array(
        (values[kept], (row[kept], column[kept])), (len(body), layout.width)
    )
    labels: list[Any] | None = names or (heads if square else None) or None
    if (
        labels
        and not options.text_ids
        and None not in (ids := list(map(as_integer, labels)))
    ):
        labels = ids
    return rows_of_matrix(source, matrix, options, labels, square)


def _layout(cells: Cells, header: int | None) -> _Layout | None:
    top = cells.rows(_MOST_TITLES + 3)
    titles = max(header - 1, 0) if header is not None else 0
    while (
        header is None
        and titles < min(_MOST_TITLES, len(top) - 2)
        and _is_title(top, titles)
    ):
        titles += 1
    if len(cells) < titles + 2:
        return None
    cells = cells.after(titles)
    first, second = cells.rows(2)
    worded = any(
        cell and as_number(cell) is None for cell in first[1:][-1:] + first[1:2]
    )
    counted = len(set(first)) == len(first) > 2 and len(cells) == len(first) + 1
    headed = (
        bool(header)
        if header is not None
        else worded or counted or first[0] == "" != second[0]
    )
    body, heads = cells.after(headed), first if headed else []
    sample = body.rows(3)
    longest = len(heads) if headed else max(map(len, sample))
    overhang = headed and max(map(len, sample)) == len(heads) + 1  # R writes no corner
    cornered = (
        headed and not overhang and (first[0] == "" or len(heads) == len(body) + 1)
    )
    labelled = (
        overhang
        or cornered
        or all(row[0] and as_number(row[0]) is None for row in sample)
    )
    heads = heads[1:] if labelled and not overhang else heads
    width = len(heads) if headed else max(longest, int(body.sizes.max())) - labelled
    return _Layout(body, heads, labelled, width)


def _is_title(top: list[list[str]], place: int) -> bool:
    row = top[place]
    return (
        as_number(row[0]) is None
        and (len(row) == 1 or 2 * len(row) <= len(top[place + 1]) - 1)
        and row[0] != ""
    )


def _row_names(layout: _Layout) -> list[str]:
    body = layout.body
    return body.values.take(body.starts[:-1]).to_pylist() if layout.labelled else []


def _entries(layout: _Layout, height: int) -> tuple[Array, Array, Array]:
    """Return row, column and number of the filled cells in the first rows."""
    body = layout.body
    sizes = body.sizes[:height]
    texts = body.values[: int(sizes.sum())]
    row = np.repeat(np.arange(len(sizes)), sizes)
    column = ranges(np.zeros_like(sizes), sizes) - layout.labelled
    kept = (column >= 0) & (pc.binary_length(texts).to_numpy() > 0)
    values = to_numbers(texts.filter(kept))
    values[column[kept] >= layout.width] = np.nan
    return row[kept], np.minimum(column[kept], layout.width - 1), values


def _kind(layout: _Layout) -> str | None:
    """Tell which kind of matrix this is, if any."""
    body, heads, width = layout.body, layout.heads, layout.width
    square = len(body) == width
    if (
        width < 2
        or vocabulary.are_a_header(heads)
        or (body.sizes > 2 * width + 9).any()
    ):
        return None
    same = square and layout.labelled and set(heads) == set(_row_names(layout))
    height = len(body) if square else min(len(body), _SAMPLE)
    if not heads and (body.sizes[:height] != width + layout.labelled).any():
        return None
    row, column, values = _entries(layout, height)
    dense = np.zeros((height, width))
    dense[row, column] = values
    counting = heads == [str(place) for place in range(width)]
    order = (
        np.argsort(column_order(_row_names(layout), heads))
        if same
        else np.arange(width)
    )
    readable = np.isfinite(values[row != order[column]])
    if (
        same
        and (width > 4 or not counting)
        and readable.any()
        and readable.mean() > 0.8
    ):
        return ADJACENCY
    if square:
        np.fill_diagonal(dense, np.nan_to_num(dense.diagonal()))
    if np.isnan(dense).any() or not dense.any():
        return None
    marks = layout.labelled and bool(heads) and np.isin(dense, (0, 1)).all()
    if len(values) < dense.size and not (
        marks or (square and (dense == dense.T).all())
    ):
        return None  # gaps pad the rows of a table
    if marks and not matrix_kind(dense) and as_number(heads[0]) is None:
        return INCIDENCE
    return ADJACENCY if same and matrix_kind(dense) else matrix_kind(dense)
