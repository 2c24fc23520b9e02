"""Writing a result to standard output, as a table, CSV or JSON."""

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeAlias

import numpy as np

from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.spreadsheets import as_text_cell
from tnx_crosswalk.classes.frames import shortened
from tnx_crosswalk.classes.numbered import NumberedCell, number_suffix
from tnx_crosswalk.cli.messages import printable
from tnx_crosswalk.cli.quoting import joined, quoted

#: A result of one row: a value for each name.
Record: TypeAlias = dict[str, object]

#: The floats that show two decimals, where six digits would soon need an exponent. From the
#: upper end on, a float has no decimals left to show.
_FIXED_POINT_FROM = 1e3
_FIXED_POINT_BELOW = 1e15

#: The names of groups that a table shows for one cell, so that a row fits on a line.
_MAX_NAMES_SHOWN = 4

#: The room that a stream leaves for a float, since later ones are unknown: that of 0.000123456.
_FLOAT_WIDTH = 11


@dataclass(frozen=True)
class ResultTable:
    """Rows under named columns. A tuple in a row is a cell of the complex."""

    columns: list[str]
    rows: Iterable[Sequence[object]]


@dataclass(frozen=True)
class ResultStream:
    """Records that take time to compute, and so are written one by one.

    A record may lack some of the `columns`. Only JSON has a place for any others.
    """

    columns: list[str]
    records: Iterable[Record]


class GroupNames(list[object]):
    """The names of the groups that share a cell."""


def show(result: ResultTable | ResultStream | Record, form: str) -> None:
    """Write a table or a record in the `form` "table", "csv" or "json"."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file of CSV keeps every label. A terminal spells out what it cannot show.
        is_csv_file = form == "csv" and not sys.stdout.isatty()
        encoding = "utf-8" if is_csv_file else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")

    if isinstance(result, ResultTable):
        _show_table(result, form)
    elif isinstance(result, ResultStream):
        _show_stream(result, form)
    else:
        _show_record(result, form)
    sys.stdout.flush()


def _show_table(table: ResultTable, form: str) -> None:
    if form == "csv":
        sys.stdout.write(_csv_line(table.columns))
        sys.stdout.writelines(map(_csv_line, table.rows))
    elif form == "json":
        records = (dict(zip(table.columns, row, strict=True)) for row in table.rows)
        sys.stdout.writelines(_json_lines(records))
    else:
        _show_aligned([table.columns, *table.rows])


def _show_record(record: Record, form: str) -> None:
    if form == "csv":
        _show_table(ResultTable(list(record), [list(record.values())]), form)
    elif form == "json":
        print(json.dumps(_jsonable(record), indent=2))
    else:
        rows = []
        for name, value in record.items():
            if name == "notes" and isinstance(value, list):
                rows += [("note", note) for note in value]
            else:
                rows.append((name.replace("_", " "), _text(value)))
        _show_aligned(rows)


def _show_stream(stream: ResultStream, form: str) -> None:
    if form == "json":
        blank = dict.fromkeys(stream.columns)
        lines = _json_lines(blank | record for record in stream.records)
    elif form == "csv":
        lines = map(_csv_line, chain([stream.columns], _rows_of(stream)))
    else:
        lines = _aligned_lines(stream.columns, _rows_of(stream))
    for line in lines:
        sys.stdout.write(line)
        sys.stdout.flush()


def _rows_of(stream: ResultStream) -> Iterator[Sequence[object]]:
    for record in stream.records:
        for name in sorted(record.keys() - stream.columns):
            warn(f"only some results have {name!r}. To see it, pass --output json.")
        yield [record.get(column) for column in stream.columns]


def _json_lines(records: Iterable[Record]) -> Iterator[str]:
    """Spell a list with one object to a line, without holding them all."""
    yield "["
    separator = ""
    for record in records:
        yield f"{separator}\n  {json.dumps(_jsonable(record))}"
        separator = ","
    yield "\n]\n"


def _aligned_lines(
    columns: list[str], rows: Iterator[Sequence[object]]
) -> Iterator[str]:
    """Align rows as they come. The first sets the columns, which widen where they must."""
    first = next(rows, None)
    if first is None:
        yield "  ".join(map(printable, columns)) + "\n"
        return

    pads = [str.rjust if isinstance(v, int | float) else str.ljust for v in first]
    widths = [
        _FLOAT_WIDTH if isinstance(value, float) else len(_text(value, short=True))
        for value in first
    ]
    for row in chain([columns, first], rows):
        cells = []
        for place, value in enumerate(row):
            text = printable(_text(value, short=True))
            widths[place] = max(widths[place], len(text))
            cells.append(pads[place](text, widths[place]))
        yield "  ".join(cells).rstrip() + "\n"


def _show_aligned(rows: Sequence[Sequence[object]]) -> None:
    columns = [_padded(column) for column in zip(*rows, strict=True)]
    for row in zip(*columns, strict=True):
        print("  ".join(row).rstrip())


def _padded(column: Sequence[object]) -> list[str]:
    """Return a column as texts of one width. A column of numbers is set to the right."""
    texts = [printable(_text(value, short=True)) for value in column]
    width = max(map(len, texts))
    last = next((value for value in reversed(column) if value is not None), None)
    pad = str.rjust if isinstance(last, int | float) else str.ljust
    return [pad(text, width) for text in texts]


def _text(value: object, short: bool = False) -> str:
    """Spell a value. If `short`, leave out most of a long cell or list of names."""
    if isinstance(value, float):
        is_large = _FIXED_POINT_FROM <= abs(value) < _FIXED_POINT_BELOW
        return format(value, ".2f" if is_large else ".6g")
    if isinstance(value, tuple) and short:
        labels = [quoted(str(label)) for label in value]
        return shortened(labels, separator=",") + number_suffix(value)
    if isinstance(value, tuple):
        return joined(value) + number_suffix(value)
    if isinstance(value, list):
        return _list_text(value, short)
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_text(item, short)}" for key, item in value.items())
    return "" if value is None else str(value)


def _list_text(values: list[object], short: bool) -> str:
    if isinstance(values, GroupNames):
        names = [str(name) for name in values]
        return shortened(names, _MAX_NAMES_SHOWN, "; ") if short else "; ".join(names)

    may_hold_spaces = any(isinstance(value, str | list) for value in values)
    separator = "; " if may_hold_spaces else " "
    return separator.join(_text(value, short) for value in values)


def _csv_line(row: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(
        value if isinstance(value, int | float) else as_text_cell(_text(value))
        for value in row
    )
    # The writer keeps its own CRLF, since only then does it quote both characters.
    return line.getvalue().removesuffix("\r\n") + "\n"


def _jsonable(value: object) -> object:
    """Return what JSON can hold. It has no infinity, which becomes the text "inf"."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else repr(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, NumberedCell):
        return {"nodes": _jsonable(tuple(value)), "number": value.number}
    if isinstance(value, Mapping):
        return {_text(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_jsonable(item) for item in value]
    return str(value)
