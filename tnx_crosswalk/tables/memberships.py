"""The weights of single memberships in a table: where they are, and whether they were used.

A long table has them in a column, beside a group and a node. An incidence matrix has them
as its entries.
"""

from dataclasses import replace

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.messages import Message, advise, mention
from tnx_crosswalk._utils.types import Array, FloatArray, Label
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.tables import vocabulary
from tnx_crosswalk.tables.matrix_layout import Matrix, find_matrix, names_row_labels
from tnx_crosswalk.tables.origin import Ambiguity
from tnx_crosswalk.tables.request import INCIDENCE, Request
from tnx_crosswalk.tables.spelling import is_word, number_of
from tnx_crosswalk.tables.table import Table

#: Where a table without a header has its weights: after two nodes, or a node and a group.
THIRD_COLUMN = 2

#: A column that rises through this many rows could name them. Fewer weights often rise.
_MIN_RISING_ROWS = 4


def incidence_matrix(table: Table, request: Request) -> Matrix | None:
    """Return the matrix whose entries ``membership=`` asks for; None if it means a column."""
    if not request.asks_for_entries or not table.width:
        return None
    stated = find_matrix(table, replace(request, format=INCIDENCE))
    if stated is None:
        return None
    body = table.below(stated.header.lines, stated.header.names)
    if _lists_links(body, stated):
        return None

    recognised = find_matrix(table, request)
    if recognised is None:
        if _could_be_long(body, stated.entries):
            return None
        return stated._replace(proven=not _could_be_simplices(body))
    # Rows and columns that are the same nodes hold no memberships, which reading then says.
    return recognised if recognised.proven else stated


def _lists_links(table: Table, matrix: Matrix) -> bool:
    """Tell whether the names of the columns, or labels that repeat, rule a `matrix` out."""
    names = [table.column_keys[at] for at in matrix.entries]
    if any(map(vocabulary.is_membership, names)) or vocabulary.ends_of_edges(names):
        return True
    labels = [] if matrix.labels is None else table.sampled(matrix.labels)
    return len(set(map(str, labels))) < len(labels)


def _could_be_long(table: Table, places: list[int]) -> bool:
    """Tell whether one of some columns has no zero and no gap, as one of weights has none."""
    for place in places:
        cells = table.sampled(place)
        if len(cells) == len(table.sample) and 0 not in map(number_of, cells):
            return True
    return False


def _could_be_simplices(table: Table) -> bool:
    """Tell whether a text has only rows of distinct integers, as a list of edges has."""
    if not table.from_text or table.names:
        return False
    return all(
        len(set(row)) == len(row) and all(map(str.isdecimal, row))
        for row in table.sample
    )


def about_labels(table: Table, found: Matrix, request: Request) -> Ambiguity | None:
    """Question numbers at the edge of a matrix, which could be either labels or weights."""
    is_guessed = bool(found.header.names) and request.header is None
    doubt = _about_header(table, found) if is_guessed else None
    return doubt or _about_first_column(table, found)


def _about_header(table: Table, found: Matrix) -> Ambiguity | None:
    """Question a header with numbers, which may be a row with a gap or a typing error."""
    corner, *names = table.column_keys
    numbers = np.array(list(map(number_of, names)))
    counts_columns = len(numbers) > 1 and (np.diff(numbers) == 1).all()
    labels = [] if found.labels is None else table.sampled(found.labels)
    has_labels = any(map(is_word, labels)) or (
        corner != "" and names_row_labels(corner)
    )
    if np.isnan(numbers).all() or counts_columns or has_labels:
        return None
    return Ambiguity(
        f"{brief(table.column_keys)} was taken for the names of the groups. Use "
        + table.origin.advice(header=found.header.lines)
        + " to confirm, or "
        + table.origin.advice(header=found.header.lines - 1)
        + " if it holds weights."
    )


def _about_first_column(table: Table, found: Matrix) -> Ambiguity | None:
    """Question a first column of integers that could name the nodes, or be a group's weights."""
    name = table.column_keys[0] if table.named else ""
    if found.labels not in (None, 0) or names_row_labels(name):
        return None
    numbers = np.array(list(map(number_of, table.sampled(0))))
    are_integers = len(numbers) == len(table.sample) and (numbers % 1 == 0).all()
    rises = len(numbers) >= _MIN_RISING_ROWS and (np.diff(numbers) > 0).all()
    if not are_integers or (found.labels is None and not rises):
        return None
    role = (
        "the weights in a group" if found.labels is None else "the labels of the nodes"
    )
    return Ambiguity(
        f"the column {name!r} was read as {role}. To settle this, put the labels of the "
        "nodes in a first column that is called 'node'."
    )


