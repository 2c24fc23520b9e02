"""What a reader is asked for and what it hands back, and the ids and numbers in text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.matrices import DIRECTED
from tnx_crosswalk.tables.request import Request
from tnx_crosswalk.tables.spelling import as_integer, distinct_integers

#: The version of what `write_complex` adds to a format. It is in every file written.
VERSION = 1
#: That of HIF which holds a hypergraph, which a release of version 1 would close.
HYPERGRAPH_VERSION = 2
#: That of HIF which holds names of groups, attributes or coordinates.
DESCRIBED_VERSION = 3


@dataclass(frozen=True, kw_only=True)
class Options(Request):
    """The arguments of `read_complex` that bear on parsing."""

    node_names: bool = False
    delimiter: str | None = None
    comments: str | None = None
    member: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.delimiter is not None and not re.fullmatch(
            r'[^"\r\n\0]', str(self.delimiter)
        ):
            raise InvalidInputError(
                f"delimiter must be one character, not {brief(self.delimiter)}."
            )


@dataclass
class Records:
    """Rows of labels, with a mapping of attributes each or none at all; declared nodes."""

    rows: list[Any] = field(default_factory=list)
    attributes: list[dict[Any, Any]] = field(default_factory=list)
    nodes: dict[Any, dict[Any, Any]] = field(default_factory=dict)
    hypergraph: bool = False
    names: list[Any] | None = None  # of the rows, or None for one that has none

    def ids(self) -> set[Any]:
        """Return the distinct labels."""
        return set(chain(self.nodes, chain.from_iterable(self.rows)))

    def relabelled(self, label: dict[Any, Any]) -> "Records":
        """Return these records with each id replaced."""
        rows = [[label[cell] for cell in row] for row in self.rows]
        nodes = {label[v]: data for v, data in self.nodes.items()}
        return replace(self, rows=rows, nodes=nodes)

    def typed(self, labels: str = "auto") -> "Records":
        """Turn ids into integers: none ("text"), some ("mixed"), or all if all can be."""
        if labels == "text":
            return self
        texts = list(self.ids())
        found = (
            map(as_integer, texts) if labels == "mixed" else distinct_integers(texts)
        )
        pairs = zip(texts, found, strict=True)
        return self.relabelled({text: text if v is None else v for text, v in pairs})


def label_kind(labels: Iterable[Any]) -> str:
    """Name the types of some labels, as `Records.typed` takes it."""
    texts = {isinstance(label, str) for label in labels}
    return "mixed" if len(texts) == 2 else "text" if True in texts else "integer"


def check_version(source: Source, version: Any, newest: int = VERSION) -> None:
    """Refuse a file that a later release wrote."""
    if as_integer(str(version)) not in range(1, newest + 1):
        raise source.error(
            f"it has format version {brief(version)}, and this release reads up to "
            f"{newest}. Upgrade tnx-crosswalk."
        )


def check_count(source: Source, found: int, declared: int, line: int) -> None:
    """Refuse a file that has fewer rows than it declares."""
    if found < declared:
        raise source.error(
            f"it declares {declared:,} rows, but only {found:,} follow, so the file "
            "is cut short. Fetch it again, or correct the count if the cut is meant.",
            line,
        )


def graph_records(
    source: Source,
    nodes: dict[Any, dict[Any, Any]],
    rows: list[tuple[tuple[Any, ...], dict[Any, Any]]],
    options: Options,
    label: str | None = None,
    typed: bool = False,
) -> Records:
    """Return a graph's rows. Nodes go by the attribute `label` if each has its own.

    Self-loops are dropped. Unless the ids are `typed`, they are text that may spell integers.
    """
    nodes = nodes | {v: {} for row, _ in rows for v in row if v not in nodes}
    count, rows = len(rows), [e for e in rows if len(e[0]) != 2 or e[0][0] != e[0][1]]
    if count > len(rows):
        source.skip(f"{count - len(rows):,} self-loop(s)")
    names = {node: data.get(label) for node, data in nodes.items()}
    named = all(isinstance(name, str | int | float) for name in names.values())
    if not named or len(set(map(str, names.values()))) < len(nodes):
        if any(name is not None for name in names.values()):
            source.note(
                "the nodes go by their ids, as not each has a label of its own."
            )
        names = {node: node for node in nodes}
    else:  # that attribute is the node now
        nodes = {
            v: {k: x for k, x in data.items() if k != label}
            for v, data in nodes.items()
        }
    records = Records([row for row, _ in rows], [data for _, data in rows], nodes)
    if typed:
        return records.relabelled(names)
    records = records.relabelled({node: str(name) for node, name in names.items()})
    return records.typed("text" if options.text_ids else "auto")


def networkx_records(
    source: Source,
    G: Any,
    options: Options,
    label: str | None = None,
    typed: bool = False,
) -> Records:
    """Do as `graph_records` for a graph that networkx has parsed."""
    if G.is_directed():
        source.warn(DIRECTED)
    rows = [((u, v), data) for u, v, data in G.edges(data=True)]
    return graph_records(source, dict(G.nodes(data=True)), rows, options, label, typed)
