"""Recognising what has no adapter of its own: containers, arrays and tables."""

import os
from collections.abc import Iterable, Iterator, Mapping, MappingView, Sequence, Set
from typing import Any

import scipy.sparse as sp

from tnx_crosswalk._utils.checks import brief, is_number, warn
from tnx_crosswalk._utils.interop import is_array
from tnx_crosswalk.adapters.arrays import array_rows
from tnx_crosswalk.adapters.rows import iterable_rows
from tnx_crosswalk.adapters.weights import is_counted
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables.frames import as_table, is_table
from tnx_crosswalk.tables.matrix_detection import matrix_advice
from tnx_crosswalk.tables.reading import Request, read_table

_SECTIONS = {"nodes", "vertices", "edges", "links", "faces", "simplices", "incidences"}


def from_container(X: Any, limits: Limits, weight: str | None) -> IndexedComplex:
    """Make the complex that `X` stands for, or say what it could be."""
    X = list(X) if isinstance(X, Iterator) and not is_table(X) else X
    if is_table(X):
        return read_table(as_table(X), Request(weight=weight)).to_complex(limits)
    return rows_of(X).to_complex(limits, count=is_counted(weight))


def rows_of(X: Any) -> Rows:
    """Return the rows of a container or an array, or say what else it could be."""
    if isinstance(X, str | bytes | os.PathLike):
        raise _refusal(X, "To open a file, use read_complex.")
    if sp.issparse(X):
        raise _refusal(X, f"{matrix_advice(X.shape)}.")
    if isinstance(X, Mapping):
        return _named_rows(X)
    if is_array(X):
        return array_rows(X)
    if hasattr(X, "collect_schema"):
        raise _refusal(X, "It is lazy: pass X.collect().")
    if not isinstance(X, Iterable):
        raise _refusal(
            X,
            "Pass a TopoNetX complex, a networkx graph, a table or rows of nodes, or add "
            "its type with register_adapter.",
        )
    rows = iterable_rows(X)
    is_view = type(X).__module__.startswith("toponetx.")
    if not isinstance(X, Sequence | Set | MappingView) and not is_view:
        warn(
            f"{type(X).__name__} is no known type, and its items were read as rows of "
            "nodes. Pass list(X) to confirm this, or add the type with register_adapter."
        )
    return rows


def _named_rows(X: Mapping[Any, Any]) -> Rows:
    """Take a mapping from name to members, unless it may map nodes to neighbours."""
    values = list(X.values())
    if values and all(map(is_number, values)):
        raise _refusal(
            X, "If it maps simplices to weights, call as_complex(list(X), weight=X)."
        )
    if sections := sorted(_SECTIONS.intersection(X)):
        raise _refusal(
            X,
            f"It has the section {sections[0]!r}, which is no simplex. Pass the section "
            "that holds the rows.",
        )
    choice = (
        "Pass nx.Graph(X) if it maps each node to its neighbours, or "
        "list(map(list, X.values())) if it maps names to members."
    )
    if any(isinstance(value, Mapping) for value in values):
        raise _refusal(X, choice)
    values = [list(v) if isinstance(v, Iterator) else v for v in values]
    rows = iterable_rows(values)
    code = {label: place for place, label in enumerate(rows.labels.tolist())}
    keys = [code.get(key, -1) for key in X]
    pairs = zip(rows.owners.tolist(), rows.codes.tolist(), strict=True)
    links = {(keys[row], node) for row, node in pairs}
    loops = sum(a == b for a, b in links)
    if len(links) > 2 * loops and all((b, a) in links for a, b in links):
        raise _refusal(X, choice)
    if not loops and max(keys, default=-1) >= 0:
        warn(f"The keys were read as names, though some are nodes too. {choice}")
    return rows


def _refusal(X: Any, remedy: str) -> InvalidInputError:
    shown = f"of shape {X.shape}" if sp.issparse(X) else brief(X)
    return InvalidInputError(
        f"Cannot make a complex from {type(X).__name__} {shown}. {remedy}"
    )
