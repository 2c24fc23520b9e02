"""What a reader is asked for and what it hands back, and the ids and numbers in text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.readwrite.source import Source

#: The version of what `write_complex` adds to a format. It is in every file written.
VERSION = 1
#: That of HIF which holds a hypergraph, which a release of version 1 would close.
HYPERGRAPH_VERSION = 2

# No leading zero: "007" is a name.
_INTEGER = re.compile(r"(-?[1-9][0-9]{0,99}|0)(?:[.,]0+)?")
_SCIENTIFIC = re.compile(r"(-?[0-9])(?:[.,]([0-9]{1,30}))?[eE]\+([0-9]{2})")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eE][-+]?[0-9]++)?")


@dataclass(frozen=True)
class Options:
    """The arguments of `read_complex` that bear on parsing."""

    format: str | None = None
    weight: Any = None
    node_names: bool = False
    text_ids: bool = False
    header: int | None = None
    delimiter: str | None = None
    comments: str | None = None
    columns: Any = None
    group: Any = None
    member: str | None = None
    limits: Limits = field(default_factory=Limits)

    @property
    def chooses_columns(self) -> bool:
        """Whether the user has said which columns hold what."""
        return self.columns is not None or self.group is not None

    def chosen(self) -> list[Any]:
        """List the names and positions of all columns that the user has chosen."""
        chosen = [
            each for each in (self.columns, self.group, self.weight) if each is not None
        ]
        several = [
            c if isinstance(c, Iterable) and not isinstance(c, str) else [c]
            for c in chosen
        ]
        return list(chain.from_iterable(several))


@dataclass
class Records:
    """Rows of labels, with a mapping of attributes each or none at all; declared nodes."""

    rows: list[Any] = field(default_factory=list)
    attributes: list[dict[Any, Any]] = field(default_factory=list)
    nodes: dict[Any, dict[Any, Any]] = field(default_factory=dict)
    hypergraph: bool = False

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
        found = {text: as_integer(text) for text in self.ids()}
        if labels != "mixed" and None in found.values():
            return self
        return self.relabelled(
            {text: text if v is None else v for text, v in found.items()}
        )


def as_integer(text: str) -> int | None:
    """Return the integer that `text` spells, be it as ``1.0`` or ``1.2e+01``."""
    if match := _INTEGER.fullmatch(text):
        return int(match[1])
    if match := _SCIENTIFIC.fullmatch(text):
        decimals, power = match[2] or "", int(match[3])
        # From 12 digits on a spreadsheet drops some, and from 16 on a float does.
        whole = power <= 10 or power <= min(len(decimals), 14)
        if whole and not decimals[power:].strip("0"):
            return int(match[1] + decimals[:power].ljust(power, "0"))
    return None


def as_number(text: str) -> float | None:
    """Return the number that `text` spells, be it with a decimal comma."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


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


def check_weight_name(
    source: Source, options: Options, held: bool, telling: bool = True
) -> bool:
    """Tell whether the file's one kind of weights, if `held`, is asked for."""
    if options.weight is None and held and telling:
        source.report.unused_weight = "weight"
    if options.weight in (None, "count"):
        return False
    if not held or options.weight != "weight":
        raise source.error(
            f"weight={brief(options.weight)}: it has no such weights. Those present: "
            f"""{"'weight', " if held else ""}'count'."""
        )
    return True


def graph_records(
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
    rows = [(row, data) for row, data in rows if len(row) != 2 or row[0] != row[1]]
    names = {node: data.get(label) for node, data in nodes.items()}
    named = all(isinstance(name, str | int | float) for name in names.values())
    if not named or len(set(map(str, names.values()))) < len(nodes):
        names = {node: node for node in nodes}
    records = Records([row for row, _ in rows], [data for _, data in rows], nodes)
    if typed:
        return records.relabelled(names)
    records = records.relabelled({node: str(name) for node, name in names.items()})
    converted = records.typed("text" if options.text_ids else "auto")
    return converted if len(converted.nodes) == len(nodes) else records


def networkx_records(
    source: Source,
    G: Any,
    options: Options,
    label: str | None = None,
    typed: bool = False,
) -> Records:
    """Do as `graph_records` for a graph that networkx has parsed."""
    if G.is_directed():
        warn_directed(source)
    rows = [((u, v), data) for u, v, data in G.edges(data=True)]
    return graph_records(dict(G.nodes(data=True)), rows, options, label, typed)


def warn_directed(source: Source) -> None:
    """Say that directions are lost."""
    source.warn("the network is directed, and a complex is not: direction is dropped.")
