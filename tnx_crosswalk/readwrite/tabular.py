"""Sending a file's table or matrix through the step that data frames take."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk.adapters.matrices import edge_rows, group_rows
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.records import Options, check_weight_name, warn_directed
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.text.columns import FileTable
from tnx_crosswalk.tables import names
from tnx_crosswalk.tables.frames import as_table
from tnx_crosswalk.tables.reading import Request, read_table
from tnx_crosswalk.tables.table import TEXT


def rows_of_table(table: FileTable, options: Options) -> Rows:
    """Read a table, and report which columns served for what."""
    found = read_table(table, Request(options.columns, options.group, options.weight))
    report, used = table.source.report, {*found.nodes, *found.groups, found.weight}
    ignored = [at for at in range(len(table.columns)) if at not in used]
    report.columns, report.group, report.ignored = (
        list(map(table.title, places))
        for places in (found.nodes, found.groups, ignored)
    )
    if found.weight is not None:
        report.weight = table.title(found.weight)
    for at in ignored[::-1] if options.weight is None else ():
        column = table.columns[at]
        if table.named and names.is_weight(column.name):
            report.unused_weight = table.title(at)
        elif (
            not table.named
            and (at, found.nodes) == (2, [0, 1])
            and TEXT not in column.kinds
        ):
            report.unused_weight = "weight"
    return found.rows


def rows_of_frame(source: Source, X: Any, options: Options) -> Rows:
    """Read a table that a library has parsed."""
    table = as_table(X)
    return rows_of_table(
        FileTable(table.columns, table.height, table.named, source), options
    )


def rows_of_matrix(
    source: Source,
    matrix: Any,
    options: Options,
    labels: Iterable[Any] | None = None,
    square: bool | None = None,
) -> Rows:
    """Read an adjacency matrix if it is `square`, by default by its shape, else groups."""
    height, width = matrix.shape
    options.limits.check(height)
    source.require_room(60.0 * (height + width))
    matrix = sp.csr_array(abs(matrix) if matrix.dtype.kind == "c" else matrix)
    matrix.sum_duplicates()
    if not np.isfinite(matrix.data).all():
        raise source.error(
            "the matrix holds NaN or infinity. Put 0 where there is no link."
        )
    if options.format in ("adjacency", "incidence"):
        square = options.format == "adjacency"
    elif not (square := height == width if square is None else square):
        source.warn(
            f"this {height:,} by {width:,} matrix was read with a row for each node and a "
            "column for each group. Pass format='incidence' to confirm."
        )
    source.report.format += f", {'adjacency' if square else 'incidence'} matrix"
    source.report.format += ", nodes from 0" if labels is None else ""
    if not square:
        check_weight_name(source, options, False)
        return group_rows(matrix, labels)
    if height != width:
        raise source.error(
            f"an adjacency matrix is square, and this is {height:,} by {width:,}. For nodes "
            "by groups, pass format='incidence'."
        )
    weighted = check_weight_name(source, options, True, bool((matrix.data != 1).any()))
    rows, directed = edge_rows(matrix, labels, weighted)
    if directed:
        warn_directed(source)
    return rows
