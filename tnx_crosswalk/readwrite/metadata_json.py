"""Turning the metadata of a complex into records that JSON can hold, for writing HIF.

A cell becomes one row for each named group that has its nodes, and one for the attributes
that belong to no group. Names and values that JSON cannot hold are written as text.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import plain, plain_list
from tnx_crosswalk._utils.types import IntArray, Label
from tnx_crosswalk.classes.complex import IndexedComplex, resolved_metadata
from tnx_crosswalk.readwrite.records import AttributeDict, Records


class _CellRow(NamedTuple):
    """One of the rows that are written for a cell: a group's name or None, and attributes."""

    name: Label
    attributes: AttributeDict


class _JsonConverter:
    """Converts names and values for JSON, and remembers which had to become text."""

    def __init__(self, group_names: Iterable[Label]) -> None:
        self.converted: set[str] = set()
        self._used_names = {name for name in group_names if type(name) is str}

    def attributes(self, data: dict[Label, object]) -> AttributeDict:
        """Return attributes with names and values that JSON can hold."""
        return {self._key(key): self._value(value, key) for key, value in data.items()}

    def group_name(self, name: Label) -> Label:
        """Return a name that HIF allows: an integer, or text that no other group has."""
        if name is None or type(name) in (int, str):
            return name
        text = self._key(name)
        while text in self._used_names:
            text += "'"
        self._used_names.add(text)
        return text

    def _key(self, name: Label) -> str:
        if not isinstance(name, str):
            self.converted.add("some names")
        return str(name)

    def _value(self, value: object, attribute: Label) -> object:
        if isinstance(value, np.ndarray) and value.ndim:
            value = plain_list(value)
        value = plain(value)

        if isinstance(value, list | tuple):
            return [self._value(item, attribute) for item in value]
        if isinstance(value, dict):
            return {
                str(key): self._value(item, attribute) for key, item in value.items()
            }
        if value is None or isinstance(value, str | int):
            return value
        if isinstance(value, float) and math.isfinite(value):
            return value

        self.converted.add(str(attribute))
        return value.isoformat() if hasattr(value, "isoformat") else str(value)


def with_metadata(K: IndexedComplex, stated: IntArray, records: Records) -> Records:
    """Add the group names, attributes and coordinates of `K` to its records.

    `records` has a row for each of the cells at the positions `stated`.
    """
    rows_by_cell = _metadata_rows(K)
    if not rows_by_cell:
        return records
    for position in stated.tolist():
        rows_by_cell.setdefault(position, [_CellRow(None, {})])

    if K.memberships is not None:
        rows_by_cell = _in_order_of_numbers(rows_by_cell)

    positions = [position for position, rows in rows_by_cell.items() for _ in rows]
    memberships = memberships_at(K, np.array(positions))
    records = replace(records, rows=[], attributes=[], memberships=memberships)
    records.names = []
    cells = K.cells_at(list(rows_by_cell))
    for cell, (position, rows) in zip(cells, rows_by_cell.items(), strict=True):
        if K.weights is not None:
            # Reading adds up the weights of a cell's rows.
            shares = _equal_shares(float(K.weights[position]), len(rows))
            for row, share in zip(rows, shares, strict=True):
                row.attributes["weight"] = share
        for row in rows:
            records.rows.append(cell)
            records.attributes.append(row.attributes)
            records.names.append(row.name)
    return records


def memberships_at(K: IndexedComplex, positions: IntArray) -> list[list[float]] | None:
    """Return the weights of the members of each cell at `positions`. A node has none."""
    if K.memberships is None:
        return None
    cells = K.cover_relation().cells
    starts = cells.searchsorted(positions, "left").tolist()
    ends = cells.searchsorted(positions, "right").tolist()
    values = K.memberships.tolist()
    return [values[start:end] for start, end in zip(starts, ends, strict=True)]


def _in_order_of_numbers(
    rows_by_cell: dict[int, list[_CellRow]],
) -> dict[int, list[_CellRow]]:
    """Order the cells so that reading gives hyperedges with the same members their numbers.

    Named groups are in the order of their input, which numbered them. The others are sorted.
    """
    named = {at: rows for at, rows in rows_by_cell.items() if rows[0].name is not None}
    return named | dict(sorted(rows_by_cell.items()))


def _metadata_rows(K: IndexedComplex) -> dict[int, list[_CellRow]]:
    """Return the rows of each cell that has metadata, by the cell's position."""
    metadata = resolved_metadata(K)
    entries = list(metadata.records())
    points = metadata.coordinates()
    if points is not None:
        position_is_taken = any("position" in data for _, _, data in entries)
        key = "coordinates" if position_is_taken else "position"
        entries += [(node, None, {key: point}) for node, point in enumerate(points)]

    converter = _JsonConverter(name for _, name, _ in entries)
    rows_by_cell: dict[int, list[_CellRow]] = {}
    for position, name, data in entries:
        row = _CellRow(converter.group_name(name), converter.attributes(data))
        rows = rows_by_cell.setdefault(position, [])
        _add_row(rows, row, is_node=position < len(K.labels))

    if converter.converted:
        warn(
            f"JSON cannot hold {brief(sorted(converter.converted))} as they are, so they "
            "were written as text."
        )
    return rows_by_cell


def _add_row(rows: list[_CellRow], new: _CellRow, is_node: bool) -> None:
    """Add a row to those of a cell. One without a name joins an earlier row if it can."""
    if new.name is None:
        # HIF keeps a node's attributes apart from those of a group of that one node.
        hosts = [row for row in rows if row.name is None or not is_node]
        if hosts and hosts[0].attributes.keys().isdisjoint(new.attributes):
            hosts[0].attributes.update(new.attributes)
            return
    rows.append(new)


def _equal_shares(weight: float, count: int) -> list[float]:
    """Divide a weight into `count` parts. The last makes up for the rounding of the others."""
    shares = [weight / count] * (count - 1)
    return [*shares, weight - sum(shares)]
