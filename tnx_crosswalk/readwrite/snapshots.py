"""`snapshots`: a sequence of complexes from rows that have times."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from itertools import chain
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import is_frame
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.adapters.tables import from_table
from tnx_crosswalk.adapters.weights import (
    WeightMapping,
    WeightsInParts,
    is_above_max_dim,
    mapped_weights,
    split_weight,
)
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.classes.values import ByGroup, ByNode
from tnx_crosswalk.classes.weights import weigh
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.read import open_source, read_complex, timed_rows
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.frames import as_table
from tnx_crosswalk.tables.reading import read_table
from tnx_crosswalk.tables.request import Request
from tnx_crosswalk.tables.windows import Schedule, Windows, windows


def snapshots(
    source: Any,
    *,
    window: float | str | timedelta | np.timedelta64,
    step: float | str | timedelta | np.timedelta64 | None = None,
    origin: float | str | date | np.datetime64 | None = None,
    time: Label = None,
    until: Label = None,
    date_format: str | None = None,
    cliques: bool = False,
    close: bool = True,
    max_dim: int | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
    **options: Any,
) -> Iterator[tuple[Any, IndexedComplex]]:
    """Yield the complex of each window of time. The source is read once, by this call.

    A window is [start, start + window). Empty ones are left out.

    Parameters
    ----------
    source : table, path or file object
        What `from_table` or `read_complex` takes.
    window : number, duration, or {"day", "week", "month", "quarter", "year"}
        The length of a window: in the unit of the times, or for dates such as ``"30min"``.
        The words, and multiples such as ``"6 months"``, follow the calendar in the time
        zone of the column. A week starts on Monday. With them, numbers must be Unix times,
        in seconds or milliseconds, and the calendar is that of UTC.
    step : number, duration or word, optional
        From one start to the next; by default `window`. If either is a word, both are
        measured on the local clock. If it is longer than `window`, the rows that fall
        between two windows are left out.
    origin : number or date, optional
        A time at which a window starts. Earlier events are kept, in earlier windows. By
        default it is the first event, or the start of its day, week, month or year. If the
        times are in UTC and this has another zone, the calendar is that zone's.
    time : column or attribute, optional
        By default the one that is named as a time or a date. Benson's lists have a file of
        times.
    until : column or attribute, optional
        When each event ends. It then counts in every window that it touches, including one
        that starts just as it ends. An event without an end lasts until the latest time.
    date_format : str, optional
        How the times are spelled, as in `datetime.datetime.strptime`, or ``"%s"`` for
        seconds since 1970. Dates need it only if they could be read in two ways.
    cliques : bool, default False
        Fill the cliques whose edges occur at one instant.
    close, max_dim, max_simplices
        As in `as_complex`.
    **options
        The other options of `from_table` or `read_complex`. A weight by label applies in the
        windows that have its cell, and gives a warning after the last if none had it.

    Yields
    ------
    start : number or pandas.Timestamp
        Where the window begins.
    K : IndexedComplex
        The complex of the rows in the window. It has only the nodes that occur there.

    Raises
    ------
    InvalidInputError
        If a time cannot be read with certainty, an event ends before it starts, `window` is
        a number for dates or a duration for numbers, or over a million windows have events.

    Warns
    -----
    InputWarning
        If fixed windows of whole days start in the middle of a day, and there is no `origin`;
        or if every row falls between the windows.

    See Also
    --------
    read_complex, from_table, plot_windows

    Examples
    --------
    >>> calls = {"source": [0, 1, 0, 0], "target": [1, 2, 2, 1], "time": [5, 5, 5, 30]}
    >>> [(t, K.shape) for t, K in cw.snapshots(calls, window=10, cliques=True)]
    [(5, (3, 3, 1)), (25, (2, 1))]
    >>> jobs = {"source": ["ann", "bo"], "target": ["bo", "cy"]}
    >>> jobs |= {"hired": ["15 Jan 2024", "3 Feb 2024"], "left": ["9 Feb 2024", "1 Mar 2024"]}
    >>> for start, K in cw.snapshots(jobs, window="month", time="hired", until="left"):
    ...     print(start.date(), K.nodes)
    2024-01-01 ('ann', 'bo')
    2024-02-01 ('ann', 'bo', 'cy')
    2024-03-01 ('bo', 'cy')
    """
    if hasattr(source, "nodes") and not is_frame(source):
        raise InvalidInputError(
            f"snapshots reads tables and files, not a {type(source).__name__}. Pass a table with "
            "a line for each group and its time, as nx.to_pandas_edgelist(G) gives for a graph."
        )
    is_file = _is_file(source)
    _check_option_names(read_complex if is_file else from_table, options)

    limits = Limits(max_dim, max_simplices, close)
    encoding = options.pop("encoding", None)
    weight, weights_by_cell = split_weight(options.pop("weight", None))
    options["weight"] = weight
    options["limits"] = limits
    # True stands for the column that is named as a time.
    options["time"] = True if time is None else time
    options["until"] = until
    options["date_format"] = date_format
    request: Request
    if is_file:
        request = Options(**options)
        rows = timed_rows(open_source(source, encoding), request)
    else:
        request = Request(**options)
        rows = read_table(as_table(source), request)

    if rows.times is None or len(rows.sizes) == 0:
        return iter(())
    # This function does not yield, so that all the above runs, and fails, at the call.
    periods = windows(
        rows.times, rows.ends, Schedule(window, step, origin, date_format)
    )
    first = next(periods, None)
    if first is None:
        warn(
            "Every row falls between two windows, since "
            + mention("step")
            + " is longer than "
            + mention("window")
            + ". Lengthen the windows, or move them with "
            + mention("origin")
            + "."
        )
        return iter(())
    periods = chain([first], periods)
    if weights_by_cell is not None:
        weights_by_cell = _with_one_meaning(weights_by_cell, rows)
    return _complexes(rows, periods, request, weights_by_cell, cliques)


def _complexes(
    rows: Rows,
    periods: Windows,
    request: Request,
    weights: "WeightMapping | None",
    cliques: bool,
) -> Iterator[tuple[Any, IndexedComplex]]:
    """Build each window's complex, and then warn of the `weights` that none has used."""
    limits = request.limits
    in_parts = None if weights is None else WeightsInParts(weights)
    for start, window_rows in periods:
        part = rows.only(window_rows)
        K = part.to_complex(
            limits,
            weight=request.weight,
            membership=request.membership,
            cliques=cliques,
        )
        if in_parts is not None:
            K = weigh(K, mapped_weights(K, in_parts.within(K), limits))
        yield start, K

    if in_parts is not None:
        _warn_of_unused(in_parts.unused_keys(), rows, limits)


