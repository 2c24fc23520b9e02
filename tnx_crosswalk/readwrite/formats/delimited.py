"""Tables that people make: one simplex per line, edges with more columns, or a matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, is_integer
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.formats import konect, native
from tnx_crosswalk.readwrite.formats.matrix_tables import read_if_matrix
from tnx_crosswalk.readwrite.records import Options, Records
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.tabular import rows_of_table
from tnx_crosswalk.readwrite.text.cells import Cells, release_memory, split_cells
from tnx_crosswalk.readwrite.text.columns import TextTable
from tnx_crosswalk.readwrite.text.headers import counts_columns, take_header
from tnx_crosswalk.tables import names as vocabulary


def read_delimited(source: Source, options: Options) -> Records | Rows:
    """Read a table of text."""
    if native.is_native(source):
        return native.read_rows(source, options)
    return read_cells(source, split_cells(source, options), options)


def read_cells(source: Source, cells: Cells, options: Options) -> Rows:
    """Read cells as ``options.format`` says, or else as what they show to be."""
    native.refuse_misplaced(source, cells.comments)
    declared = konect.declaration(cells)
    if (
        declared is None
        and (rows := read_if_matrix(source, cells, options)) is not None
    ):
        return rows
    if declared is not None:
        options = replace(options, format=options.format or "edgelist")
    names, cells = take_header(source, cells, options)
    if not len(cells):
        source.warn("the file holds no rows, so the complex is empty.")
        return Rows.of_labels([])
    if declared is not None:
        cells, options = declared.heed(source, cells, options)
    places = [int(k) for k in options.chosen() if is_integer(k) or str(k).isdecimal()]
    table = TextTable.of_cells(
        source, cells, names, options.text_ids, max(places, default=0) + 1
    )
    if counts_columns(names):
        table.columns, table.named = table.columns[names[0] == "" :], False
        for place, column in enumerate(table.columns):
            column.name = place
    elif names and len(table.columns) > len(names):
        _check_surplus(source, table, names, options)
    options = _with_layout(table, options)
    _check_short_lines(table, cells, options)
    del cells  # a third of the memory
    release_memory()
    return rows_of_table(table, options)


def _check_surplus(
    source: Source, table: TextTable, names: list[str], options: Options
) -> None:
    """Refuse rows that are longer than a header which says what each column is."""
    telling = len(vocabulary.node_columns(names)) < len(
        names
    ) or vocabulary.ends_of_edges(names)
    if options.chosen() or (telling and options.format != "rows"):
        row = int(min(c.owners[0] for c in table.columns[len(names) :] if len(c.cells)))
        raise table.error(
            f"it has {len(table.row(row))} cells under a header of {len(names)}. Correct "
            "it, or pass format='rows' if every cell is a node.",
            row,
        )
    table.named = bool(telling)


def _with_layout(table: TextTable, options: Options) -> Options:
    """Turn a format, and the name of a column that has none, into positions."""
    width, weight = len(table.columns), options.weight
    heads = [column.name for column in table.columns]
    layout = options.format
    if not table.named and weight not in (None, "count"):
        if str(weight).casefold() == "weight" and width > 2:
            weight = 2
        layout = layout or ("edgelist" if str(weight) == "2" else None)
    if options.columns is not None or layout not in ("rows", "edgelist"):
        return replace(options, weight=weight)
    taken = set(table.positions(options.group, "group"))
    if weight is not None and (weight != "count" or table.find("count") is not None):
        taken |= set(table.positions(weight, "weight"))
    columns = list(range(width))
    if layout == "edgelist":
        ends = vocabulary.ends_of_edges(heads) if table.named else []
        columns = ends or columns[heads[0] == "" :][:2]
    elif table.named:
        columns = [at for at in columns if not vocabulary.is_attribute(heads[at])]
    return replace(
        options, weight=weight, columns=[c for c in columns if c not in taken]
    )


def _check_short_lines(table: TextTable, cells: Cells, options: Options) -> None:
    """Refuse a line of an edge list that ends before its second node."""
    heads: list[Any] = [column.name for column in table.columns]
    if options.format == "edgelist" and options.group is None:
        needed = max(1, *table.positions(options.columns, "columns"))
    elif options.format is None and options.columns is None and table.named:
        needed = max(vocabulary.ends_of_edges(heads), default=0)
    else:
        return
    if (short := cells.sizes <= needed).any():
        row = int(np.argmax(short))
        raise table.error(
            f"{brief(table.row(row))} lacks a node, so the file may be cut short. Complete "
            "the line, or pass format='rows' if a line may hold a single node.",
            row,
        )
