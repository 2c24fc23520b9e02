"""Inputs that have no adapter: Python's containers, arrays and tables.

These are read as rows of nodes. The same containers can also hold a matrix or the
neighbours of each node. Where that seems possible, an error or a warning names the call
for each reading.
"""

import os
from collections.abc import Iterable, Iterator, Mapping, MappingView, Sequence, Set
from dataclasses import replace
from itertools import chain
from typing import Any

import scipy.sparse as sp

from tnx_crosswalk._utils.checks import brief, is_number, warn
from tnx_crosswalk._utils.interop import is_array, is_mapping, plain
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import ComplexLike, Label
from tnx_crosswalk.adapters.rows import as_row, iterable_rows
from tnx_crosswalk.adapters.weights import check_count_weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.memberships import Memberships, is_requested
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables.decision import decide
from tnx_crosswalk.tables.frames import Listed, as_table, is_table
from tnx_crosswalk.tables.headers import find_header
from tnx_crosswalk.tables.matrices import Matrix, matrix_advice
from tnx_crosswalk.tables.reading import read_table
from tnx_crosswalk.tables.request import ROWS, Request
from tnx_crosswalk.tables.spelling import number_of
from tnx_crosswalk.tables.table import Table

#: Keys that mark a mapping as a document with sections, such as a parsed JSON file.
_SECTIONS = {"nodes", "vertices", "edges", "links", "faces", "simplices", "incidences"}

#: Rows of up to this many integers may have been typed by hand, so that their repeated
#: values do not prove them to be a matrix.
_MAX_AMBIGUOUS_COLUMNS = 4

_MAPPING_ADVICE = (
    "Pass nx.Graph(X) if it maps each node to its neighbours, or "
    "list(map(list, X.values())) if it maps names to members."
)

_WEIGHTS_ADVICE = (
    " If it gives each group's members their weights, make the complex with "
    + advise(close=False, membership=True)
    + "."
)


def from_container(
    X: ComplexLike, limits: Limits, weight: str | None, membership: object = None
) -> IndexedComplex:
    """Build the complex of the rows or the table in `X`."""
    content = content_of(X, membership)
    if isinstance(content, Rows):
        return content.to_complex(
            limits, weight=check_count_weight(weight), membership=membership
        )

    membership_column = membership
    if (weight or is_requested(membership)) and isinstance(content, Listed):
        # Rows without a header have no column that an option could name.
        has_header = bool(find_header(content, Request()).names)
        if not has_header:
            check_count_weight(weight)
            membership_column = False

    request = Request(
        weight=weight,
        membership=membership_column,
        limits=limits,
        simplices_by_contract=isinstance(content, Listed),
    )
    decision = decide(content, request)
    if isinstance(decision, Matrix) and not request.takes_memberships:
        _report_matrix(content, decision)
        # That was only a warning, so go on with the cells as nodes.
        request = replace(request, format=ROWS)
        decision = decide(content, request)
    rows = read_table(content, request, decision)
    return rows.to_complex(limits, weight=weight, membership=membership)


def _report_matrix(table: Table, matrix: Matrix) -> None:
    """Refuse a table that is a matrix, or warn if it could also be rows of nodes.

    A matrix is never read as one here, as nothing says whether its cliques are meant.
    """
    could_be_rows = _could_be_rows(table, matrix)
    advice = _advice_for_matrix(table, matrix)
    if not could_be_rows:
        raise table.error("this is a matrix, not rows of nodes. " + advice)
    table.origin.warn(
        "these numbers were read as nodes, but could be a matrix. " + advice
    )


def _could_be_rows(table: Table, matrix: Matrix) -> bool:
    """Tell whether a table that looks like a matrix could be short rows of node IDs."""
    cells = list(chain.from_iterable(table.sample))
    all_integers = all(
        type(cell) is not bool and number_of(cell).is_integer()
        for cell in cells
        if cell != ""
    )
    if not all_integers or len(matrix.entries) > _MAX_AMBIGUOUS_COLUMNS:
        return False

    # Only the table's shape suggests that a full first row of integers is a header.
    has_integer_header = bool(matrix.header.lines) and "" not in cells
    if has_integer_header:
        return True
    if matrix.labels is not None:
        return False

    no_row_is_zero = all(map(any, table.sample))
    a_row_repeats = any(len(set(row)) < len(row) for row in table.sample)
    return not (matrix.mirrored and no_row_is_zero and a_row_repeats)


def _advice_for_matrix(table: Table, matrix: Matrix) -> str:
    """Name the call that reads the table as a matrix, and the one that reads its rows."""
    as_matrix: str
    labels_are_cells = matrix.labels is not None and not table.names
    if matrix.header.lines or labels_are_cells:
        # Only the reader of tables can separate such labels from the entries.
        options: dict[str, object] = {"format": matrix.layout}
        if matrix.mirrored:
            options["cliques"] = True
        as_matrix = "Call " + table.origin.advice(**options)
    else:
        as_matrix = matrix_advice((len(table), len(matrix.entries)))
    return (
        as_matrix
        + ", or "
        + table.origin.advice(format=ROWS)
        + " if its cells are nodes."
    )