def _warn_of_unused(keys: list[Label], rows: Rows, limits: Limits) -> None:
    """Warn of the keys of weights that no window had, unless `max_dim` may be the reason."""
    if limits.max_dim is not None and rows.names is not None:
        group_names = set(rows.names)
        keys = [key for key in keys if key not in group_names]
    missed = [key for key in keys if not is_above_max_dim(key, limits)]
    if missed:
        warn(
            mention("weight")
            + f" has {len(missed):,} key(s) that are in no window, such as "
            f"{brief(missed[0])}. Correct them, or leave them out."
        )


def _with_one_meaning(weights: WeightMapping, rows: Rows) -> WeightMapping:
    """Decide from all rows whether keys name groups, so that no window decides otherwise."""
    if rows.names is None or isinstance(weights, ByGroup | ByNode):
        return weights
    by_key = dict(weights.items())
    shared = by_key.keys() & set(rows.labels.tolist())
    if not shared or not by_key.keys() <= set(rows.names):
        return weights

    are_groups = len(shared) < len(by_key)
    is_certain = are_groups and len(by_key) == len(rows.names)
    if not is_certain:
        key = next(key for key in by_key if key in shared)
        warn(
            mention("weight")
            + f" has keys, such as {brief(key)}, that name both a node and a group. They "
            f"were read as {'groups' if are_groups else 'nodes'}. For groups, pass "
            "K.from_groups(values), where K is the complex of all rows. For nodes, write "
            f"the keys as in {brief((key,))}."
        )
    return ByGroup(by_key) if are_groups else ByNode(by_key)


def _is_file(source: object) -> bool:
    if isinstance(source, str | os.PathLike | Source):
        return True
    # A data frame has the attribute too, if one of its columns is called "read".
    return hasattr(source, "read") and not is_frame(source)


def _check_option_names(
    reader: Callable[..., object], options: Mapping[str, object]
) -> None:
    """Refuse an option that `reader` does not take after its first argument."""
    _, *allowed = inspect.signature(reader).parameters
    unknown = options.keys() - allowed
    if unknown:
        raise InvalidInputError(
            f"{reader.__name__} has no option {min(unknown)!r}, and reads this source. "
            "Leave it out."
        )
