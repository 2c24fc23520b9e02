"""The Hypergraph Interchange Format (HIF).

A file is one JSON object. Its "incidences" pair an edge with a node, and a row is all the
nodes of one edge. The optional lists "nodes" and "edges" hold weights and attributes.

`write_hif` puts a *marker* into "metadata", with these keys:

- "version": the oldest version of this package's additions that holds the content;
- "kind": "hypergraph", if the rows are not to be closed;
- "groups": how many of the first edges have names. The others are only numbered.

From version 4 on, the incidences have weights. Those, and the weights of edges and nodes,
are then read without being asked for.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from tnx_crosswalk._utils.checks import brief, is_number
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.readwrite.formats.hif_memberships import (
    read_memberships,
    report_unused,
)
from tnx_crosswalk.readwrite.records import (
    HYPERGRAPH_VERSION,
    MEMBERSHIP_VERSION,
    METADATA_VERSION,
    VERSION,
    AttributeDict,
    Options,
    Records,
    check_version,
)
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.matrices import DIRECTED
from tnx_crosswalk.tables.spelling import as_integer

#: The keys that the schema allows at the top level.
TOP_KEYS = {"network-type", "metadata", "nodes", "edges", "incidences"}

#: The values of "network-type". "asc" is an abstract simplicial complex.
_NETWORK_TYPES = ("undirected", "directed", "asc")

#: The ids that a record must have, by its section.
_ID_KEYS = {"nodes": ("node",), "edges": ("edge",), "incidences": ("edge", "node")}

_MARKER_KEY = "tnx-crosswalk"


class _HifEdge(NamedTuple):
    """An edge that is to be written."""

    id: Label
    nodes: Sequence[Label]
    attributes: AttributeDict
    memberships: Sequence[float]


def from_hif(source: Source, document: Any, options: Options) -> Records:
    """Read a parsed document, which must follow HIF's schema."""
    _check_top_level(source, document)
    marker = document.get("metadata", {}).get(_MARKER_KEY)
    has_marker = isinstance(marker, dict)
    # A later version may break the rules below, so this error comes first.
    if has_marker:
        check_version(source, marker.get("version"), MEMBERSHIP_VERSION)
    for section in _ID_KEYS:
        _check_section(source, section, document.setdefault(section, []))

    incidences = document["incidences"]
    has_directions = any("direction" in incidence for incidence in incidences)
    if has_directions or document.get("network-type") == "directed":
        source.warn(DIRECTED)

    is_hypergraph = has_marker and marker.get("kind") == "hypergraph"
    # Events are closed or not as the user says, whatever the file was written from.
    stays_hypergraph = is_hypergraph and options.time is None
    is_whole = (
        stays_hypergraph and as_integer(str(marker["version"])) == MEMBERSHIP_VERSION
    )
    memberships = None
    if options.takes_memberships:
        memberships = read_memberships(source, incidences, options.membership)
    elif is_whole:
        memberships = read_memberships(source, incidences, "weight")
    else:
        is_closed = options.limits.close and not stays_hypergraph
        report_unused(source, incidences, options.membership, is_closed)

    members: dict[Label, list[Label]] = {}
    for incidence in incidences:
        members.setdefault(incidence["edge"], []).append(incidence["node"])
    edge_attributes = _attributes_by_id(document["edges"], "edge")
    empty_edges = edge_attributes.keys() - members
    if empty_edges:
        source.skip(f"{len(empty_edges):,} edge(s) without nodes")

    return Records(
        rows=list(members.values()),
        attributes=[edge_attributes.get(edge, {}) for edge in members],
        nodes=_attributes_by_id(document["nodes"], "node"),
        hypergraph=is_hypergraph,
        memberships=memberships,
        weighted=is_whole,
        names=_group_names(members, marker.get("groups"))
        if has_marker
        else list(members),
    )


def _invalid(source: Source, fault: str) -> Exception:
    return source.error(f"this is not valid HIF: {fault}. Correct the file.")


def _check_top_level(source: Source, document: object) -> None:
    if not isinstance(document, dict):
        raise _invalid(source, "it is not one object")
    unknown = document.keys() - TOP_KEYS
    if unknown:
        raise _invalid(source, f"the key {brief(min(unknown))} is unknown")
    if "incidences" not in document:
        raise _invalid(source, "the key 'incidences' is missing")

    network_type = document.get("network-type", "asc")
    if network_type not in _NETWORK_TYPES:
        raise _invalid(
            source,
            f"'network-type' is {brief(network_type)}, not one of {_NETWORK_TYPES}",
        )
    if not isinstance(document.get("metadata", {}), dict):
        raise _invalid(source, "'metadata' is not an object")


def _check_section(source: Source, section: str, records: object) -> None:
    if not isinstance(records, list):
        raise _invalid(source, f"{section!r} is not a list")
    for number, record in enumerate(records, 1):
        fault = _fault_of_record(section, record)
        if fault:
            raise _invalid(source, f"record {number} of {section!r} {fault}")


