"""From the words of a command line to the cells that they name."""

import re
import shlex
from collections.abc import Sequence

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.types import Label, Simplex, SimplexLike
from tnx_crosswalk.classes.numbered import number_suffix
from tnx_crosswalk.cli.quoting import joined, split, unquoted
from tnx_crosswalk.cli.values import literal


def parse_cell(K: cw.IndexedComplex, text: str, flag: str) -> Simplex:
    """Find the cell whose nodes `text` lists, or else that of the group which it names.

    `flag` is where the user wrote it, for the messages.
    """
    by_nodes = _cell_of_nodes(K, text)
    by_group = _cell_of_group(K, text)
    if by_nodes is None:
        cell = by_group or _numbered_cell(K, text)
        if cell is None:
            raise _not_found(K, text, flag)
        return cell

    if len(by_nodes) > 1 and text in _nodes_by_text(K):
        in_quotes = shlex.quote(f'"{text}"')
        warn(f"{flag} {text} is taken for a simplex. The node is {in_quotes}.")
    if by_group is not None and by_group != by_nodes:
        members = joined(by_group) + number_suffix(by_group)
        taken = "node" if len(by_nodes) == 1 else "simplex"
        warn(
            f"{flag} {text} is taken for the {taken}, but is also a group's name. For the "
            f"group, list its members: {shlex.quote(members)}"
        )
    return by_nodes


def parse_cells(K: cw.IndexedComplex, text: str, flag: str) -> list[Simplex]:
    """Find the cells that `text` joins by semicolons."""
    return [parse_cell(K, part, flag) for part in split(text, ";")]


def parse_rank_or_cells(K: cw.IndexedComplex, text: str, flag: str) -> object:
    """Parse a rank, a Python list, or cells joined by semicolons."""
    value = literal(text)
    if isinstance(value, int | list):
        return value
    return parse_cells(K, text, flag)


def _nodes_by_text(K: cw.IndexedComplex) -> dict[str, Label]:
    return K.cached("nodes by text", lambda: {str(node): node for node in K.nodes})


def _cell_of_nodes(K: cw.IndexedComplex, text: str) -> Simplex | None:
    return _first_cell(K, _readings(K, text))


def _numbered_cell(K: cw.IndexedComplex, text: str) -> Simplex | None:
    """Find a hyperedge that is written with its number, as in ``ann,bo#2``."""
    found = re.fullmatch(r"(.+)#([1-9]\d*)", text.strip(), re.DOTALL)
    if found is None:
        return None
    number = int(found[2])
    cells = [cw.NumberedCell(nodes, number) for nodes in _readings(K, found[1])]
    return _first_cell(K, cells)


def _readings(K: cw.IndexedComplex, text: str) -> list[list[Label | None]]:
    """Read `text` as labels joined by commas, as one label, and as a bracketed list."""
    inside_brackets = text.strip("()[]{}")
    readings = (split(text), [text], split(inside_brackets), inside_brackets.split())
    return [[_node(K, word) for word in words] for words in readings]


def _first_cell(
    K: cw.IndexedComplex, candidates: Sequence[SimplexLike]
) -> Simplex | None:
    positions = K.positions(candidates, strict=False)
    found = positions[positions >= 0]
    return K.cells_at(found[:1])[0] if len(found) else None


def _node(K: cw.IndexedComplex, word: str) -> Label | None:
    nodes = _nodes_by_text(K)
    for text in (unquoted(word), word, word.strip(" '\"")):
        if text in nodes:
            return nodes[text]
    return None


def _cell_of_group(K: cw.IndexedComplex, text: str) -> Simplex | None:
    cells = K.cached(
        "groups by text", lambda: {str(name): cell for name, cell in K.groups.items()}
    )
    return cells.get(text) or cells.get(unquoted(text).strip())


def _not_found(K: cw.IndexedComplex, text: str, flag: str) -> cw.SimplexNotFound:
    first_of_several = _numbered_cell(K, f"{text}#1")
    if first_of_several is not None:
        example = shlex.quote(
            joined(first_of_several) + number_suffix(first_of_several)
        )
        return cw.SimplexNotFound(
            f"{flag}: {brief(text)} is ambiguous, as several hyperedges have these nodes. "
            f"Name a group, or add the number of one, as in {example}."
        )

    choices = "a node"
    if len(K):
        choices += f", such as {K.nodes[0]}"
    if K.groups:
        choices += f", a group, such as {next(iter(K.groups))}"
    return cw.SimplexNotFound(
        f"{flag}: {brief(text)} is not in the complex. Name {choices}, or a simplex as its "
        "nodes joined by commas. Put double quotes around a label with a comma."
    )
