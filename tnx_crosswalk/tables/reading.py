"""Building the rows of nodes that a decision calls for, and accounting for all else."""

from dataclasses import replace

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.interop import plain_list
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.memberships import Memberships
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.tables import label_checks, memberships, rules, vocabulary
from tnx_crosswalk.tables.columns import is_list, rows_of
from tnx_crosswalk.tables.decision import ColumnRoles, decide
from tnx_crosswalk.tables.frames import Frame
from tnx_crosswalk.tables.ids import typed_ids
from tnx_crosswalk.tables.matrices import Matrix, read_matrix
from tnx_crosswalk.tables.merging import merged
from tnx_crosswalk.tables.origin import NO_ROWS, Ambiguity
from tnx_crosswalk.tables.request import Request
from tnx_crosswalk.tables.spelling import is_word, number_of
from tnx_crosswalk.tables.table import Table
from tnx_crosswalk.tables.times import event_times


def read_table(
    table: Table, request: Request, decision: ColumnRoles | Matrix | None = None
) -> Rows:
    """Return the rows that a table holds, and account for the rest to its origin."""
    decision = decision or decide(table, request)
    origin = table.origin
    count, names, header_ambiguity = decision.header
    ambiguities: list[Ambiguity] = []
    if count:
        last = table.lines[count - 1]
        origin.report.skipped.append(f"the title or header, to line {last}")
    title_lines = count - bool(names)
    if title_lines > 0 and not header_ambiguity:
        titles = table.rows(title_lines)
        origin.note(f"skipped the title {brief(titles)}.", table.where(0))

    table = table.below(count, names)
    if isinstance(decision, Matrix):
        rows = read_matrix(table, decision, request, ambiguities)
    elif len(table):
        rows = _simplices(table, decision, request, ambiguities)
    else:
        rows = Rows.of_labels([])
        if request.takes_memberships:
            rows = replace(rows, memberships=Memberships.of_values([]))
        if table.from_text:
            empty = Ambiguity(NO_ROWS)
            ambiguities.append(empty)
    if header_ambiguity:
        ambiguities.append(header_ambiguity)
    if ambiguities:
        origin.warn(*merged(origin, ambiguities))
    if len(table) and not isinstance(decision, Matrix):
        _account(table, decision, request)
    return rows.with_notes(*origin.report.notes)


def _simplices(
    table: Table, roles: ColumnRoles, request: Request, ambiguities: list[Ambiguity]
) -> Rows:
    """Return the rows of a table of nodes, below its header, and add to `ambiguities`."""
    rows = _members(table, roles, request)
    # Where no column was chosen, the labels are odd for that reason alone.
    unchosen = rules.listed_members(table, roles, request)
    listed = unchosen or label_checks.about_lists(table, roles, request)
    stray = None
    if table.from_text and not request.text_ids:
        rows, stray = typed_ids(table, rows, not listed or len(roles.nodes) == 1)
    if roles.weight is not None:
        rows = replace(rows, weights=_weights(table, roles.weight, roles.nodes))
    if len(rows.codes):
        # Each of these makes the later ones likely, so only the first is reported.
        cause = listed or rules.question(table, roles, request, rows) or stray
        cause = cause or label_checks.about_lone_nodes(table, roles, request, rows)
        if cause:
            ambiguities.append(cause)
        ambiguities += label_checks.question(table, roles, request, rows)
    elif roles.nodes and not request.simplices_by_contract:
        ambiguities.append(
            Ambiguity(
                f"the columns {brief(table.option_names(roles.nodes))} hold no nodes, so "
                "the complex is empty. Name those that do with "
                + advise(columns=...)
                + "."
            )
        )

    if roles.time is not None:
        until = None if roles.until is None else table.column(roles.until)
        times, ends = event_times(
            table.column(roles.time),
            until,
            len(table),
            table.error,
            request.date_format,
        )
        rows = replace(rows, times=times, ends=ends)
    if roles.group:
        integers = table.from_text and not request.text_ids
        owner, names = _groups(table, roles.group, integers, ambiguities)
        rows = _grouped(table, roles, request, rows, owner, names)
        unused = _unused_memberships(table, roles, request, owner)
        if unused:
            ambiguities.append(unused)
    return rows


