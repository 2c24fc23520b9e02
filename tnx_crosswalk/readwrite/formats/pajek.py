"""Pajek's networks and projects. networkx reads neither two modes nor lists of neighbours.

A network is a sequence of sections, each under a heading with an asterisk::

    *Vertices 3
    1 "Ann Lee"
    *Edges
    1 2 0.5

``*Vertices 6 4`` declares two modes, of which the first has the nodes 1 to 4. A project
holds several networks, and data on their nodes such as partitions.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.readwrite.formats.positions import (
    Position,
    leading_position,
    place_nodes,
)
from tnx_crosswalk.readwrite.records import (
    AttributedEdge,
    AttributeDict,
    Options,
    Records,
    graph_records,
)
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.columns import Column, checked_decimal_mark
from tnx_crosswalk.tables.matrices import DIRECTED
from tnx_crosswalk.tables.spelling import as_integer, as_number

#: The number of a line, and its words.
_Line: TypeAlias = tuple[int, list[str]]

#: Two nodes, and a weight or None. There may be millions, so it is a plain tuple.
_Edge: TypeAlias = tuple[int, int, float | None]

#: The sections of a network that hold its edges.
_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")

#: The objects of a project that are no networks.
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")

#: The most nodes that a file may declare, as they are numbered in 32 bits.
_MAX_NODES = 2**31

#: Bytes of memory per node. A short file can declare any number of isolated nodes.
_MEMORY_PER_NODE = 500.0

#: A word in quotes, or one that white space, commas or semicolons delimit. It may have a
#: decimal comma.
_WORD = re.compile(r'"([^"]*)"|([^\s;,"]+(?:,\d+(?![\d,]*[,"]))?)')

#: A word in quotes, or one that only white space delimits.
_SPACED_WORD = re.compile(r'"([^"]*)"|(\S+)')

#: A number, white space and a word with a letter, other than the "e" of an exponent. On such
#: a line a comma is part of the label, as in "1 Roe,L".
_NUMBER_AND_LABEL = re.compile(r"\d+\s+[^\s,;]*[^\W\deE]|\d+\s+[eE]")

#: Two nodes and a weight that white space delimits, so that a comma is part of the weight.
_WEIGHT_WITH_COMMA = re.compile(r"\s*\d+\s+\d+\s+[-+\d.]+,\d")


class _PajekSection(NamedTuple):
    """A heading's name in lower case, its line and its other words; and the lines below it."""

    name: str
    line: int
    arguments: list[str]
    body: list[_Line]


def read_pajek(source: Source, options: Options) -> Records:
    """Read one network. Nodes are named by their labels, if those are unique."""
    networks = _split_networks(source)
    sections = []
    if networks:
        sections = networks[source.pick(list(networks), options.member, "networks")]
    if not sections or sections[0].name != "vertices":
        raise source.error("it has no line '*Vertices N' before its links. Add one.")

    _refuse_hypergraph(source, sections)
    node_count, first_mode_size = _read_sizes(source, sections[0])
    options.limits.check(node_count)
    source.require_room(_MEMORY_PER_NODE * node_count)
    nodes = _read_nodes(source, sections[0], node_count)
    if options.weight not in (None, "count") or options.takes_memberships:
        _respell_weights(source, sections[1:])
    edges = _read_edges(source, sections[1:], node_count, first_mode_size)

    if first_mode_size:
        # The first mode becomes column 0, to which group= and columns= refer.
        edges = [(min(u, v), max(u, v), weight) for u, v, weight in edges]
        if options.group is not None:
            _check_modes(source, edges, first_mode_size)
        # Memberships without groups get an error, which gives the same advice.
        if not options.chooses_columns and not options.takes_memberships:
            source.warn(
                "this network has two modes, and was read as a bipartite graph. Pass "
                + advise(group=1)
                + " if the nodes of the first mode that share one of the second form a simplex, "
                + advise(group=0)
                + " for the reverse, or "
                + advise(columns=[0, 1])
                + " to confirm."
            )

    attributed: list[AttributedEdge] = [
        ((u, v), {} if weight is None else {"weight": weight}) for u, v, weight in edges
    ]
    return graph_records(source, nodes, attributed, options, label_key="label")


