"""The table step: which columns hold what, and the rows of nodes that they make."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.tables import ambiguity, names
from tnx_crosswalk.tables.frames import exploded
from tnx_crosswalk.tables.table import Table


@dataclass(frozen=True)
class Request:
    """The user's choice of columns, each by name or by position."""

    columns: Any = None
    group: Any = None
    weight: Any = None


@dataclass(frozen=True)
class Reading:
    """The rows of a table, and the positions of the columns that made them."""

    rows: Rows
    nodes: list[int]
    groups: list[int]
    weight: int | None
    count: bool

    def to_complex(self, limits: Limits, cliques: bool = False) -> IndexedComplex:
        """Close the rows."""
        return self.rows.to_complex(limits, count=self.count, cliques=cliques)


def read_table(table: Table, request: Request) -> Reading:
    """Turn a table into rows, or say which option would settle what it means."""
    if not table.columns:
        return Reading(Rows.of_labels([]), [], [], None, False)
    groups = table.positions(request.group, "group")
    count = request.weight == "count" and table.find("count") is None
    weight = None
    if request.weight is not None and not count:
        (weight,) = table.positions([request.weight], "weight")
    taken = [*groups, weight]
    if request.columns is None:
        nodes, sure = _node_columns(table, taken, bool(groups))
    else:
        nodes, sure = table.positions(request.columns, "columns"), True
    if not nodes or set(nodes) & set(taken):
        raise table.error(
            f"it needs a column of nodes that is neither the group nor the weight. "
            f"{table.opening()} Name it with columns=."
        )

    columns = [table.columns[at] for at in nodes]
    if len(nodes) == 1 and not groups and {"tuple", "frozenset"} & columns[0].kinds:
        columns = [exploded(columns[0])]
    questioned = request.columns is None and not groups and table.height
    if questioned and len(nodes) > 2 and not sure:
        ambiguity.refuse_other_kinds(table, nodes)
    labels, codes = table.encode(columns)
    if questioned:
        if len(nodes) == 2:
            ambiguity.check_pairs(table, nodes, codes)
        elif len(nodes) > 2 and not sure:
            ambiguity.check_wide(table, nodes, labels, codes)
        ambiguity.check_values(table, nodes)

    weights = None if weight is None else _weights(table, weight, nodes)
    if not groups and all(column.rows is None for column in columns):
        rows = Rows.of_array(labels, np.column_stack(codes))
    else:
        owner = _group_of_each_row(table, groups) if groups else np.arange(table.height)
        members = np.concatenate([owner[column.owners] for column in columns])
        total = int(owner.max(initial=-1)) + 1
        rows = Rows.of_memberships(labels, members, np.concatenate(codes), total)
        if groups and weights is not None:
            weights = _weight_of_each_group(table, weights, owner, total)
    return Reading(replace(rows, weights=weights), nodes, groups, weight, count)


def _node_columns(
    table: Table, taken: list[int | None], grouped: bool
) -> tuple[list[int], bool]:
    """Return the columns of nodes, and whether the header vouches for them."""
    free = [at for at in range(len(table.columns)) if at not in taken]
    heads = [table.columns[at].name for at in free]
    if table.named and (declared := names.declared_nodes(heads)):
        if len(declared) > 2:
            ambiguity.refuse_matrix(table)
        return [free[at] for at in declared], True
    lists = [at for at in free if table.columns[at].lists]
    if table.named and len(lists) == 1:
        return lists, True
    if not grouped:
        ambiguity.refuse_matrix(table)
    nodes = [free[at] for at in names.node_columns(heads)] if table.named else free
    usual = [at for at in nodes if names.is_node(table.columns[at].name)]
    if len(usual) == 1 and (grouped or table.columns[usual[0]].kinds == {"tuple"}):
        return usual, True
    if grouped and len(nodes) > 1:
        example = table.advice(
            group=table.title(taken[0] or 0), columns=[table.title(nodes[0])]
        )
        raise table.error(
            f"several columns could hold the members. {table.opening()} Name them, as in "
            f"{example}."
        )
    if table.named:
        ambiguity.check_names(table, nodes)
    return nodes, False


def _weights(table: Table, place: int, nodes: list[int]) -> Array:
    column, weights = table.columns[place], np.full(table.height, np.nan)
    if not column.lists:
        weights[column.owners] = table.weights(column)
    if (valid := (weights > 0) & (weights < np.inf)).all():
        return weights
    row = int(valid.argmin())
    shown = table.row(row, [place])
    raise table.error(
        f"the weight of {brief(tuple(table.row(row, nodes)))} is "
        f"{brief(shown[0]) if shown else 'missing'}. It must be a positive, finite "
        "number: correct it, or leave the line out.",
        row,
    )


def _group_of_each_row(table: Table, groups: list[int]) -> Array:
    owner = np.zeros(table.height, np.int64)
    for number, place in enumerate(groups):
        column = table.columns[place]
        if column.rows is not None:
            counts = np.bincount(column.rows, minlength=table.height)
            raise table.error(
                f"each line needs one group in column {table.title(place)!r}. Correct "
                "the line, or leave it out.",
                int(np.argmax(counts != 1)),
            )
        labels, (codes,) = table.encode([column], ids=False)
        owner = owner * len(labels) + codes
        owner = np.unique(owner, return_inverse=True)[1] if number else owner
    return owner


def _weight_of_each_group(
    table: Table, weights: Array, owner: Array, total: int
) -> Array:
    shared = np.ones(total)
    shared[owner] = weights
    if (differs := shared[owner] != weights).any():
        raise table.error(
            "the lines of one group have different weights, and a simplex has one. Give "
            "each line the weight of its group, or leave out weight=.",
            int(differs.argmax()),
        )
    return shared