def _grouped(
    table: Table,
    roles: ColumnRoles,
    request: Request,
    lines: Rows,
    owner: Array,
    names: Array,
) -> Rows:
    """Join the `lines` of each group into one row. `owner` is the group of each line."""
    values = None
    if roles.membership is not None:
        weights = memberships.membership_weights(
            table, lines, roles.membership, roles.nodes, roles.group
        )
        values = Memberships(weights)
    rows = Rows.of_memberships(
        lines.labels, owner[lines.owners], lines.codes, len(names), values
    )

    unweighted = "leave out " + mention(weight=...)
    if roles.weight is not None and roles.membership is None:
        [name] = table.option_names([roles.weight])
        unweighted += (
            ". If they are the weights of single memberships, use "
            + memberships.membership_advice(name, request.limits.close)
            + " in its place"
        )
    regrouped = "add that column to " + advise(group=...)
    return replace(
        rows,
        names=names,
        weights=_shared(table, owner, lines.weights, "weights", unweighted),
        times=_shared(table, owner, lines.times, "times", regrouped),
        ends=_shared(table, owner, lines.ends, "times", regrouped),
    )


def _unused_memberships(
    table: Table, roles: ColumnRoles, request: Request, owner: Array
) -> Ambiguity | None:
    """Question the first ignored column that holds weights which differ within a group."""
    if request.membership is not None:
        return None
    for at in roles.ignored:
        is_declared = request.declares_weights and at == memberships.THIRD_COLUMN
        if not is_declared and not vocabulary.is_membership(table.column_keys[at]):
            continue
        values = table.column(at).by_row(len(table))
        if memberships.differ_within_groups(values, owner):
            [name] = table.option_names([at])
            return memberships.unused_memberships(
                f"the column {name!r}", name, request.limits.close
            )
    return None


def _members(table: Table, decision: ColumnRoles, request: Request) -> Rows:
    """Return the nodes of each line."""
    nodes = decision.nodes
    integers = table.from_text and not request.text_ids
    if request.split:
        columns = [table.column(at).split(request.split) for at in nodes]
        return rows_of(columns, len(table), integers)
    alone = isinstance(table, Frame) and len(nodes) == 1 and not decision.group
    # Here tuples list members too, though they are labels elsewhere.
    if alone and any(map(is_list, table.sampled(nodes[0]))):
        column = table.column(nodes[0])
        return rows_of([column if column.lists else column.exploded()], len(table))
    return table.encode(nodes, integers)


def _account(table: Table, decision: ColumnRoles, request: Request) -> None:
    """Report which columns served for what."""
    report = table.origin.report
    report.columns = table.option_names(decision.nodes)
    report.group = table.option_names(decision.group)
    table.origin.ignore("the columns", table.option_names(decision.ignored))
    if decision.weight is not None:
        (report.weight,) = table.option_names([decision.weight])
    if decision.membership is not None:
        (report.membership,) = table.option_names([decision.membership])
    report.roles = _roles_by_name(table, decision)
    if request.weight is None:
        _account_for_weights(table, decision)


def _roles_by_name(table: Table, decision: ColumnRoles) -> dict[str, str]:
    """Return the role of each column. Long rows without a header end in a range of nodes."""
    roles = dict.fromkeys(range(table.width), "ignored")
    roles |= dict.fromkeys(decision.nodes, "node")
    roles |= dict.fromkeys(decision.group, "group")
    single = {
        "weight": decision.weight,
        "membership": decision.membership,
        "time": decision.time,
        "until": decision.until,
    }
    roles |= {at: role for role, at in single.items() if at is not None}

    start = table.width
    while not table.named and start and roles[start - 1] == "node":
        start -= 1
    if table.width - start <= 2:
        start = table.width
    names = map(str, table.option_names(range(start)))
    by_name = dict(zip(names, roles.values(), strict=False))
    if start < table.width:
        by_name[f"{start}:"] = "node"
    return by_name


