"""From a frame or a graph, whose labels name states, to a matrix in the order of the states.

In these functions, `name` is what error messages call the frame or the graph.
"""

from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.interop import has_default_index
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.values import index_positions, real_array
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import pandas as pd


def frame_in_state_order(
    K: IndexedComplex, span: range, frame: "pd.DataFrame", name: str
) -> FloatArray:
    """Return a frame's numbers with its rows and columns in the order of the states."""
    numbers = real_array(frame, name)
    rows = _state_order(K, span, frame.index, name)
    # Axes that are alike are looked up once, so that a doubt gives one warning.
    are_alike = frame.index.identical(frame.columns)
    columns = rows if are_alike else _state_order(K, span, frame.columns, name)
    return numbers[np.ix_(rows, columns)]


def links_in_state_order(
    K: IndexedComplex, span: range, frame: "pd.DataFrame", name: str
) -> FloatArray:
    """Return the W in a walk's frame: by its labels, or by position if it has none."""
    labelled_axes = [axis for axis in frame.axes if not has_default_index(axis)]
    if len(labelled_axes) == 2:
        return frame_in_state_order(K, span, frame, name)

    # The other axis could follow either these labels or the states, unless the two agree.
    for axis in labelled_axes:
        if (np.diff(_state_order(K, span, axis, name)) < 0).any():
            raise InvalidInputError(
                f"{name} has labels on one axis only, and they are not in the order of the "
                "states. Label both its index and its columns."
            )
    return real_array(frame, name)


def _state_order(
    K: IndexedComplex, span: range, axis: "pd.Index", name: str
) -> IntArray:
    """Return the place of each state on one axis of a frame."""
    positions = index_positions(K, axis, name, (span,))
    if not np.array_equal(np.sort(positions), span):
        raise InvalidInputError(
            f"{name} must have one row and one column for each of the {len(span)} states."
        )
    return np.argsort(positions)


def graph_in_state_order(
    K: IndexedComplex, spans: tuple[range, ...], G: nx.Graph, name: str
) -> sp.csr_array:
    """Return the weighted adjacency matrix of a graph whose nodes are the states.

    The states are the first of the `spans` that holds all its nodes, or else the last.
    """
    nodes = list(G)
    # A tuple may be the label of one node, or list the nodes of a cell.
    positions = K.positions([(node,) for node in nodes], strict=False)
    if spans[0].start > 0 or (positions < 0).any():
        positions = K.positions(nodes, strict=False)
    last_position = positions.max(initial=-1)
    span = next((span for span in spans if last_position < span.stop), spans[-1])

    is_extra = (positions < span.start) | (positions >= span.stop)
    if is_extra.any():
        raise InvalidInputError(
            f"{name} has the node {brief(nodes[is_extra.argmax()])}, which is no state of "
            "the walk. Leave it out, as G.subgraph(K.nodes) does for a walk among the nodes."
        )
    counts = np.bincount(positions - span.start, minlength=len(span))
    if (counts != 1).any():
        state = int((counts != 1).argmax())
        [cell] = K.cells_at([span[state]])
        raise InvalidInputError(
            f"{name} has {counts[state] or 'no'} nodes for the state {brief(cell)}. Give it "
            "exactly one for each state, even for a state without links."
        )

    if not nodes:
        return sp.csr_array((0, 0))
    ordered = [nodes[at] for at in np.argsort(positions)]
    try:
        return sp.csr_array(nx.to_scipy_sparse_array(G, nodelist=ordered))
    except (TypeError, ValueError):
        raise InvalidInputError(
            f"{name} has an edge whose attribute 'weight' is not a number. Correct it, or "
            "remove it for a weight of 1."
        ) from None
