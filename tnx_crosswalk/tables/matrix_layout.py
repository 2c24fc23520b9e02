"""Telling a matrix from rows of nodes, and finding its header and its labels.

A simplex names each node once, while a matrix repeats its zeros and ones. `_Grid` describes
the first rows of a table by named features, and each of `_SIGNS` is one way in which they
can show a matrix.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.tables import vocabulary
from tnx_crosswalk.tables.headers import Header, names_in
from tnx_crosswalk.tables.request import ADJACENCY, INCIDENCE, Request
from tnx_crosswalk.tables.spelling import has_thousands, is_word, number_of
from tnx_crosswalk.tables.table import Row, Table, folded

#: The most lines of title above a matrix. More short lines are rows of nodes.
_MAX_TITLE_LINES = 3

#: Rows of up to this many cells may well be simplices: edges, triangles and tetrahedra. So
#: a weak sign of a matrix counts only in a wider table.
_MAX_SIMPLEX_COLUMNS = 4

#: A labelled matrix may have this many words for each link, such as "NA" or a typing error,
#: which are then reported. With more, it is a table of words.
_MAX_WORDS_PER_LINK = 1 / 4

#: A table is sparse if more than this share of its rows repeat a zero, which no simplex does.
_MIN_SHARE_OF_SPARSE_ROWS = 1 / 2

#: Three rows of 0 and 1 could be an edge in both directions, and a loop.
_MIN_ROWS_OF_TWO_GROUPS = 4

#: A column that counts this many rows holds their labels. Fewer weights may rise so by chance.
_MIN_COUNTED_ROWS = 6

#: What a column of labels is called, besides the names of an index.
_NAMES_OF_LABELS = {"name", "label", "node", "vertex"}

#: The first of the names that R gives to columns which have none.
_DEFAULT_NAMES_OF_R = {"V1", "X1"}


class Matrix(NamedTuple):
    """Where a table holds a matrix.

    Attributes
    ----------
    header : Header
        The lines above the entries.
    entries : list of int
        The columns that hold the entries.
    labels : int or None
        The column that names the rows.
    layout : str
        `ADJACENCY` or `INCIDENCE`.
    mirrored : bool
        Whether the first rows suggest that rows and columns are the same nodes.
    proven : bool
        Whether the options or the labels settle the layout. Symmetry settles it too, but
        shows only once all rows are read.
    """

    header: Header
    entries: list[int]
    labels: int | None
    layout: str
    mirrored: bool
    proven: bool = False


@dataclass(eq=False)
class _Grid:
    """The first rows of a table below its header, seen as a matrix."""

    table: Table
    entries: list[int]
    labels: int | None

    @cached_property
    def names(self) -> list[object]:
        """The names of the columns of entries, if there is a header."""
        names = self.table.names
        return [names[place] for place in self.entries] if names else []

    @cached_property
    def cells(self) -> list[Row]:
        """The entries as they are written."""
        return [
            [row[place] if place < len(row) else "" for place in self.entries]
            for row in self.table.sample
        ]

    @cached_property
    def values(self) -> FloatArray:
        """The entries as numbers: 0 for a blank, and NaN for a word.

        A square matrix may have any mark on its diagonal, such as "-". That counts as 0.
        """
        values = np.array([list(map(_entry, row)) for row in self.cells])
        if self.is_square:
            np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
        return values

    @property
    def is_square(self) -> bool:
        return len(self.entries) == len(self.table)

    @property
    def is_wide(self) -> bool:
        return len(self.entries) > _MAX_SIMPLEX_COLUMNS

    @property
    def is_ragged(self) -> bool:
        """Whether the rows differ in length, and neither a header nor blanks explain it."""
        has_one_length = len(set(map(len, self.table.sample))) == 1
        return not (self.names or has_one_length or self.has_inner_blanks)

    @property
    def has_inner_blanks(self) -> bool:
        """Whether a blank comes before a filled cell, and so does not pad its row."""
        return any("" in row for row in self.table.sample)

    @cached_property
    def is_binary(self) -> bool:
        """Whether all entries are 0 or 1, with either sign."""
        return bool(np.isin(self.values, (0, 1, -1)).all())

    @cached_property
    def is_hollow(self) -> bool:
        """Whether it is square, with zeros on the diagonal."""
        return self.is_square and not self.values.diagonal().any()

    @cached_property
    def is_symmetric(self) -> bool:
        corner = self.values[:, : len(self.values)]
        return self.is_square and bool((corner == corner.T).all())

    @cached_property
    def repeats_within_rows(self) -> bool:
        return any(len(set(row)) < len(row) for row in self.values.tolist())


def find_matrix(table: Table, request: Request) -> Matrix | None:
    """Return the matrix that a table is, or is said to be."""
    header = Header()
    if table.names is None:
        header = _matrix_header(table, request)
        table = table.below(header.lines, header.names)

    width = len(table.names or ()) or table.max_row_length
    labels = None
    if len(table) and width:
        labels = label_column(table, width, square=request.format != INCIDENCE)
        # Among weights, nothing but its name may set a column of numeric labels apart.
        is_named = bool(table.names) and names_row_labels(table.column_keys[0])
        if labels is None and is_named and request.format == INCIDENCE:
            labels = 0
    entries = [place for place in range(width) if place != labels]
    if request.format in (ADJACENCY, INCIDENCE):
        layout = str(request.format)
        return Matrix(header, entries, labels, layout, mirrored=False, proven=True)

    grid = _Grid(table, entries, labels)
    if min(len(table), len(entries)) < 2 or grid.is_ragged:
        return None
    if _has_one_set_of_labels(grid):
        return Matrix(header, entries, labels, ADJACENCY, mirrored=True, proven=True)
    if _header_names_nodes(grid) or not _could_be_entries(grid):
        return None
    return _matrix_by_its_signs(grid, header)


def _matrix_by_its_signs(grid: _Grid, header: Header) -> Matrix | None:
    """Return the matrix that the entries suggest, where the labels prove none."""
    if len(grid.entries) == 2:
        has_sign = _is_two_groups(grid)
    else:
        has_sign = any(sign(grid) for sign in _SIGNS)
    if not has_sign and not _marks_memberships(grid):
        return None

    mirrored = has_sign and (grid.is_hollow or grid.is_symmetric)
    has_two_lists_of_labels = bool(grid.names) and grid.labels is not None
    links_nodes = mirrored or (grid.is_square and not has_two_lists_of_labels)
    layout = ADJACENCY if links_nodes else INCIDENCE
    mirrored = mirrored and not _labels_disagree(grid)
    return Matrix(header, grid.entries, grid.labels, layout, mirrored)


def _entry(cell: object) -> float:
    if cell == "":
        return 0.0
    if has_thousands(cell) and is_word(cell):
        # Its value depends on the other cells. Here it only matters which entries are equal.
        return float(re.sub(r"\D", "", str(cell)))
    return number_of(cell)


# What the labels say.


def _has_one_set_of_labels(grid: _Grid) -> bool:
    """Tell whether the rows are named as the columns are, and the entries are numbers."""
    if not grid.is_square or not grid.names or grid.labels is None:
        return False
    # pandas numbers the rows and the columns of any frame, be it one of simplices.
    if not grid.table.named and not grid.is_wide:
        return False
    row_labels = set(map(str, grid.table.column(grid.labels).values()))
    if row_labels != set(map(str, grid.names)):
        return False

    # The columns may be in another order, so each row may have its mark anywhere.
    word_count = max(np.isnan(grid.values).sum() - len(grid.values), 0)
    link_count = (np.abs(grid.values) > 0).sum()
    return bool(word_count < _MAX_WORDS_PER_LINK * link_count)


def _labels_disagree(grid: _Grid) -> bool:
    """Tell whether the rows and the columns both have names, and share none."""
    if not grid.table.named or grid.labels is None:
        return False
    row_labels = grid.table.sampled(grid.labels)
    if not any(map(_is_name, row_labels)):
        return False
    return {*row_labels, *_DEFAULT_NAMES_OF_R}.isdisjoint(grid.table.names or ())


def _header_names_nodes(grid: _Grid) -> bool:
    """Tell whether the header says that the cells are nodes, and they could be."""
    header = grid.table.names or []
    if vocabulary.are_a_header(header):
        # Names such as id1, id2, id3 may also be the nodes of a matrix themselves.
        could_be_labels = len(grid.names) > 2 and all(
            map(vocabulary.is_node, grid.names)
        )
        if not could_be_labels:
            return True
        return not (grid.repeats_within_rows and (grid.is_binary or grid.is_square))
    if len(grid.entries) == 2 or grid.is_wide or not vocabulary.declared_nodes(header):
        return False
    return not grid.repeats_within_rows


# What the entries say.


def _could_be_entries(grid: _Grid) -> bool:
    """Tell whether the cells are numbers, and any blanks could stand for 0."""
    if np.isnan(grid.values).any() or np.count_nonzero(grid.values) < 2:
        return False
    if not any("" in row for row in grid.cells):
        return True
    # Any other blanks pad the rows of a table.
    return _marks_memberships(grid) or (grid.is_symmetric and grid.has_inner_blanks)


def _marks_memberships(grid: _Grid) -> bool:
    """Tell whether named rows have only 0 and 1 in named columns."""
    if grid.labels is None or not grid.table.named or not grid.is_binary:
        return False
    has_named_rows = any(map(is_word, grid.table.sampled(grid.labels)))
    if grid.is_square and not has_named_rows:
        # Only the shape has suggested the labels, so some row must repeat its 1.
        return bool((grid.values.sum(axis=1) > 1).any())
    return True


def _is_two_groups(grid: _Grid) -> bool:
    """Tell whether two columns of 0 and 1 mark two groups that overlap."""
    pairs = set(map(tuple, grid.values.tolist()))
    overlap = {(1, 1), (0, 1), (1, 0)} <= pairs
    return grid.is_binary and overlap and len(grid.values) >= _MIN_ROWS_OF_TWO_GROUPS


def _is_binary(grid: _Grid) -> bool:
    return grid.is_binary


def _is_sparse(grid: _Grid) -> bool:
    """Tell whether most rows repeat a zero, other than to pad ids that count from 1."""
    is_zero = grid.values == 0
    zeros_come_last = (is_zero[:, :-1] <= is_zero[:, 1:]).all()
    if zeros_come_last and grid.values.max() > 1:
        return False
    return bool((is_zero.sum(axis=1) > 1).mean() > _MIN_SHARE_OF_SPARSE_ROWS)


def _is_symmetric_with_weights(grid: _Grid) -> bool:
    """Tell whether it is symmetric, with entries that are unlike ids."""
    if not grid.is_symmetric:
        return False
    has_fractions = bool((grid.values % 1).any())
    is_laplacian = not grid.values.sum(axis=1).any()
    return has_fractions or is_laplacian or (grid.is_wide and grid.repeats_within_rows)


def _has_empty_diagonal(grid: _Grid) -> bool:
    """Tell whether the diagonal is 0. Three triangles around the node 0 may have that too."""
    return grid.is_hollow and (grid.is_symmetric or len(grid.entries) > 3)


#: Any of these shows that three or more columns of numbers are a matrix.
_SIGNS = (_is_binary, _is_sparse, _is_symmetric_with_weights, _has_empty_diagonal)


# The header and the column of labels.


def _matrix_header(table: Table, request: Request) -> Header:
    """Return the header that a table has if it is a matrix."""
    count = request.header
    if count is None:
        title_count = _count_title_lines(table)
        if not _names_the_columns(table, title_count, request):
            return Header(title_count)
        count = title_count + 1
    if not 0 < count < len(table):
        return Header()

    names, *body = table.rows(4, count - 1)
    # R writes nothing in the corner, not even a delimiter.
    lacks_corner = max(map(len, body)) == len(names) + 1
    return Header(count, names_in(["", *names] if lacks_corner else names))


def _count_title_lines(table: Table) -> int:
    """Count the first lines that open with a word, and are far shorter than the next."""
    rows = table.sample
    count = 0
    while count < min(_MAX_TITLE_LINES, len(rows) - 2):
        row = rows[count]
        half_of_next = (len(rows[count + 1]) - 1) // 2
        if not row or not is_word(row[0]) or len(row) > max(half_of_next, 1):
            break
        count += 1
    return count


def _names_the_columns(table: Table, place: int, request: Request) -> bool:
    """Tell whether the row at `place` would name the columns of a matrix below it."""
    rows = table.sample[place:]
    if len(rows) < 2 or not rows[0] or not rows[1]:
        return False
    first, *body = rows
    names = first[1:]
    if names and (_is_name(names[0]) or _is_name(names[-1])):
        return True
    if request.format == INCIDENCE:
        if _is_name(first[0]) and names_row_labels(first[0]):
            return True
        if _could_be_weights(first, body, request):
            return False
    are_distinct = len(set(map(str, first))) == len(first)
    return are_distinct and _is_header_of_numbers(first, body, len(table) - place - 1)


def _could_be_weights(first: Row, body: list[Row], request: Request) -> bool:
    """Tell whether the first row of an incidence matrix is like the others, and no header."""
    is_full = len(first) >= max(map(len, body))
    has_no_corner = first[0] != "" and not _is_name(first[0])
    has_weights = request.takes_memberships or not _hold_only_marks(body)
    return is_full and has_no_corner and has_weights


def names_row_labels(name: object) -> bool:
    """Tell whether a first column of this name holds the labels of a matrix's rows."""
    return folded(name) in _NAMES_OF_LABELS or vocabulary.is_index(name)


