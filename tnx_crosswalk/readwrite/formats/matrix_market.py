"""Matrix Market files: a banner, a line of sizes, and one entry per line.

SciPy's parser is strict, while published files may lack the banner or have passed through
a spreadsheet. So the text is split as any table is, and written anew for SciPy.
"""

import re
from io import BytesIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.io
import scipy.sparse as sp

from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.records import Options, check_not_truncated
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.text.cells import TextTable
from tnx_crosswalk.readwrite.text.counts import read_counts
from tnx_crosswalk.readwrite.text.splitting import split_cells
from tnx_crosswalk.tables.matrices import matrix_rows
from tnx_crosswalk.tables.request import INCIDENCE

_SYMMETRIES = ("skew-symmetric", "symmetric", "hermitian", "general")

#: How many numbers make up a value, by the banner's "field".
_NUMBERS_PER_VALUE = {"pattern": 0, "real": 1, "complex": 2}

#: The comment by which SuiteSparse or KONECT says that rows and columns are different things.
_TWO_MODES = re.compile(r"(?im)^%+[ \t]*(?:kind:.*\bbipartite\b|bip\b)")


def read_matrix_market(source: Source, options: Options) -> Rows:
    """Read a square matrix as a graph, unless it has two modes. Nodes count from 0."""
    banner = re.search(r"(?im)^\W*MatrixMarket(.*)", source.head)
    words = re.findall(r"[\w-]+", banner[1].lower()) if banner else []
    is_dense = "array" in words
    symmetry = next((word for word in _SYMMETRIES if word in words), "general")

    # Only a sparse matrix states its number of entries.
    size_count = 2 if is_dense else 3
    cells = split_cells(source, options)
    sizes, cells = read_counts(
        source, cells, options, at_least=size_count, at_most=size_count
    )
    height, width = sizes[:2]
    options.limits.check(height)

    entry_count = _dense_entry_count(height, width, symmetry) if is_dense else sizes[2]
    check_not_truncated(source, len(cells), entry_count)
    if len(cells) > entry_count or (symmetry != "general" and height != width):
        raise source.error(
            f"its sizes, {sizes}, do not fit the {len(cells):,} lines that follow. Correct "
            "them, or pass "
            + advise(format="edgelist")
            + " if the first line is an edge."
        )
    if entry_count == 0:
        return matrix_rows(source, sp.coo_array((height, width)), options)

    storage = "array" if is_dense else "coordinate"
    field = _field(words, first_entry=cells.rows(1)[0])
    if field == "pattern" and options.takes_memberships:
        raise source.error(
            "this matrix is a pattern, whose entries have no values. Leave out "
            + mention("membership")
            + "."
        )
    header = f"%%MatrixMarket matrix {storage} {field} {symmetry}\n{' '.join(map(str, sizes))}\n"
    index_bounds = [] if is_dense else [height, width]
    with source.parsing("Matrix Market file"):
        text = header.encode() + _plain_entries(
            cells, index_bounds, _NUMBERS_PER_VALUE[field]
        )
        matrix = scipy.io.mmread(BytesIO(text), spmatrix=False)
    # This copy of the file need not stay in memory while the rows are built.
    del text

    if symmetry == "general" and _TWO_MODES.search(source.head):
        return matrix_rows(source, matrix, options, layout=INCIDENCE, sure=True)

    # Without a banner, a lower triangle is taken for half of a symmetric matrix.
    has_groups = options.format == INCIDENCE or options.takes_memberships
    could_be_half = not banner and not has_groups and height == width
    if could_be_half and not sp.triu(matrix, 1).nnz:
        matrix = matrix + matrix.T
    return matrix_rows(source, matrix, options)


def _dense_entry_count(height: int, width: int, symmetry: str) -> int:
    if symmetry == "general":
        return height * width
    # The lower triangle is stored, with the diagonal unless that must be zero.
    if symmetry == "skew-symmetric":
        return height * (height - 1) // 2
    return height * (height + 1) // 2


def _field(banner_words: list[str], first_entry: list[str]) -> str:
    """Return the kind of the values. Entries of only two indices overrule the banner."""
    is_sparse = "array" not in banner_words
    if is_sparse and ("pattern" in banner_words or len(first_entry) == 2):
        return "pattern"
    return "complex" if "complex" in banner_words else "real"


def _plain_entries(
    cells: TextTable, index_bounds: list[int], value_columns: int
) -> bytes:
    """Check the entries, and return them as text that SciPy can parse.

    An entry has an index for each of `index_bounds`, and then `value_columns` numbers.
    """
    # A column of values has the bound 0.
    bounds = index_bounds + [0] * value_columns
    columns = [_plain_column(cells, place, bound) for place, bound in enumerate(bounds)]
    lines = pc.binary_join_element_wise(*columns, " ")
    all_lines = pa.ListArray.from_arrays([0, len(lines)], lines)
    return bytes(pc.binary_join(all_lines, "\n")[0].as_buffer()) + b"\n"


def _plain_column(cells: TextTable, place: int, bound: int) -> pa.StringArray:
    numbers = cells.numbers(place)
    if bound:
        is_valid = (numbers >= 1) & (numbers <= bound) & (numbers % 1 == 0)
        expected = f"an index from 1 to {bound:,}"
    else:
        is_valid = ~np.isnan(numbers)
        expected = "a number"
    if not is_valid.all():
        raise cells.error(
            f"this entry is cut short, or needs {expected} in column {place}. Correct the line.",
            is_valid.argmin(),
        )
    return pa.array(numbers.astype(int) if bound else numbers).cast(pa.string())
