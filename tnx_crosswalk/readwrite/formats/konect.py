"""What the comments of KONECT's and SNAP's edge lists declare.

KONECT opens a file with the kind of network and of weights, and then the numbers of edges
and nodes. Its columns are the two ends, a weight and a time::

    % sym positive
    % 5 2 2

SNAP writes ``# Directed graph`` and ``# Nodes: 3 Edges: 2``.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from tnx_crosswalk._utils.arrays import run_starts_mask
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes import faces
from tnx_crosswalk.readwrite.formats.numbered import is_symmetric
from tnx_crosswalk.readwrite.records import Options, check_not_truncated
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.text.cells import TextTable
from tnx_crosswalk.readwrite.text.splitting import Comment
from tnx_crosswalk.tables.columns import encode_text
from tnx_crosswalk.tables.matrices import DIRECTED

_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)(?:[\s,;]+(\w+)|[\s,;]*$)")
_KONECT_COUNT = re.compile(r"%\s*(\d{1,18})[\s,;]+\d+[\s,;]+\d+")
_SNAP_COUNT = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")
_SNAP_DIRECTED = re.compile(r"#\s*Directed graph")

#: The comments at the start of a file in which a declaration is looked for.
_MAX_HEADER_COMMENTS = 20

_WEIGHT_COLUMN = 2
_TIME_COLUMN = 3


@dataclass
class Declaration:
    """What the comments of an edge list say about it.

    Attributes
    ----------
    kind : str
        KONECT's "sym" (undirected), "asym" (directed) or "bip" (bipartite).
    weights : str
        KONECT's meaning of the third column. With "positive" it counts parallel edges,
        and with "dynamic" it is +1 where an edge is added and −1 where it is removed.
    edge_count, count_line : int
        The number of edges, and the line that states it.
    snap_directed : bool
        Whether SNAP calls the graph directed.
    """

    kind: str = ""
    weights: str = ""
    edge_count: int = 0
    count_line: int = 0
    snap_directed: bool = False

    def apply(
        self, source: Source, cells: TextTable, options: Options
    ) -> tuple[TextTable, Options]:
        """Check the edges against the declaration, and return them with options to read them."""
        has_multiplicities = (
            self.weights == "positive" and cells.sizes.max() > _WEIGHT_COLUMN
        )
        edge_count = len(cells)
        if has_multiplicities:
            edge_count = max(edge_count, int(_weights(cells).sum()))
        check_not_truncated(source, edge_count, self.edge_count, self.count_line)

        if self.kind == "bip" and options.group is None:
            raise source.error(
                "this is a bipartite network, whose two columns number different nodes. "
                "Pass "
                + advise(group=1)
                + " if the nodes of the first column that share a number in "
                "the second form a simplex, or " + advise(group=0) + " for the reverse."
            )

        # A line with only one end is left for `read_table` to report.
        has_both_ends = cells.sizes.min() >= 2
        # SNAP also says "directed" of lists that give every edge in both directions.
        if self.kind == "asym" or (
            self.snap_directed and has_both_ends and not is_symmetric(*_ends(cells))
        ):
            source.warn(DIRECTED)
        if not has_both_ends:
            return cells, options

        if self.weights == "dynamic":
            source.skip("the edges that were removed again")
            cells = self._final_edges(cells)
        if self.weights not in ("", "unweighted", "dynamic"):
            options = replace(options, declares_weights=True)
        if has_multiplicities and options.weight == "count" and options.group is None:
            cells = _with_multiplicities(cells)
            options = replace(options, weight=_WEIGHT_COLUMN)
        return cells, options

    def _final_edges(self, cells: TextTable) -> TextTable:
        """Keep each edge whose latest event adds it."""
        u, v = _ends(cells)
        if self.kind == "sym":
            u, v = np.minimum(u, v), np.maximum(u, v)
        edges = faces.key(u, v)
        times = np.nan_to_num(cells.numbers(_TIME_COLUMN), nan=0)

        # In this order, the first row of each edge is its latest event.
        order = np.lexsort([times, edges])[::-1]
        latest = order[run_starts_mask(edges[order])]
        added = latest[_weights(cells)[latest] > 0]
        return cells.only(np.sort(added))


def parse_declaration(comments: list[Comment]) -> Declaration | None:
    """Return what the first comments declare, or None if they declare nothing."""
    declaration = Declaration()
    for line, text in comments[:_MAX_HEADER_COMMENTS]:
        kind = _KONECT_KIND.match(text)
        count = _SNAP_COUNT.match(text)
        # Three numbers are KONECT's counts only after its first line.
        if count is None and declaration.kind:
            count = _KONECT_COUNT.match(text)

        if kind:
            declaration.kind, declaration.weights = kind.groups("")
        elif count:
            declaration.edge_count = int(count[1])
            declaration.count_line = line
        elif _SNAP_DIRECTED.match(text):
            declaration.snap_directed = True
    return None if declaration == Declaration() else declaration


def _weights(cells: TextTable) -> FloatArray:
    """Return the third column, with 1 where a line has none."""
    return np.nan_to_num(cells.numbers(_WEIGHT_COLUMN), nan=1)


def _ends(cells: TextTable) -> tuple[IntArray, IntArray]:
    """Return the two ends of the edges, as integer codes."""
    codes = encode_text([cells.texts_at(0), cells.texts_at(1)])[1]
    u, v = np.split(codes, 2)
    return u, v


def _with_multiplicities(cells: TextTable) -> TextTable:
    """Return three cells for every edge: its ends and its multiplicity."""
    multiplicities = pa.array(_weights(cells)).cast(pa.string())
    by_column = pa.concat_arrays([cells.texts_at(0), cells.texts_at(1), multiplicities])
    row_order = np.arange(len(by_column)).reshape(3, -1).T.ravel()
    return replace(
        cells, values=by_column.take(row_order), sizes=np.full(len(cells), 3)
    )
