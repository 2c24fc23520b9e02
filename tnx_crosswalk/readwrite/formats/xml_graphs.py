"""GraphML and GEXF, from their XML trees.

Both declare each attribute once, with an id, a name, a type and perhaps a default. Nodes and edges
then give their values by that id. networkx's readers refuse hyperedges, mixed directions and
several namespaces, and lose some defaults.
"""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.readwrite.formats.positions import (
    Position,
    named_position,
    place_nodes,
)
from tnx_crosswalk.readwrite.formats.xml_attributes import (
    AttributeSchema,
    parse_boolean,
    parse_untyped,
)
from tnx_crosswalk.readwrite.marker import read_marker
from tnx_crosswalk.readwrite.records import (
    AttributedEdge,
    AttributeDict,
    Options,
    Records,
    graph_records,
)
from tnx_crosswalk.readwrite.source import MAX_DEPTH, MAX_NAMES_SHOWN, Source
from tnx_crosswalk.tables.matrices import DIRECTED


def read_graphml(source: Source, options: Options) -> Records:
    """Read the nodes, edges and hyperedges of GraphML. Nodes are named by their ids."""
    with source.parsing("GraphML"):
        root = _parse_xml(source)
        graph = _only_graph(source, root)
        schemas = {
            tag: _graphml_schema(source, root, tag, options)
            for tag in ("node", "edge", "hyperedge")
        }

        def attributes_of(element: Element) -> AttributeDict:
            # Data that hold elements, such as yEd's shapes, are no values.
            texts = {
                data.get("key"): data.text or ""
                for data in element.findall("data")
                if len(data) == 0
            }
            return schemas[element.tag].attributes(texts)

        nodes: dict[Label, AttributeDict] = {
            node.attrib["id"]: attributes_of(node) for node in graph.iter("node")
        }
        edges: list[AttributedEdge] = [
            (_ends(edge), attributes_of(edge)) for edge in graph.iter("edge")
        ]
        for hyperedge in graph.iter("hyperedge"):
            members = [
                endpoint.attrib["node"] for endpoint in hyperedge.iter("endpoint")
            ]
            edges.append((members, attributes_of(hyperedge)))

    default = "true" if graph.get("edgedefault") == "directed" else "false"
    if any(parse_boolean(edge.get("directed", default)) for edge in graph.iter("edge")):
        source.warn(DIRECTED)
    # yEd keeps the position within the shape of a node.
    place_nodes(source, nodes, _positions(graph, "data//Geometry"))
    kind = _heed_marker(source, " ".join(d.text or "" for d in graph.findall("data")))
    return graph_records(source, nodes, edges, options, kind_of_labels=kind)


def read_gexf(source: Source, options: Options) -> Records:
    """Read GEXF, over all its times. Nodes are named by ``label``, if that is unique."""
    with source.parsing("GEXF"):
        graph = _only_graph(source, _parse_xml(source))
        schemas = {
            tag: _gexf_schema(source, graph, tag, options) for tag in ("node", "edge")
        }

        def attributes_of(element: Element) -> AttributeDict:
            texts = {
                value.get("for", value.get("id")): value.get("value")
                for value in element.findall("attvalues/attvalue")
            }
            return schemas[element.tag].attributes(texts)

        nodes: dict[Label, AttributeDict] = {
            node.attrib["id"]: attributes_of(node) | {"label": node.get("label")}
            for node in graph.iter("node")
        }
        edges: list[AttributedEdge] = []
        for edge in graph.iter("edge"):
            attributes = attributes_of(edge)
            if "weight" in edge.attrib:
                attributes["weight"] = parse_untyped(edge.attrib["weight"])
            edges.append((_ends(edge), attributes))

    if graph.get("mode") == "dynamic":
        source.ignore("the times")
    default = graph.get("defaultedgetype")
    if any(edge.get("type", default) == "directed" for edge in graph.iter("edge")):
        source.warn(DIRECTED)
    place_nodes(source, nodes, _positions(graph, "position"))
    kind = _heed_marker(source, graph.get("name", ""))
    return graph_records(
        source, nodes, edges, options, label_key="label", kind_of_labels=kind
    )


def _heed_marker(source: Source, text: str) -> str:
    """Return the kind of labels that our marker in `text` states, and warn of a Hasse graph."""
    marker = read_marker(source, text)
    if marker.holds == "hasse":
        source.warn(
            "this is the Hasse graph of a complex, so each of its cells was read as a node. "
            "To get the complex itself back, store it as HIF (.json), or pickle it."
        )
    return marker.labels


def _graphml_schema(
    source: Source, root: Element, tag: str, options: Options
) -> AttributeSchema:
    keys = [key for key in root.iter("key") if key.get("for", "all") in (tag, "all")]
    return AttributeSchema(
        source, keys, "attr.name", "attr.type", _numeric_names(tag, options)
    )


def _gexf_schema(
    source: Source, graph: Element, tag: str, options: Options
) -> AttributeSchema:
    declarations: list[Element] = []
    for group in graph.iter("attributes"):
        if group.get("class") == tag:
            declarations += group.iter("attribute")
    return AttributeSchema(
        source, declarations, "title", "type", _numeric_names(tag, options)
    )


def _numeric_names(tag: str, options: Options) -> list[object]:
    """Return the attributes of such elements that are asked for as weights or times."""
    if tag == "node":
        return []
    return [options.weight, options.time, options.until]


def _positions(graph: Element, path: str) -> dict[Label, Position]:
    """Return the position of each node that has an element at `path`."""
    positions: dict[Label, Position] = {}
    for node in graph.iter("node"):
        element = node.find(path)
        if element is not None:
            positions[node.attrib["id"]] = named_position(element.attrib)
    return positions


def _ends(edge: Element) -> tuple[str, str]:
    return edge.attrib["source"], edge.attrib["target"]


def _only_graph(source: Source, root: Element) -> Element:
    """Return the one graph at the top level. Those nested in its nodes count as part of it."""
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise source.error(
            f"it holds {len(graphs)} graphs. Save one in a file of its own."
        )

    parents = [
        node.get("id") for node in root.iter("node") if node.find("graph") is not None
    ]
    if parents:
        source.note(
            f"the nodes {parents[:MAX_NAMES_SHOWN]} hold other nodes, and that nesting was ignored."
        )
    return graphs[0]


def _parse_xml(source: Source) -> Element:
    """Return the root, with tags that have no namespace.

    Entities, which can expand without bound, and deep nesting are refused.
    """
    parser = expat.ParserCreate()
    builder = TreeBuilder()
    depth = 0

    def start_element(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise source.too_deep(parser.CurrentLineNumber)
        builder.start(name.rpartition(":")[2], attributes)

    def end_element(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(":")[2])

    def refuse_entity(*declaration: object) -> None:
        raise source.error(
            "XML entities are not expanded. Remove the DOCTYPE.",
            parser.CurrentLineNumber,
        )

    parser.StartElementHandler = start_element
    parser.EndElementHandler = end_element
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    # expat allows nothing before the XML declaration.
    parser.Parse(source.text.lstrip(), True)
    return builder.close()