def _fault_of_record(section: str, record: object) -> str | None:
    """Say what is wrong with a record, if anything.

    JSON Schema counts 1.0 as an integer, so such an id is changed to 1 in place.
    """
    if not isinstance(record, dict):
        return "is not an object"

    id_keys = _ID_KEYS[section]
    for key in id_keys:
        if key not in record:
            return f"lacks {key!r}"
        value = record[key]
        if isinstance(value, float) and value.is_integer():
            record[key] = int(value)
        elif type(value) not in (int, str):
            return f"has the {key!r} id {brief(value)}, not a string or an integer"

    # Most records have only their ids, and there may be millions of them.
    if len(record) > len(id_keys):
        for key in record.keys() - id_keys:
            fault = _fault_of_field(section, key, record[key])
            if fault:
                return fault
    return None


def _fault_of_field(section: str, key: str, value: object) -> str | None:
    """Say what is wrong with an optional field of a record, if anything."""
    if key == "weight":
        is_valid = is_number(value)
        expected = "a number"
    elif key == "attrs":
        is_valid = isinstance(value, dict)
        expected = "an object"
    elif key == "direction" and section == "incidences":
        is_valid = value in ("head", "tail")
        expected = "'head' or 'tail'"
    else:
        return f"has the unknown key {brief(key)}"
    return None if is_valid else f"has {brief(value)} as {key!r}, not {expected}"


def _attributes_by_id(
    records: list[dict[str, Any]], id_key: str
) -> dict[Label, AttributeDict]:
    """Return the attributes of nodes or edges, with the weight. Repeated records merge."""
    merged: dict[Label, AttributeDict] = {}
    for record in records:
        attributes = merged.setdefault(record[id_key], {})
        attributes.update(record.get("attrs", {}))
        if "weight" in record:
            attributes["weight"] = record["weight"]
    return merged


def _group_names(edges: Iterable[Label], named_count: object) -> list[Label] | None:
    """Return the names of the rows of a file with the marker, whose first edges have names."""
    if not isinstance(named_count, int) or not named_count:
        return None
    return [edge if index < named_count else None for index, edge in enumerate(edges)]


def write_hif(records: Records) -> Iterator[str]:
    """Yield the text of a file, which has one record per line."""
    names = records.names or [None] * len(records.rows)
    taken_ids = set(names)
    free_ids = (number for number in count() if number not in taken_ids)

    nodes = dict(records.nodes)
    named_edges = []
    numbered_edges = []
    memberships = records.memberships or [[]] * len(records.rows)
    for name, row, attributes, weights in zip(
        names, records.rows, records.attributes, memberships, strict=True
    ):
        if name is not None:
            named_edges.append(_HifEdge(name, row, attributes, weights))
        elif len(row) == 1 and not weights:
            nodes[row[0]] = attributes
        else:
            numbered_edges.append(_HifEdge(next(free_ids), row, attributes, weights))
    edges = named_edges + numbered_edges

    network_type = "undirected" if records.hypergraph else "asc"
    metadata = {_MARKER_KEY: _marker(records, len(named_edges))}
    yield f'{{"network-type": "{network_type}",\n"metadata": {json.dumps(metadata)}'
    yield from _section(
        "nodes", (_record("node", node, data) for node, data in nodes.items())
    )
    yield from _section(
        "edges", (_record("edge", edge.id, edge.attributes) for edge in edges)
    )
    yield from _section("incidences", _incidences(edges, nodes))
    yield "}\n"


def _marker(records: Records, named_count: int) -> dict[str, object]:
    marker: dict[str, object] = {"version": VERSION}
    if records.hypergraph:
        marker.update(version=HYPERGRAPH_VERSION, kind="hypergraph")
    if named_count or any(data.keys() - {"weight"} for data in records.attributes):
        marker.update(version=METADATA_VERSION, groups=named_count)
    if records.memberships is not None:
        marker.update(version=MEMBERSHIP_VERSION)
    return marker


def _record(id_key: str, id_value: Label, attributes: AttributeDict) -> str:
    """Return a node or an edge as JSON. Its weight stays in "attrs" too, where XGI looks."""
    record: dict[str, object] = {id_key: id_value}
    if "weight" in attributes:
        record["weight"] = attributes["weight"]
    if attributes:
        record["attrs"] = attributes
    return json.dumps(record)


def _incidences(edges: list[_HifEdge], nodes: Iterable[Label]) -> Iterator[str]:
    """Yield each incidence as JSON. They are many, so each id is encoded only once."""
    node_ids = {node: json.dumps(node) for node in nodes}
    for edge in edges:
        edge_id = json.dumps(edge.id)
        if not edge.memberships:
            for node in edge.nodes:
                yield f'{{"edge": {edge_id}, "node": {node_ids[node]}}}'
            continue
        for node, weight in zip(edge.nodes, edge.memberships, strict=True):
            yield f'{{"edge": {edge_id}, "node": {node_ids[node]}, "weight": {weight!r}}}'


def _section(name: str, records: Iterable[str]) -> Iterator[str]:
    yield f',\n"{name}": ['
    separator = ""
    for record in records:
        yield f"{separator}\n  {record}"
        separator = ","
    yield "\n]"
