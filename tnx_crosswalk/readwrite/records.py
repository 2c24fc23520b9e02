"""What a reader is given, `Options`, and what many readers return, `Records`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING, TypeAlias, cast

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.matrices import DIRECTED
from tnx_crosswalk.tables.request import Request
from tnx_crosswalk.tables.spelling import as_integer, distinct_integers

if TYPE_CHECKING:
    import networkx as nx

#: The version of what `write_complex` adds to a format. It is in every file written.
VERSION = 1

#: The version of HIF that holds a hypergraph, which a reader of version 1 would close.
HYPERGRAPH_VERSION = 2

#: The version of HIF that holds names of groups, attributes or coordinates.
METADATA_VERSION = 3

#: The version of HIF that holds weights of memberships, which an older reader would drop.
MEMBERSHIP_VERSION = 4

#: The attributes of one node or one row, by name.
AttributeDict: TypeAlias = dict[Label, object]

#: The nodes of an edge or a hyperedge, and its attributes.
AttributedEdge: TypeAlias = tuple[Sequence[Label], AttributeDict]


@dataclass(frozen=True, kw_only=True)
class Options(Request):
    """The arguments of `read_complex` that bear on parsing."""

    node_names: bool = False
    delimiter: str | None = None
    comments: str | None = None
    member: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.delimiter is None:
            return
        if not re.fullmatch(r'[^"\r\n\0]', str(self.delimiter)):
            raise InvalidInputError(
                mention("delimiter")
                + f" must be one character, not {brief(self.delimiter)}."
            )


@dataclass
class Records:
    """The content of a file as Python objects, for formats that have attributes.

    Attributes
    ----------
    rows : list of sequences
        The nodes of each simplex, edge or group.
    attributes : list of dict
        The attributes of each row. The list is empty if the format has none.
    nodes : dict
        The nodes that the file declares, with their attributes. They may be in no row.
    hypergraph : bool
        Whether the file says that its rows are not to be closed.
    names : list or None
        The name of each row, with None for a row that has no name.
    memberships : list of lists, or None
        The weight of each node within each row. A written row that is a node has none.
    weighted : bool
        Whether the file says that the attribute "weight" applies without being asked for.
    """

    rows: list[Sequence[Label]] = field(default_factory=list)
    attributes: list[AttributeDict] = field(default_factory=list)
    nodes: dict[Label, AttributeDict] = field(default_factory=dict)
    hypergraph: bool = False
    names: list[Label] | None = None
    memberships: list[list[float]] | None = None
    weighted: bool = False

    def ids(self) -> set[Label]:
        """Return the distinct labels of the nodes."""
        return set(chain(self.nodes, chain.from_iterable(self.rows)))

    def relabelled(self, labels: Mapping[Label, Label]) -> "Records":
        """Return these records with each node replaced by its entry in `labels`."""
        return replace(
            self,
            rows=[[labels[node] for node in row] for row in self.rows],
            nodes={labels[node]: data for node, data in self.nodes.items()},
        )

    def with_parsed_ids(self, options: Options, kind: str = "auto") -> "Records":
        """Turn ids, which must be text, into integers, unless ``options.text_ids``.

        `kind` is what the file says of its labels, as `label_kind` names it. With
        "text" no id is converted, and with "mixed" each one that spells an integer.
        Otherwise all are converted if all can be.
        """
        if options.text_ids or kind == "text":
            return self

        texts = cast(list[str], list(self.ids()))
        values = map(as_integer, texts) if kind == "mixed" else distinct_integers(texts)
        pairs = zip(texts, values, strict=True)
        return self.relabelled(
            {text: text if value is None else value for text, value in pairs}
        )


def label_kind(labels: Iterable[Label]) -> str:
    """Tell whether labels are "integer", "text" or "mixed", which a written file records."""
    is_text = {isinstance(label, str) for label in labels}
    if is_text == {True, False}:
        return "mixed"
    return "text" if True in is_text else "integer"


def check_version(source: Source, version: object, newest: int = VERSION) -> None:
    """Refuse a file that a later release wrote."""
    if as_integer(str(version)) not in range(1, newest + 1):
        raise source.error(
            f"it has format version {brief(version)}, and this release reads up to "
            f"{newest}. Upgrade tnx-crosswalk."
        )


def check_not_truncated(
    source: Source, count: int, declared: int, line: int | None = None
) -> None:
    """Refuse a file whose `count` of rows is less than it has `declared` on some `line`."""
    if count < declared:
        raise source.error(
            f"it declares {declared:,} rows, but only {count:,} follow, so the file "
            "is cut short. Fetch it again, or correct the count if the cut is meant.",
            line,
        )


def without_keys(data: AttributeDict, *keys: Label) -> AttributeDict:
    """Return a copy of some attributes that lacks those named by `keys`."""
    return {key: value for key, value in data.items() if key not in keys}


def graph_records(
    source: Source,
    nodes: dict[Label, AttributeDict],
    edges: Sequence[AttributedEdge],
    options: Options,
    *,
    label_key: str | None = None,
    parse_ids: bool = True,
    kind_of_labels: str = "auto",
) -> Records:
    """Return the records of a graph, without its self-loops.

    Parameters
    ----------
    source : Source
        The file, which receives the notes.
    nodes : dict
        The attributes of the declared nodes, by id. Edges may name further nodes.
    edges : sequence of (ids, attributes)
        The edges, and any hyperedges.
    options : Options
        The arguments of `read_complex`.
    label_key : str, optional
        The attribute that replaces the ids, if every node has a different value of it.
    parse_ids : bool
        Treat the labels as text that may spell integers. False keeps their types, for
        a format that tells numbers from text itself.
    kind_of_labels : str
        What the file says of its labels, as `Records.with_parsed_ids` takes it.
    """
    undeclared: dict[Label, AttributeDict] = {
        node: {} for ends, _ in edges for node in ends if node not in nodes
    }
    nodes = nodes | undeclared
    edges = _without_self_loops(source, edges)

    labels = _unique_labels(source, nodes, label_key)
    if labels is None:
        labels = {node: node for node in nodes}
    else:
        nodes = {node: without_keys(data, label_key) for node, data in nodes.items()}

    records = Records(
        rows=[ends for ends, _ in edges],
        attributes=[data for _, data in edges],
        nodes=nodes,
    )
    if not parse_ids:
        return records.relabelled(labels)
    records = records.relabelled({node: str(label) for node, label in labels.items()})
    return records.with_parsed_ids(options, kind_of_labels)


def networkx_records(
    source: Source,
    G: "nx.Graph",
    options: Options,
    *,
    label_key: str | None = None,
    parse_ids: bool = True,
) -> Records:
    """Return the records of a graph that networkx has parsed. See `graph_records`."""
    if G.is_directed():
        source.warn(DIRECTED)
    nodes = dict(G.nodes(data=True))
    edges = [((u, v), data) for u, v, data in G.edges(data=True)]
    return graph_records(
        source, nodes, edges, options, label_key=label_key, parse_ids=parse_ids
    )


def _without_self_loops(
    source: Source, edges: Sequence[AttributedEdge]
) -> list[AttributedEdge]:
    kept = []
    for edge in edges:
        ends = edge[0]
        if len(ends) != 2 or ends[0] != ends[1]:
            kept.append(edge)
    if len(kept) < len(edges):
        source.skip(f"{len(edges) - len(kept):,} self-loop(s)")
    return kept


def _unique_labels(
    source: Source, nodes: dict[Label, AttributeDict], key: str | None
) -> dict[Label, Label] | None:
    """Return each node's attribute `key`, or None unless all have one and they differ."""
    if key is None:
        return None

    labels: dict[Label, Label] = {node: data.get(key) for node, data in nodes.items()}
    all_labelled = all(
        isinstance(label, str | int | float) for label in labels.values()
    )
    if all_labelled and len(set(map(str, labels.values()))) == len(nodes):
        return labels

    if any(label is not None for label in labels.values()):
        source.note("the nodes go by their ids, as not each has a label of its own.")
    return None
