"""The columns of a table of text: which cells spell integers, and which other numbers."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.labels import number_labels
from tnx_crosswalk.readwrite.records import as_integer, as_number
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.text.cells import BYTES_PER_CELL, Cells, matches
from tnx_crosswalk.readwrite.text.suspect_labels import check_suspect_labels
from tnx_crosswalk.tables.table import (
    FRACTION,
    INTEGER,
    TEXT,
    WHOLE,
    Column,
    Table,
    encode_text,
)

_NUMBER = r"^[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?$"
_SAMPLE = 2000  # cells from which a column's kinds are told
_SEPARATE = 32  # columns without a name, past which the rest share one
_BYTES_PER_LABEL = 130


def to_numbers(texts: Any) -> Array:
    """Return the numbers that Arrow texts spell, be it with a decimal comma; else NaN."""
    try:
        numbers = texts.cast(pa.float64())
    except pa.ArrowInvalid:
        spelled = pc.if_else(matches(texts, _NUMBER), texts, "nan")
        numbers = pc.replace_substring(spelled, ",", ".").cast(pa.float64())
    values = numbers.to_numpy()
    return np.where(np.isfinite(values), values, np.nan)


def to_integers(texts: Any) -> Array | None:
    """Return the integers that all Arrow texts spell plainly. "007" is a name."""
    try:
        texts[:64].cast(pa.int64())  # a failure takes as long as all the cells
        values = texts.cast(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    odd = texts.filter(pc.less(texts, "1"))  # what starts with a sign or a zero
    return values if matches(odd, "^(0|-[1-9][0-9]*)$").all() else None


class TextColumn(Column):
    """A column of a file, whose cells are text that may spell numbers."""

    @cached_property
    def integers(self) -> Array | None:
        """The cells as integers, if they all spell one."""
        if (plainly := to_integers(self.cells)) is not None:
            return plainly
        if not self.kinds <= {INTEGER, WHOLE}:
            return None
        encoded = self.cells.dictionary_encode()
        found = list(map(as_integer, encoded.dictionary.to_pylist()))
        if any(value is None or abs(value) >= 2**63 for value in found):
            return None
        return np.array(found, np.int64)[encoded.indices.to_numpy()]

    def numbers(self) -> Array:
        """Return the cells as floats, with NaN for what is no number."""
        return to_numbers(self.cells)

    @cached_property
    def kinds(self) -> set[str]:
        """The kinds of the cells, as an even sample shows them."""
        sample = np.arange(0, len(self.cells), 1 + len(self.cells) // _SAMPLE)
        return set(map(_kind, set(self.cells.take(sample).to_pylist())))


def _kind(text: str) -> str:
    if as_integer(text) is not None:
        return INTEGER if text.lstrip("-").isdigit() else WHOLE
    return TEXT if as_number(text) is None or text.isdigit() else FRACTION


@dataclass(eq=False)
class FileTable(Table):
    """A table in a file, whose messages name the file and the options of reading it."""

    source: Source
    lines: Array | None = None

    def advice(self, **options: Any) -> str:
        """Spell the options of `read_complex`."""
        if not self.named and options == {"columns": [0, 1], "weight": 2}:
            return "weight='weight'"
        everything = {"columns": list(range(len(self.columns)))}
        if self.lines is not None and len(self.columns) > 2 and options == everything:
            return "format='rows'"
        return ", ".join(f"{key}={value!r}" for key, value in options.items())

    def located(self, message: str, row: int | None) -> str:
        """Name the file, and the line or the row."""
        if row is None or self.lines is None:
            return self.source.located(
                message if row is None else f"row {row}: {message}", None
            )
        return self.source.located(message, int(self.lines[row]))


@dataclass(eq=False)
class TextTable(FileTable):
    """A table of text. Its ids are integers if all spell one, unless `text_ids`."""

    text_ids: bool = False
    may_be_matrix = False  # a matrix of text is read as one before it gets here

    @classmethod
    def of_cells(
        cls,
        source: Source,
        cells: Cells,
        names: list[str],
        text_ids: bool,
        least: int = 0,
    ) -> "TextTable":
        """Cut the cells into columns, of which at least `least` stay separate."""
        width = max(int(cells.sizes.max(initial=0)), len(names))
        separate = min(width, max(_SEPARATE, len(names), least))
        columns: list[Column] = [
            TextColumn(names[at] if at < len(names) else at, *cells.column(at))
            for at in range(separate)
        ]
        if separate < width:
            columns.append(TextColumn(separate, *cells.column(separate, True), True))
        while len(columns) > len(names) and not len(columns[-1].cells):
            columns.pop()
        return cls(columns, len(cells), bool(names), source, cells.lines, text_ids)

    def encode(
        self, columns: Sequence[Column], ids: bool = True
    ) -> tuple[Array, list[Array]]:
        """Return the distinct labels of `columns`, in order, and the codes of each."""
        sizes = [len(column.cells) for column in columns]
        integers = not self.text_ids and all(c.integers is not None for c in columns)
        if integers or not any(sizes):
            return super().encode(columns)
        self.source.require_room(
            sum(sizes) * (BYTES_PER_CELL + _BYTES_PER_LABEL)
            + 6 * sum(column.cells.nbytes for column in columns)
        )
        labels, codes = encode_text([column.cells for column in columns])
        if not self.text_ids:
            rows = (column.owners for column in columns)
            if all(as_integer(label) is not None for label in labels):  # past 64 bits
                labels, merged = number_labels(map(as_integer, labels))
                codes = merged[codes]
            elif ids:
                check_suspect_labels(
                    self, labels, codes, lambda: np.concatenate(list(rows))
                )
                labels, codes = _with_accents_alike(labels, codes)
        return labels, np.split(codes, np.cumsum(sizes)[:-1])

    def weights(self, column: Column) -> Array:
        """Return the numbers of a column of weights."""
        if (unclear := matches(column.cells, r"^[1-9]\d{0,2},\d{3}$")).any():
            at = int(unclear.argmax())
            raise self.error(
                f"the weight {column.cell(at)} could have a decimal comma or a thousands "
                "separator. Write it with a decimal point, or with neither.",
                int(column.owners[at]),
            )
        return column.numbers()


def _with_accents_alike(labels: Array, codes: Array) -> tuple[Array, Array]:
    """Merge labels that differ only in how Unicode composes their accents."""
    if unicodedata.is_normalized("NFC", "\n".join(labels)):
        return labels, codes
    composed, merged = number_labels(unicodedata.normalize("NFC", v) for v in labels)
    return (composed, merged[codes]) if len(composed) < len(labels) else (labels, codes)


def integers_of(source: Source, cells: Cells, what: str) -> Array:
    """Return all filled cells, end to end, which must be integers that are not negative."""
    column = TextColumn(what, *cells.column(0, True))
    if column.integers is not None and (column.integers >= 0).all():
        return column.integers
    at, text = next(
        (at, text)
        for at, text in enumerate(column.cells.to_pylist())
        if not re.fullmatch(r"\d{1,18}", str(as_integer(text)))
    )
    raise source.error(
        f"{brief(text)} is not {what}. Correct the line.",
        int(cells.lines[column.owners[at]]),
    )
