"""`snapshots`."""

import inspect
import os
from collections.abc import Iterator
from typing import Any

from tnx_crosswalk._utils.interop import is_frame
from tnx_crosswalk.adapters.tables import from_table
from tnx_crosswalk.adapters.weights import split_weight, weigh_by_values
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.read import open_source, read_complex, timed_rows
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.frames import as_table
from tnx_crosswalk.tables.reading import read_table
from tnx_crosswalk.tables.request import Request
from tnx_crosswalk.tables.times import windows


def snapshots(
    source: Any,
    *,
    window: Any,
    step: Any = None,
    time: Any = None,
    cliques: bool = False,
    close: bool = True,
    max_dim: int | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
    **options: Any,
) -> Iterator[tuple[Any, IndexedComplex]]:
    """Yield the complex of each window of time. The source is read once, by this call.

    The windows are [start, start + window), from the first time on. Empty ones are left out.

    Parameters
    ----------
    source : table, path or file object
        What `from_table` or `read_complex` takes.
    window : number or duration
        The length of a window: in the unit of the times, or for dates such as ``"1D"``.
    step : number or duration, optional
        From one start to the next; by default `window`.
    time : column or attribute, optional
        By default the one that is named as a time or a date. Benson's lists bring their own.
    cliques : bool, default False
        Fill the cliques whose edges occur at one instant.
    close, max_dim, max_simplices
        As in `as_complex`.
    **options
        The other options of `from_table` or `read_complex`. A weight by label applies in the
        windows that have its cell.

    Yields
    ------
    start : number or pandas.Timestamp
        Where the window begins.
    K : IndexedComplex
        Of the rows in it. It has only the nodes that occur there.

    Raises
    ------
    InvalidInputError
        If a time cannot be read, or `window` is not of its kind.

    See Also
    --------
    read_complex, from_table, plot_windows

    Examples
    --------
    >>> calls = {"source": [0, 1, 0, 0], "target": [1, 2, 2, 1], "time": [5, 5, 5, 30]}
    >>> [(t, K.shape) for t, K in cw.snapshots(calls, window=10, cliques=True)]
    [(5, (3, 3, 1)), (25, (2, 1))]
    """
    if hasattr(source, "nodes") and not is_frame(source):
        raise InvalidInputError(
            f"snapshots reads tables and files, not a {type(source).__name__}. Pass a table with "
            "a line for each group and its time, as nx.to_pandas_edgelist(G) gives for a graph."
        )
    is_file = isinstance(source, str | os.PathLike | Source) or (
        hasattr(source, "read") and not is_frame(source)
    )
    reader: Any = read_complex if is_file else from_table
    if unknown := options.keys() - list(inspect.signature(reader).parameters)[1:]:
        raise InvalidInputError(
            f"{reader.__name__} has no option {min(unknown)!r}, and reads this source. "
            "Leave it out."
        )
    limits, encoding = (
        Limits(max_dim, max_simplices, close),
        options.pop("encoding", None),
    )
    weight, values = split_weight(options.pop("weight", None))
    options |= {
        "weight": weight,
        "time": True if time is None else time,
        "limits": limits,
    }
    if is_file:
        rows = timed_rows(open_source(source, encoding), Options(**options))
    else:
        rows = read_table(as_table(source), Request(**options))

    def build(picked: Any) -> IndexedComplex:
        K = rows.only(picked).to_complex(limits, weight=weight, cliques=cliques)
        if values is None:
            return K
        return weigh_by_values(K, {c: v for c, v in values.items() if c in K}, limits)

    found = windows(rows.times, window, step) if len(rows.sizes) else iter(())
    return ((start, build(picked)) for start, picked in found)