def implied_group(table: Table) -> list[int]:
    """Return the one column that is named as the groups, since memberships need groups."""
    singular = (str(name).removesuffix("s") for name in table.column_keys)
    found = [at for at, name in enumerate(singular) if vocabulary.is_group(name)]
    if len(found) == 1:
        return found
    raise table.error(
        mention("membership")
        + f" needs a line for each member of each group, or a matrix. {table.opening()} "
        "Name the column of the groups, as in "
        + table.origin.advice(group=table.option_names([0])[0] if table.width else 0)
        + ", or use "
        + table.origin.advice(format=INCIDENCE)
        + " if it has a row for each node and a column for each group."
    )


def membership_column(table: Table, request: Request, taken: list[int | None]) -> int:
    """Find the column that ``membership=`` gives. True looks among those not yet `taken`."""
    given = request.membership
    free = [at for at in range(table.width) if at not in taken]
    if not table.named and request.asks_for_entries:
        found = [at for at in free if at >= THIRD_COLUMN][:1]
    elif given is True:
        found = [at for at in free if vocabulary.is_membership(table.column_keys[at])]
    else:
        found = table.positions([given], "membership")

    if len(found) != 1:
        raise table.error(
            f"no one column holds the weights of memberships. {table.opening()} Name it "
            "with " + advise(membership=...) + ", or leave that option out."
        )
    return found[0]


def membership_weights(
    table: Table, lines: Rows, place: int, nodes: list[int], group: list[int]
) -> FloatArray:
    """Return the weight of each node in the `lines`, from the column at `place`.

    `nodes` and `group` are the columns that an error shows.
    """
    weights = table.numbers(place)
    has_no_node = lines.sizes == 0
    is_stray = has_no_node & ~np.isnan(weights)
    if is_stray.any():
        raise table.error(
            "this line has a membership weight, but no node. Complete it, or leave it out.",
            is_stray.argmax(),
        )
    is_valid = has_no_node | ((weights > 0) & (weights < np.inf))
    if is_valid.all():
        return weights[lines.owners]

    row = int(is_valid.argmin())
    shown = table.row(row, [place])
    raise table.error(
        invalid_membership(
            _one_or_all(table.row(row, nodes)),
            _one_or_all(table.row(row, group)),
            shown[0] if shown else None,
        )
        + f" The weights were read from the column {table.option_names([place])[0]!r}.",
        row,
    )


def _one_or_all(cells: list[Label]) -> Label:
    return cells[0] if len(cells) == 1 else tuple(cells)


def invalid_membership(node: Label, group: Label, value: object) -> str:
    """Say that a membership cannot have this weight. None stands for a missing one."""
    shown = "missing" if value is None else brief(value)
    return (
        f"the membership weight of {brief(node)} in the group {brief(group)} is {shown}. "
        "It must be a positive, finite number: correct it, or remove the membership."
    )


def differ(values: Array) -> bool:
    """Tell whether some numbers are not all alike. NaN counts as none."""
    numbers = values[~np.isnan(values)]
    return bool((numbers != numbers[:1]).any())


def differ_within_groups(values: FloatArray, owner: Array) -> bool:
    """Tell whether two lines with the same `owner` have different numbers. NaN counts as none."""
    is_number = ~np.isnan(values)
    values = values[is_number]
    owner = owner[is_number]
    one_of_group = np.zeros(owner.max(initial=0) + 1)
    one_of_group[owner] = values
    return bool((one_of_group[owner] != values).any())


def membership_advice(name: Label, is_closed: bool) -> Message:
    """Advise the options that take the memberships called `name`."""
    if is_closed:
        return advise(membership=name, close=False)
    return advise(membership=name)


def unused_memberships(what: str, name: Label, is_closed: bool) -> Ambiguity:
    """Question a reading that ignores the weights of memberships in `what`, called `name`."""
    return Ambiguity(
        f"the weights of single memberships, in {what}, were not used. Use "
        + membership_advice(name, is_closed)
        + " to take them, or "
        + advise(membership=False)
        + " to confirm."
    )