def _account_for_weights(table: Table, decision: ColumnRoles) -> None:
    """Report the first ignored column that seems to hold weights, and offer it if it can."""
    origin = table.origin
    for at in decision.ignored:
        if decision.group and not _could_weigh(table, at, decision.group):
            # Weights that differ within a group are those of its memberships.
            continue
        if vocabulary.is_weight(table.column_keys[at]):
            (origin.report.unused_weight,) = table.option_names([at])
            if _could_weigh(table, at, decision.group):
                origin.offer_weights(origin.report.unused_weight)
            return

        third = not table.named and (at, decision.nodes) == (
            memberships.THIRD_COLUMN,
            [0, 1],
        )
        if third and not any(map(is_word, table.sampled(at))):
            origin.report.unused_weight = "weight"
            # Without a name it could as well hold times or classes.
            if _could_weigh(table, at, decision.group):
                origin.note(
                    "if the third column holds weights, "
                    + advise(weight="weight")
                    + " takes them."
                )
            return


def _could_weigh(table: Table, place: int, group: list[int]) -> bool:
    """Tell whether each of the first rows has a positive number, the same within a group."""
    cells = table.sampled(place)
    if len(cells) < len(table.sample):
        return False
    weights = list(map(number_of, cells))
    if not all(0 < weight < np.inf for weight in weights):
        return False
    if not group:
        return True

    names = [str([row[at : at + 1] for at in group]) for row in table.sample]
    return len(set(zip(names, weights, strict=True))) == len(set(names))


def _weights(table: Table, place: int, nodes: list[int]) -> Array:
    weights = table.numbers(place)
    valid = (weights > 0) & (weights < np.inf)
    if not valid.all():
        row = int(valid.argmin())
        shown = table.row(row, [place])
        raise table.error(
            f"the weight of {brief(tuple(table.row(row, nodes)))} is "
            f"{brief(shown[0]) if shown else 'missing'}. It must be a positive, finite "
            "number: correct it, or leave the line out.",
            row,
        )
    return weights


def _groups(
    table: Table, group: list[int], integers: bool, ambiguities: list[Ambiguity]
) -> tuple[Array, Array]:
    """Return the group of each line, and the names: of several columns, a tuple."""
    owner = np.zeros(len(table), np.int64)
    parts = []
    for number, place in enumerate(group):
        found = rows_of([table.column(place)], len(table), integers)
        if integers:
            found, ambiguity = typed_ids(table, found, False)
            if ambiguity:
                ambiguities.append(ambiguity)
        if (found.sizes != 1).any():
            row = int((found.sizes != 1).argmax())
            raise table.error(
                f"each line needs one group in column {table.option_names([place])[0]!r}. Correct "
                "the line, or leave it out.",
                row,
            )
        owner = owner * len(found.labels) + found.codes
        if number:
            owner = np.unique(owner, return_inverse=True)[1]
        parts.append(found)
    if len(parts) == 1:
        return owner, found.labels
    lines = np.unique(owner, return_index=True)[1]
    names = zip(
        *(plain_list(each.labels[each.codes[lines]]) for each in parts), strict=True
    )
    return owner, np.fromiter(names, object, len(lines))


def _shared(
    table: Table, owner: Array, values: Array | None, what: str, remedy: str
) -> Array | None:
    """Return the one value that the lines of each group have."""
    if values is None:
        return None
    lines = np.zeros(owner.max() + 1, int)
    lines[owner] = np.arange(len(owner))
    differs = values[lines[owner]] != values
    if differs.any():
        row = int(differs.argmax())
        raise table.error(
            f"the lines of one group have different {what}, and a simplex has one. Give each "
            "line that of its group, or " + remedy + ".",
            row,
        )
    return values[lines]
