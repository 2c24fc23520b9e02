"""From the `Records` of a file to `Rows`, with weights and times from their attributes."""

import math
from dataclasses import replace
from itertools import chain, islice
from typing import cast

import numpy as np

from tnx_crosswalk._utils.checks import as_float, brief
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.adapters.records import rows_with_attributes
from tnx_crosswalk.classes.memberships import Memberships
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.records import Options, Records
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.columns import Column, column_of
from tnx_crosswalk.tables.times import event_times
from tnx_crosswalk.tables.vocabulary import is_time, is_weight

#: The records whose attribute must be positive before it is offered as the weight. More
#: would slow down reading for the sake of a note.
_SAMPLED_RECORDS = 1000


def rows_of_records(source: Source, records: Records, options: Options) -> Rows:
    """Encode the records of a file, and report the attributes that were not used."""
    names = list(dict.fromkeys(chain.from_iterable(records.attributes)))
    weight = options.weight
    if weight is None and records.weighted and "weight" in names:
        weight = "weight"
    _report_attributes(source, records, names, weight)

    is_timed = options.time is not None
    # Events are closed or not as the user says, whatever the file was written from.
    is_hypergraph = records.hypergraph and not is_timed
    limits = replace(options.limits, close=False) if is_hypergraph else options.limits
    rows = rows_with_attributes(
        records.rows,
        records.attributes,
        records.nodes,
        cast(str | None, weight),
        limits,
        names=records.names,
    )
    if records.memberships is not None:
        values = np.fromiter(chain.from_iterable(records.memberships), float)
        rows = replace(rows, memberships=Memberships(values))
    if is_timed:
        return _with_times(source, records, rows, names, options)
    return replace(rows, kind="hypergraph") if is_hypergraph else rows


def _with_times(
    source: Source, records: Records, rows: Rows, names: list[Label], options: Options
) -> Rows:
    """Give the `rows` of some records their times, from the attributes with these `names`."""
    present = f"its rows have the attributes {brief(names)}"
    # True stands for the attribute that is named as a time.
    candidates = (
        list(filter(is_time, names)) if options.time is True else [options.time]
    )
    if len(candidates) != 1 or candidates[0] not in names:
        raise source.error(
            f"{present}. Name the one that holds the time, with "
            + advise(time=...)
            + "."
        )
    if options.until is not None and options.until not in names:
        raise source.error(
            f"{present}, and not {brief(options.until)}. Name the one that holds the end, "
            "with " + advise(until=...) + "."
        )

    def column(name: Label) -> Column:
        return column_of([data.get(name) for data in records.attributes])

    def error(message: str, row: int) -> Exception:
        return source.error(message, f"the row {brief(records.rows[row])}")

    until = None if options.until is None else column(options.until)
    times, ends = event_times(
        column(candidates[0]), until, len(rows.sizes), error, options.date_format
    )
    # A node has no time, so its own weight belongs to no event.
    return replace(rows, times=times, ends=ends, node_weights={})


def _report_attributes(
    source: Source, records: Records, names: list[Label], weight: Label
) -> None:
    """Report the attributes other than `weight`, and offer one that seems to hold weights."""
    source.report.ignored += [name for name in names if name != weight]
    if "weight" in names and weight != "weight":
        source.offer_weights("weight")
    if weight is not None:
        return

    unused = next(filter(is_weight, names), None)
    source.report.unused_weight = unused
    if unused is None or "weight" in names:
        return
    sample = islice(records.attributes, _SAMPLED_RECORDS)
    if all(0 < as_float(data.get(unused, 1)) < math.inf for data in sample):
        source.offer_weights(unused)