def _refuse_hypergraph(source: Source, sections: list[_PajekSection]) -> None:
    for section in sections:
        if section.name == "hyperedges":
            raise source.error(
                "this is a hypergraph for Infomap, which is not read. Save the lines under "
                "*Hyperedges as a file of rows, without the id that opens each and the "
                "weight that ends it.",
                section.line,
            )


def _check_modes(source: Source, edges: list[_Edge], first_mode_size: int) -> None:
    """Refuse an edge within one mode, which would make a group of a member."""
    for u, v, _ in edges:
        if u != v and not u <= first_mode_size < v:
            raise source.error(
                f"the link {u} {v} lies within one mode, as the first has the nodes 1 to "
                f"{first_mode_size:,}. Remove it, or correct the line '*Vertices'."
            )


def _split_networks(source: Source) -> dict[str, list[_PajekSection]]:
    """Return the sections of each network, by its title or else its number."""
    networks: dict[str, list[_PajekSection]] = {}
    other_objects: list[str] = []
    title = ""
    # A file of one network needs no heading "*Network".
    in_network = True
    sections: list[_PajekSection] = []

    for line, words in _lines_of_words(source):
        if not words[0].startswith("*"):
            if sections:
                sections[-1].body.append((line, words))
            elif not other_objects:
                source.skip(f"the text of line {line}")
            continue

        name, arguments = _parse_heading(words)
        if name == "network" or name in _OTHER_OBJECTS:
            in_network = name == "network"
            sections = []
            title = " ".join(arguments)
            if not in_network:
                other_objects.append(f"{name} {title}".strip())
        elif in_network:
            if not sections:
                is_unique = title and title not in networks
                networks[title if is_unique else str(len(networks) + 1)] = sections
            sections.append(_PajekSection(name, line, arguments, []))

    source.ignore("the sections", other_objects)
    return networks


def _lines_of_words(source: Source) -> Iterator[_Line]:
    """Yield the lines that are neither blank nor comments."""
    for line, text in source.lines():
        is_spaced = _NUMBER_AND_LABEL.match(text) or _WEIGHT_WITH_COMMA.match(text)
        pattern = _SPACED_WORD if is_spaced else _WORD
        words = [quoted or bare for quoted, bare in pattern.findall(text)]
        if words and not words[0].startswith(("%", "#")):
            yield line, words


def _parse_heading(words: list[str]) -> tuple[str, list[str]]:
    """Return the name and the arguments. A space may follow the asterisk."""
    words = " ".join(words).removeprefix("*").replace(",", " ").split()
    if not words:
        return "", []
    return words[0].lower(), words[1:]


def _parse_integer(source: Source, word: str, low: int, high: int, line: int) -> int:
    value = as_integer(word)
    if value is None or not low <= value <= high:
        raise source.error(
            f"{brief(word)} is not a number from {low} to {high:,}. Correct the line.",
            line,
        )
    return value


def _read_sizes(source: Source, vertices: _PajekSection) -> tuple[int, int]:
    """Return the number of nodes, and that of the first mode, or 0 if there is one mode."""
    words = vertices.arguments[:2]
    if not words:
        raise source.error(
            "'*Vertices' has no count, as in Infomap's files, which are not read. Put the "
            "highest number of a node after it.",
            vertices.line,
        )
    sizes = [
        _parse_integer(source, word, 0, _MAX_NODES, vertices.line) for word in words
    ]
    if len(sizes) == 2 and sizes[1] < sizes[0]:
        return sizes[0], sizes[1]
    return sizes[0], 0


def _read_nodes(
    source: Source, vertices: _PajekSection, count: int
) -> dict[Label, AttributeDict]:
    nodes: dict[Label, AttributeDict] = {node: {} for node in range(1, count + 1)}
    positions: dict[Label, Position] = {}
    has_looks = False
    for line, words in vertices.body:
        node = _parse_integer(source, words[0], 1, count, line)
        if len(words) > 1:
            nodes[node]["label"] = words[1]
        if len(words) > 2:
            positions[node] = leading_position(words[2:])
            has_looks |= len(words) > 2 + len(positions[node])
    if positions:
        place_nodes(source, nodes, positions)
    if has_looks:
        source.ignore("the looks of the nodes")
    return nodes