def _is_header_of_numbers(first: Row, body: list[Row], height: int) -> bool:
    """Tell whether the corner or the shape sets a row apart from the `height` rows below."""
    corner, *names = first
    if corner == "" and body[0][0] != "":
        return True
    surplus_cells = {len(row) - len(first) for row in body}
    if len(first) == height and height > 2:
        return surplus_cells in ({0}, {1})
    if not _is_name(corner) or len(names) < 3 or surplus_cells != {0}:
        return False
    names_the_rows = {str(row[0]) for row in body} <= set(map(str, names))
    return (names_the_rows and len(names) == height) or _hold_only_marks(body)


def _is_name(cell: object) -> bool:
    """Tell whether a cell is a word that no matrix has for an entry."""
    is_truth_value = str(cell).capitalize() in ("True", "False")
    return is_word(cell) and not is_truth_value and not has_thousands(cell)


def _hold_only_marks(rows: list[Row]) -> bool:
    """Tell whether rows have only 0, 1 and blanks after their first cell."""
    return {str(cell) for row in rows for cell in row[1:]} <= {"0", "1", ""}


def label_column(table: Table, width: int, square: bool) -> int | None:
    """Return the column that names the rows, if one could.

    `square` says that the other columns may be expected to form a square.
    """
    if table.index is not None:
        return table.index
    for place in 0, width - 1:
        cells = table.sampled(place)
        holds_names = len(cells) == len(table.sample) and all(map(_is_name, cells))
        if holds_names or (table.names and vocabulary.is_index(table.names[place])):
            return place
    if table.names and _opens_with_numeric_labels(table, width, square):
        return 0
    return None


def _opens_with_numeric_labels(table: Table, width: int, square: bool) -> bool:
    """Tell whether the first column has distinct numbers, which the others set apart."""
    rows = table.sample
    firsts = set(map(str, table.sampled(0)))
    if len(firsts) < len(rows):
        return False
    if square and width == len(table) + 1:
        return True
    if _is_column_of_ids(table):
        return True
    repeats = any(len(set(map(str, row[1:]))) < len(row[1:]) for row in rows)
    return _hold_only_marks(rows) and repeats and not firsts <= {"0", "1"}


def _is_column_of_ids(table: Table) -> bool:
    """Tell whether the first column is named as ids or counts the rows, beside many zeros."""
    entries = [_entry(cell) for row in table.sample for cell in row[1:]]
    if entries.count(0) <= len(entries) / 2:
        return False
    if folded(table.column_keys[0]) in _NAMES_OF_LABELS:
        return True
    steps = np.diff(list(map(_entry, table.sampled(0))))
    return len(table) >= _MIN_COUNTED_ROWS and bool((steps == 1).all())
