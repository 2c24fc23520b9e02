"""A table as columns of arrays, whatever it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.checks import as_float, brief, is_integer, is_number, warn
from tnx_crosswalk._utils.interop import plain, plain_list
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.labels import (
    encode_integers,
    encode_rows,
    number_labels,
    whole_numbers,
)
from tnx_crosswalk.exceptions import InvalidInputError

#: The kinds of cells. `WHOLE` is an integer written as a float.
INTEGER, WHOLE, FRACTION, TEXT = "integer", "whole", "fraction", "text"


@dataclass(eq=False)
class Column:
    """The cells that are not missing: an Arrow array of text, or a NumPy array.

    `rows` gives the row of each, ascending, or is None if every row has one. In a column
    of `lists`, a row may have several.
    """

    name: Any
    cells: Any
    rows: Array | None = None
    lists: bool = False

    @property
    def owners(self) -> Array:
        """The row of each cell."""
        return np.arange(len(self.cells)) if self.rows is None else self.rows

    @cached_property
    def integers(self) -> Array | None:
        """The cells as integers, if they all are such."""
        if len(self.cells) == 0:
            return np.empty(0, np.int64)
        if not isinstance(self.cells, np.ndarray):
            return None
        if self.cells.dtype.kind == "f":
            return whole_numbers(self.cells)
        fit = self.cells.dtype.kind in "iu" and self.cells.max() < 2**63
        return self.cells.astype(np.int64, copy=False) if fit else None

    def numbers(self) -> Array:
        """Return the cells as floats, with NaN for what is no number."""
        if not isinstance(self.cells, np.ndarray):
            return np.full(len(self.cells), np.nan)
        if self.cells.dtype.kind in "iuf":
            return self.cells.astype(float)
        return np.fromiter(map(as_float, self.cells), float, len(self.cells))

    @cached_property
    def kinds(self) -> set[str]:
        """The kinds of the cells."""
        kind = self.cells.dtype.kind if isinstance(self.cells, np.ndarray) else "U"
        if kind == "O":
            return set(map(_kind_of, self.cells))
        if kind == "f":
            return {WHOLE if (self.cells == np.rint(self.cells)).all() else FRACTION}
        return {INTEGER if kind in "iu" else TEXT if kind == "U" else kind}

    def cell(self, place: int) -> Any:
        """Return one cell as Python's own value."""
        one = self.cells[place : place + 1]
        return (plain_list(one) if isinstance(one, np.ndarray) else one.to_pylist())[0]


def _kind_of(cell: Any) -> str:
    if is_number(cell):
        return INTEGER if is_integer(cell) else FRACTION
    return TEXT if isinstance(cell, str) else type(cell).__name__


