"""Tables that people make: one simplex per line, or an edge list with more columns."""

import re
import unicodedata

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite import native
from tnx_crosswalk.readwrite.cells import Cells, split_cells
from tnx_crosswalk.readwrite.doubts import check_strays, check_third_column
from tnx_crosswalk.readwrite.headers import ATTRIBUTE, node_columns, take_header
from tnx_crosswalk.readwrite.records import (
    Options,
    Records,
    as_number,
    check_count,
    warn_directed,
)
from tnx_crosswalk.readwrite.source import Source

_SNAP_COUNT = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")
_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\s+\w+")
_KONECT_COUNT = re.compile(r"%\s*(\d{1,18})\s+\d+\s+\d+")


def read_table(source: Source, options: Options, layout: str | None = None) -> Records:
    """Read a table whose `layout` is "rows", "edgelist", or still to be told."""
    if native.is_native(source):
        return native.read_rows(source, options)
    cells = split_cells(source, options)
    native.refuse_misplaced(source, cells.comments)
    names = take_header(source, cells, options)
    if not cells.rows:
        source.warn("the file holds no rows, so the complex is empty.")
    layout = _declared_layout(source, cells, layout)
    weight = (
        None if options.weight == "count" and "count" not in names else options.weight
    )

    width = max(map(len, cells.rows), default=0)
    columns = node_columns(names, layout)
    if columns is None and names:
        skipped = [
            c
            for c, name in enumerate(names)
            if name == weight or ATTRIBUTE.fullmatch(name)
        ]
        if skipped and layout != "edgelist":
            columns = [c for c in range(len(names)) if c not in skipped]
    if columns is None and (layout == "edgelist" or (weight and layout is None)):
        columns = [0, 1]
    if columns is None and layout is None and width > 2:
        check_third_column(source, cells)

    records = Records()
    for line, row in zip(cells.lines, cells.rows, strict=True):
        nodes = row if columns is None else [row[c] for c in columns if c < len(row)]
        nodes = [cell for cell in nodes if cell] if "" in nodes else nodes
        if columns is not None:
            _check_width(source, line, row, nodes, len(columns), names)
        records.rows.append(nodes)
    if weight and cells.rows:
        records.attributes = _weights(
            source, cells, names or _default_names(columns, width), weight
        )
    if options.text_ids:
        return records
    typed = records.typed()
    if typed is records:
        check_strays(source, cells.lines, records.rows)
        return _with_accents_alike(records)
    return typed


def _with_accents_alike(records: Records) -> Records:
    """Merge labels that differ only in how Unicode composes their accents."""
    composed = {text: unicodedata.normalize("NFC", text) for text in records.ids()}
    clash = len(set(composed.values())) < len(composed)
    return records.relabelled(composed) if clash else records


def _declared_layout(source: Source, cells: Cells, layout: str | None) -> str | None:
    """Heed what the comments of SNAP and KONECT files say."""
    konect = False
    for line, comment in cells.comments[:20]:
        if kind := _KONECT_KIND.match(comment):
            if kind[1] == "bip":
                raise source.error(
                    "this is a bipartite network, whose two columns number different "
                    "nodes. Group it into one row per simplex first.",
                    line,
                )
            if kind[1] == "asym":
                warn_directed(source)
            konect, layout = True, layout or "edgelist"
        elif count := _SNAP_COUNT.match(comment) or (
            konect and _KONECT_COUNT.match(comment)
        ):
            check_count(source, cells.rows, int(count[1]), line)
            layout = layout or "edgelist"
    return layout


def _default_names(columns: list[int] | None, width: int) -> list[str]:
    return ["source", "target", "weight"][:width] if columns else []


def _check_width(
    source: Source,
    line: int,
    row: list[str],
    nodes: list[str],
    wanted: int,
    names: list[str],
) -> None:
    if names and len(row) > len(names):
        raise source.error(
            f"it has {len(row)} cells under a header of {len(names)}. Correct it, or "
            "pass format='rows' if every cell is a node.",
            line,
        )
    if not nodes or len(nodes) < wanted == 2:
        raise source.error(
            f"{brief(row)} lacks a node, so the file may be cut short. Complete the "
            "line, or pass format='rows' if a line may hold a single node.",
            line,
        )


def _weights(
    source: Source, cells: Cells, names: list[str], weight: str
) -> list[dict[str, float]]:
    folded = [name.casefold() for name in names]
    if weight.casefold() not in folded:
        raise source.error(
            f"weight={weight!r}: there is no such column. Those present: "
            f"{', '.join(map(brief, names)) or 'none'}. A third column without a header "
            "is called 'weight', and 'count' counts the rows."
        )
    column, found = folded.index(weight.casefold()), []
    for line, row in zip(cells.lines, cells.rows, strict=True):
        text = row[column] if column < len(row) else ""
        value = as_number(text)
        if value is None or not 0 < value < float("inf"):
            raise source.error(
                f"the weight of {brief(tuple(row[:column] or row[1:]))} is {brief(text)}. It must "
                "be a positive, finite number: correct it, or leave the line out.",
                line,
            )
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise source.error(
                f"the weight {text} could have a decimal comma or a thousands "
                "separator. Write it with a decimal point, or with neither.",
                line,
            )
        found.append({weight: value})
    return found
