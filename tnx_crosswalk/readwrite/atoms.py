"""Lines of ids followed by attributes: AHORN, and TopoNetX's atomlist."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite.records import (
    VERSION,
    Options,
    Records,
    check_count,
    check_version,
)
from tnx_crosswalk.readwrite.source import Source

_MARKER = "tnx-crosswalk"  # an attribute of the first atom, as the format has no header
_LONGEST_LITERAL = 100_000
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:float|u?int)\d+\(([^()]*)\)")


def read_ahorn(source: Source, options: Options) -> Records:
    """Read AHORN's text, in which a line with one id declares a node."""
    records = Records()
    for place, (line, text) in enumerate(_content(source)):
        if text.startswith("{"):
            metadata = source.json(text, line)
            if (
                place
                or metadata.get("num-networks", metadata.get("_num-networks", 1)) != 1
            ):
                raise source.error(
                    "the file holds several networks. Save the one to read in a file of its own.",
                    line,
                )
            continue
        ids, brace, rest = text.partition("{")
        row = [each.strip() for each in ids.split(",")]
        if "" in row or any(len(each.split()) > 1 for each in row):
            raise source.error(
                f"{brief(ids)} is not a list of ids joined by commas. Correct the line.",
                line,
            )
        data = source.json(brace + rest, line) if brace else {}
        if len(row) == 1:
            records.nodes.setdefault(row[0], {}).update(data)
        else:
            records.rows.append(row)
            records.attributes.append(data)
    return records.typed("text" if options.text_ids else "auto")


def read_atomlist(source: Source, options: Options) -> Records:
    """Read an atomlist, whose attributes are parsed as literals and never run."""
    records, ours = Records(), {}
    for line, text in _content(source):
        ids, brace, rest = text.partition("{")
        data = _literal(source, brace + rest, line) if brace else {}
        if not (row := ids.split()):
            raise source.error(
                "the attributes belong to no ids. Correct the line.", line
            )
        if data.get("rank", len(row) - 1) != len(row) - 1 and type(data["rank"]) is int:
            raise source.error(
                f"a cell of rank {data['rank']} on {len(row)} nodes is no simplex. Export "
                "a SimplicialComplex, or rename the attribute 'rank'.",
                line,
            )
        if isinstance(data.get(_MARKER), dict):
            ours = data.pop(_MARKER)
            check_version(source, ours.get("version"))
        records.rows.append(row)
        records.attributes.append(data)
    if isinstance(ours.get("rows"), int):
        check_count(source, records.rows, ours["rows"], 1)
        if len(records.rows) == ours["rows"] and not brace:
            raise source.error(
                "the last line is cut short. Write the file again.", line
            )
    return records.typed(
        "text" if options.text_ids else str(ours.get("labels", "auto"))
    )


def _content(source: Source) -> list[tuple[int, str]]:
    return [each for each in source.lines() if not re.match(r"#(\s|$)", each[1])]


def _literal(source: Source, text: str, line: int) -> dict[Any, Any]:
    if len(text) > _LONGEST_LITERAL:
        raise source.error(
            f"the attributes take more than {_LONGEST_LITERAL:,} characters. Shorten them.",
            line,
        )
    source.check_depth(text, line)
    try:
        data = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise source.error(
            f"{brief(text)} is cut short, or is not a dictionary of plain values. Correct "
            "the line, or pass format='rows' if braces belong to the labels.",
            line,
        )
    return data


def write_atomlist(records: Records, kind: str) -> Iterator[str]:
    """Yield the lines of a file. `kind` names the type of the labels."""
    ours = {_MARKER: {"version": VERSION, "labels": kind, "rows": len(records.rows)}}
    for place, (row, data) in enumerate(
        zip(records.rows, records.attributes, strict=True)
    ):
        data = data if place else data | ours
        closed = data or place == len(records.rows) - 1  # so that a cut shows
        yield " ".join(map(str, row)) + (f" {data!r}\n" if closed else "\n")