@dataclass(eq=False)
class Table:
    """Columns of one `height`. They are `named`, or else only numbered."""

    columns: list[Column]
    height: int
    named: bool
    may_be_matrix: ClassVar[bool] = True

    def encode(
        self, columns: Sequence[Column], ids: bool = True
    ) -> tuple[Array, list[Array]]:
        """Return the distinct labels of `columns`, in order, and the codes of each.

        `ids` says that they are the ids of nodes, among which odd ones are suspect.
        """
        ends = np.cumsum([len(column.cells) for column in columns])[:-1]
        used = [column for column in columns if len(column.cells)]
        if all(column.integers is not None for column in used):
            labels, codes = encode_integers(
                np.concatenate([np.empty(0, np.int64), *(c.integers for c in used)])
            )
        elif not any(isinstance(column.cells, np.ndarray) for column in used):
            labels, codes = encode_text([column.cells for column in used])
        else:
            parts = list(map(_encode_alone, used))
            labels, merged = number_labels(v for own, _ in parts for v in own)
            starts = np.cumsum([0] + [len(own) for own, _ in parts])
            codes = merged[
                np.concatenate(
                    [c + s for (_, c), s in zip(parts, starts, strict=False)]
                )
            ]
        return labels, np.split(codes, ends)

    def weights(self, column: Column) -> Array:
        """Return the numbers of a column of weights."""
        return column.numbers()

    def positions(self, given: Any, option: str) -> list[int]:
        """Find the columns that an option gives, each by its name or else its position."""
        if given is None:
            return []
        single = isinstance(given, str) or not isinstance(given, Iterable)
        if single or (isinstance(given, tuple) and self.find(given) is not None):
            given = [given]
        return list(dict.fromkeys(self._position(plain(key), option) for key in given))

    def _position(self, key: Any, option: str) -> int:
        if (found := self.find(key)) is not None:
            return found
        place = int(key) if isinstance(key, str) and key.isdecimal() else key
        if is_integer(place) and -len(self.columns) <= place < len(self.columns):
            return int(place % len(self.columns))
        raise self.error(
            f"{option}={brief(key)}: there is no such column. {self.opening()} Give a "
            "column's name, or its position from 0."
        )

    def find(self, name: Any) -> int | None:
        """Return the position of the column of this name, whatever its case."""
        heads = [column.name for column in self.columns]
        found = [at for at, head in enumerate(heads) if head == name]
        if not found and isinstance(name, str):
            folded = [str(head).casefold().lstrip("#") for head in heads]
            wanted = name.casefold().lstrip("#")
            found = [at for at, head in enumerate(folded) if head == wanted]
        if len(found) > 1:
            raise self.error(
                f"the columns {found} are all called {name!r}. Give the position of one."
            )
        return found[0] if found else None

    def title(self, place: int) -> Any:
        """Return what names a column in the options: its name, or else its position."""
        names = [column.name for column in self.columns]
        own = self.named and names[place] != "" and names.count(names[place]) == 1
        return names[place] if own else place

    def row(self, number: int, places: Sequence[int] | None = None) -> list[Any]:
        """Return the cells of one row, in all columns or in those at `places`."""
        columns = self.columns if places is None else [self.columns[p] for p in places]
        return [
            column.cell(place)
            for column in columns
            for place in range(*np.searchsorted(column.owners, [number, number + 1]))
        ]

    def advice(self, **options: Any) -> str:
        """Spell how the user passes these options."""
        listed = ", ".join(f"{key}={value!r}" for key, value in options.items())
        return f"from_table(X, {listed})"

    def located(self, message: str, row: int | None) -> str:
        """Say where in the table `message` applies."""
        return f"{'The table' if row is None else f'Row {row} of the table'}: {message}"

    def error(self, message: str, row: int | None = None) -> InvalidInputError:
        """Return an error that names the place."""
        return InvalidInputError(self.located(message, row))

    def warn(self, message: str, row: int | None = None) -> None:
        """Give a warning that names the place."""
        warn(self.located(message, row))

    def opening(self) -> str:
        """Show how the table begins."""
        if self.named:
            return f"Its columns are {brief([column.name for column in self.columns])}."
        return f"Its first row is {brief(self.row(0))}."


def encode_text(arrays: Sequence[Any]) -> tuple[Array, Array]:
    """Return the sorted labels of some Arrow arrays of text, and their codes end to end."""
    import pyarrow as pa
    import pyarrow.compute as pc

    chunks = [part for each in arrays for part in getattr(each, "chunks", [each])]
    if len({chunk.type for chunk in chunks}) > 1:
        chunks = [chunk.cast(pa.large_string()) for chunk in chunks]
    encoded = pc.dictionary_encode(pa.chunked_array(chunks))
    distinct = encoded.chunks[-1].dictionary
    order = pc.sort_indices(distinct)  # UTF-8 sorts as Python's strings do
    code = np.empty(len(order), np.int32)
    code[order.to_numpy()] = np.arange(len(order), dtype=np.int32)
    codes = np.concatenate([code[part.indices.to_numpy()] for part in encoded.chunks])
    return distinct.take(order).to_numpy(zero_copy_only=False), codes


def _encode_alone(column: Column) -> tuple[list[Any], Array]:
    cells = column.cells if column.integers is None else column.integers
    if not isinstance(cells, np.ndarray):
        labels, codes = encode_text([cells])
    elif cells.dtype == object:
        labels, codes = encode_rows([cells], arbitrary=column.lists)
    else:
        labels, codes = np.unique(cells, return_inverse=True)
    return plain_list(labels), codes
