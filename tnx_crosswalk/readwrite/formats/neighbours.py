"""Lines that lead from one name to several: adjacency lists, SIF and GMT."""

import re
from dataclasses import replace

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.records import Options, check_weight_name
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.text.cells import Cells, matches, split_cells
from tnx_crosswalk.readwrite.text.columns import TextColumn, TextTable
from tnx_crosswalk.readwrite.text.headers import take_header


def read_adjlist(source: Source, options: Options) -> Rows:
    """Read a node and then its neighbours per line."""
    cells = _cells(source, options)
    if matches(cells.values, r"^\{").any():
        raise source.error(
            "this is networkx's multiline adjacency list, which is not read. Load it with "
            "networkx.read_multiline_adjlist, and pass the graph to as_complex."
        )
    return _stars(source, cells, options, 1)


def read_sif(source: Source, options: Options) -> Rows:
    """Read a node, a relation and its targets per line. Tabs divide them, if there are any."""
    options = _by_tabs(source, options)
    if options.delimiter is None and re.search(
        r"(?m)^[^#\s]+ +[^\s,;]+ +\S", source.head
    ):
        options = replace(options, delimiter=" ")  # a comma may be part of a name
    cells = _cells(source, options)
    _check_reach(source, cells, 1, "a node, a relation and at least one target")
    source.report.ignored.append("the relations")
    return _stars(source, cells, options, 2)


def read_gmt(source: Source, options: Options) -> Rows:
    """Read a name, a description and the members of a set per line."""
    cells = _cells(source, _by_tabs(source, options))
    members = TextColumn("members", *cells.column(2, True), True)
    if len(cells) and not len(members.cells):
        _check_reach(
            source, cells, 0, "a name, a description and members, divided by tabs"
        )
    source.report.ignored.append("the names and descriptions")
    table = TextTable(
        [members], len(cells), False, source, cells.lines, options.text_ids
    )
    labels, (codes,) = table.encode([members], ids=False)
    return Rows(labels, codes, np.bincount(members.owners, minlength=len(cells)))


def _by_tabs(source: Source, options: Options) -> Options:
    tabbed = options.delimiter is None and any(
        "\t" in line.strip() for line in source.head.split("\n")
    )
    return replace(options, delimiter="\t") if tabbed else options


def _cells(source: Source, options: Options) -> Cells:
    check_weight_name(source, options, False)
    if not len(cells := split_cells(source, options)):
        source.warn("the file holds no rows, so the complex is empty.")
    return take_header(source, cells, replace(options, format="rows"))[1]


def _check_reach(source: Source, cells: Cells, place: int, wanted: str) -> None:
    """Refuse a line that has a cell at `place`, but none from the third on."""
    lacking = np.zeros(len(cells), bool)
    rows = cells.column(place)[1]
    lacking[slice(None) if rows is None else rows] = True
    lacking[cells.column(2, True)[1]] = False
    if lacking.any():
        row = int(lacking.argmax())
        raise source.error(
            f"{brief(cells.after(row).rows(1)[0])} is not {wanted}. Complete the line, or "
            "pass format='edgelist' if it is an edge.",
            int(cells.lines[row]),
        )


def _stars(source: Source, cells: Cells, options: Options, start: int) -> Rows:
    """Link the first cell of each line to those from `start` on."""
    centre = TextColumn("node", *cells.column(0))
    others = TextColumn("neighbours", *cells.column(start, True), True)
    table = TextTable(
        [centre, others], len(cells), False, source, cells.lines, options.text_ids
    )
    if centre.rows is not None:
        row = int(np.setdiff1d(np.arange(len(cells)), centre.rows)[0])
        raise table.error("the line does not start with a node. Correct it.", row)
    labels, (u, v) = table.encode([centre, others], ids=start == 1)
    return Rows.of_array(labels, np.column_stack([u[others.owners], v]))
