"""GML and GraphML, parsed by networkx."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

import networkx as nx
from networkx.readwrite.graphml import GraphMLReader

from tnx_crosswalk.exceptions import CrosswalkError
from tnx_crosswalk.readwrite.records import Options, Records, warn_directed
from tnx_crosswalk.readwrite.source import MAX_DEPTH, Source


def read_gml(source: Source, options: Options) -> Records:
    """Read GML. Nodes go by ``label`` if each has its own, and otherwise by ``id``."""
    source.check_depth(source.text)
    # Files repeat edges without saying so, which networkx allows only in a multigraph.
    text = source.text
    if not re.search(r"\bmultigraph\s+1", text):
        text = re.sub(r"\bmultigraph\s+0", "", text)
        text = re.sub(r"(?m)^[ \t]*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    with _parsing(source, "GML"):
        G = nx.parse_gml(text.split("\n"), label=None)
    labels = dict(G.nodes(data="label"))
    own = None not in labels.values() and len(set(map(str, labels.values()))) == len(G)
    return _records(source, options, G, labels if own else {node: node for node in G})


def read_graphml(source: Source, options: Options) -> Records:
    """Read GraphML."""
    text = source.text.lstrip()
    if "xmlns" not in text:
        text = text.replace(
            "<graphml", f'<graphml xmlns="{GraphMLReader.NS_GRAPHML}"', 1
        )
    with _parsing(source, "GraphML"):
        if (count := _count_graphs(source, text)) != 1:
            raise source.error(
                f"it holds {count} graphs, side by side or nested. Save one in a file of its own."
            )
        G = nx.parse_graphml(text, force_multigraph=True)
    defaults = G.graph.get("edge_default", {})
    for *_, data in G.edges(data=True):
        data.update(defaults | data)
    return _records(source, options, G, {node: node for node in G})


@contextmanager
def _parsing(source: Source, name: str) -> Iterator[None]:
    try:
        yield
    except CrosswalkError:
        raise
    except Exception as error:  # networkx lets many kinds through on malformed input
        raise source.error(
            f"the {name} is cut short or malformed ({str(error)[:200]}). Repair it, or "
            "export it again."
        ) from None


def _count_graphs(source: Source, text: str) -> int:
    """Count the graphs in a first pass, which also refuses entities and deep nesting."""
    parser, depth, graphs = expat.ParserCreate(), 0, 0

    def start(name: str, _: Any) -> None:
        nonlocal depth, graphs
        depth, graphs = depth + 1, graphs + (name.rpartition(":")[2] == "graph")
        if depth > MAX_DEPTH:
            raise source.too_deep(parser.CurrentLineNumber)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def entity(*_: Any) -> None:
        raise source.error(
            "XML entities are not expanded. Remove the DOCTYPE.",
            parser.CurrentLineNumber,
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = entity
    parser.Parse(text, True)
    return graphs


def _records(
    source: Source, options: Options, G: nx.Graph, label: dict[Any, Any]
) -> Records:
    if G.is_directed():
        warn_directed(source)
    edges = [edge for edge in G.edges(data=True) if edge[0] != edge[1]]
    records = Records(
        [e[:2] for e in edges], [e[2] for e in edges], dict(G.nodes(data=True))
    )
    records = records.relabelled({node: str(label[node]) for node in G})
    typed = records.typed("text" if options.text_ids else "auto")
    return typed if len(typed.nodes) == len(G) else records