def content_of(X: ComplexLike, membership: object = None) -> Table | Rows:
    """Return the table or the rows in a container. An error says what else it could be."""
    if membership is not None and _maps_groups_to_weights(X):
        return _weighted_rows(X, membership)
    if isinstance(X, Iterator) and not is_table(X):
        X = list(X)
    if is_table(X):
        return as_table(X)
    if isinstance(X, str | bytes | os.PathLike):
        raise _conversion_error(X, "To open a file, use read_complex.")
    if sp.issparse(X):
        raise _conversion_error(X, f"{matrix_advice(X.shape)}.")
    if isinstance(X, Mapping):
        return _named_rows(X)
    if hasattr(X, "collect_schema"):
        # This is a LazyFrame of polars.
        raise _conversion_error(X, "It is lazy: pass X.collect().")
    if not isinstance(X, Iterable) and not is_array(X):
        raise _conversion_error(
            X,
            "Pass a TopoNetX complex, a networkx graph, a table or rows of nodes, or add "
            "its type with register_adapter.",
        )

    content = iterable_rows(X)
    is_toponetx_view = type(X).__module__.startswith("toponetx.")
    if isinstance(X, Sequence | Set | MappingView) or is_toponetx_view or is_array(X):
        return content
    return _warn_of_unknown_type(type(X), content)


def _warn_of_unknown_type(kind: type, content: Table | Rows) -> Table | Rows:
    """Warn that an iterable of an unknown type was read as rows, and note that on them."""
    note = warn(
        f"{kind.__name__} is not a known type, and its items were read as rows of "
        "nodes. Pass list(X) to confirm this, or add the type with register_adapter."
    )
    if isinstance(content, Rows):
        return content.with_notes(note)
    content.origin.report.notes.append(note)
    return content


def _named_rows(X: Mapping[Label, object]) -> Rows:
    """Read a mapping from each group's name to its members."""
    values = list(X.values())
    if values and all(map(is_number, values)):
        raise _conversion_error(
            X, "If it maps simplices to weights, call as_complex(list(X), weight=X)."
        )
    sections = _SECTIONS.intersection(X)
    if sections:
        raise _conversion_error(
            X,
            f"It has the section {min(sections)!r}, which is not a simplex. Pass the "
            "section that holds the rows.",
        )
    if any(isinstance(value, Mapping) for value in values):
        raise _conversion_error(X, _MAPPING_ADVICE + _WEIGHTS_ADVICE)

    unordered = any(isinstance(value, Set) for value in values)
    rows = Rows.of_labels(list(map(as_row, values)), padded=True, arbitrary=unordered)
    rows = replace(rows, names=list(map(plain, X)))
    return _check_not_neighbours(X, rows)


def _maps_groups_to_weights(X: object) -> bool:
    """Tell whether `X` has the form ``{group: {node: weight}}``."""
    return is_mapping(X) and all(isinstance(row, Mapping) for row in X.values())


def _weighted_rows(X: Mapping[Label, Mapping[Label, Any]], membership: object) -> Rows:
    """Read a mapping from each group to its members' weights, or to their attributes."""
    values = [value for members in X.values() for value in members.values()]
    records = [
        value if isinstance(value, Mapping) else {"weight": value} for value in values
    ]
    rows = Rows.of_labels([list(members) for members in X.values()])
    memberships = Memberships.of_records(records, membership)
    return replace(rows, names=list(map(plain, X)), memberships=memberships)


def _check_not_neighbours(X: Mapping[Label, object], rows: Rows) -> Rows:
    """Return the `rows` of a mapping, unless it seems to map nodes to their neighbours.

    The test reads each key as a node that is linked to the members of its row. In the
    adjacency lists of an undirected graph every link has its reverse, and few are loops.
    """
    code_of = {label: code for code, label in enumerate(rows.labels.tolist())}
    key_codes = [code_of.get(key, -1) for key in X]
    memberships = zip(rows.owners.tolist(), rows.codes.tolist(), strict=True)
    links = {(key_codes[row], node) for row, node in memberships}

    loop_count = sum(u == v for u, v in links)
    few_loops = 2 * loop_count < len(links)
    if few_loops and all((v, u) in links for u, v in links):
        raise _conversion_error(X, _MAPPING_ADVICE)

    # These could still be the adjacency lists of a directed graph.
    a_key_is_a_node = max(key_codes, default=-1) >= 0
    if a_key_is_a_node and not loop_count:
        note = warn(
            f"The keys were read as names, though some are nodes too. {_MAPPING_ADVICE}"
        )
        return rows.with_notes(note)
    return rows


def _conversion_error(X: ComplexLike, remedy: str) -> InvalidInputError:
    """Return the error for an object from which no complex can be made."""
    shown = f"of shape {X.shape}" if sp.issparse(X) else brief(X)
    return InvalidInputError(
        f"Cannot make a complex from {type(X).__name__} {shown}. " + remedy
    )