def _respell_weights(source: Source, sections: list[_PajekSection]) -> None:
    """Rewrite the weights without commas, by the rule for a table's column of numbers."""
    import pyarrow as pa

    places = list(_places_of_weights(sections))
    texts = [words[place] for _, words, place in places]
    if not any("," in text for text in texts):
        return
    column = Column(pa.array(texts, pa.string()))
    mark = checked_decimal_mark(
        [column], lambda message, row: source.error(message, places[row][0])
    )
    numbers = column.by_row(len(texts), mark).tolist()
    for (_, words, place), number in zip(places, numbers, strict=True):
        if not math.isnan(number):
            words[place] = repr(number)


def _places_of_weights(
    sections: list[_PajekSection],
) -> Iterator[tuple[int, list[str], int]]:
    """Yield the line of each weight, the words of that line, and its place among them."""
    for section in sections:
        for line, words in section.body:
            if section.name == "matrix":
                yield from ((line, words, place) for place in range(len(words)))
            elif section.name in ("arcs", "edges") and len(words) > 2:
                yield line, words, 2


def _read_edges(
    source: Source, sections: list[_PajekSection], node_count: int, first_mode_size: int
) -> list[_Edge]:
    """Return the edges of all sections, and warn if a direction is lost."""
    one_mode = not first_mode_size
    all_edges = []
    is_directed = False
    for section in sections:
        if section.name not in _EDGE_SECTIONS:
            raise source.error(
                f"the section *{section.name} is not read. Save one network in a file of its own.",
                section.line,
            )

        if section.name != "matrix":
            edges = _read_list(source, section, node_count)
            is_directed |= section.name.startswith("arcs") and bool(edges)
        else:
            edges = _read_matrix(source, section, node_count, first_mode_size)
            if one_mode and _is_symmetric(edges):
                edges = [(u, v, weight) for u, v, weight in edges if u < v]
            else:
                is_directed = True
        all_edges += edges

        # As in '*Arcs :1 "likes"'.
        if section.arguments and section.arguments[0].startswith(":"):
            source.note("all its relations were merged.")

    # Between two modes, a direction says nothing.
    if is_directed and one_mode:
        source.warn(DIRECTED)
    return all_edges


def _read_list(source: Source, section: _PajekSection, node_count: int) -> list[_Edge]:
    """Read "u v [weight]" per line or, under a heading that ends in "list", "u v v ..."."""
    lists_neighbours = section.name.endswith("list")
    edges: list[_Edge] = []
    for line, words in section.body:
        weight = None
        if lists_neighbours:
            ends = [word.lstrip("-") for word in words]
        else:
            # A missing second end is reported as an invalid one.
            ends = [*words, ""][:2]
            if len(words) > 2:
                weight = as_number(words[2])
        node, *neighbours = (
            _parse_integer(source, end, 1, node_count, line) for end in ends
        )
        edges += [(node, neighbour, weight) for neighbour in neighbours]
    return edges


def _read_matrix(
    source: Source, section: _PajekSection, node_count: int, first_mode_size: int
) -> list[_Edge]:
    """Read a matrix. With two modes, its rows are the first and its columns the second."""
    values = [as_number(word) for _, words in section.body for word in words]
    height = first_mode_size or node_count
    width = node_count - first_mode_size
    if len(values) != height * width or None in values:
        raise source.error(
            f"the matrix is not {height:,} by {width:,} numbers, so it may be cut "
            "short. Correct it."
        )

    edges: list[_Edge] = []
    for index, value in enumerate(values):
        if value:
            row, column = divmod(index, width)
            edges.append((row + 1, first_mode_size + column + 1, value))
    return edges


def _is_symmetric(edges: list[_Edge]) -> bool:
    return set(edges) == {(v, u, weight) for u, v, weight in edges}
