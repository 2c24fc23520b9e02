"""The chart of a measure over windows of time."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk.classes.values import is_labelled, real_array
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def plot_windows(
    values: "Mapping[Any, float | None] | pd.Series | Iterable[tuple[object, float | None]]",
    *,
    label: str | None = None,
    unit: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot a measure over windows of time, with a break where windows are missing.

    The axis shows dates for dates, and for numbers that are Unix times between 1973 and
    2100. Otherwise it shows elapsed time. Its title says which, and in what unit.

    Parameters
    ----------
    values : mapping, Series, or list of pairs
        From the start of each window, a number, a date or a duration, to the measure there.
        None or an infinite value leaves a gap, as does a start that `snapshots` left out.
    label : str, optional
        The name of the measure: on the axis, or in a legend if there are several.
    unit : str, optional
        The unit of starts that are numbers. "ns", "us", "ms", "s", "min", "h", "days" and
        "years" are converted to one that suits the span. Any other, such as "steps", is
        only named, and its numbers are never taken for Unix times.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    See Also
    --------
    snapshots, plot_band

    Examples
    --------
    >>> cw.plot_windows({0: 4, 60: 5, 240: 3}, label="nodes").lines[0].get_ydata()
    array([ 4.,  5., nan,  3.])
    >>> cw.plot_windows({0: 4, 7200: 5, 14400: 3}, unit="s").get_xlabel()
    'start of the window (h)'
    """
    import pandas as pd

    from tnx_crosswalk.drawing import canvas, time_axis

    try:
        series = _series_by_start(values)
        steps = np.asarray(series.index[1:] - series.index[:-1])
    except (TypeError, ValueError):
        raise InvalidInputError(
            "values must give one number for the start of each window, which is a number or a "
            f"date, as {{0: 4.5, 60: 5.1}} does; not {brief(values)}."
        ) from None

    _check_unit(unit, series.index)

    after_gaps = np.empty(0, int)
    if len(steps):
        # A window is missing where a step is over 1.5 times the shortest. Steps need not
        # be equal, as months are not. Integer factors keep durations exact.
        after_gaps = 1 + np.flatnonzero(2 * steps > 3 * steps.min())

    # matplotlib breaks a line at NaN, so the start after each gap is repeated with one.
    x = series.index.take(np.sort(np.append(np.arange(len(series)), after_gaps)))
    y = np.insert(np.where(np.isfinite(series), series, np.nan), after_gaps, np.nan)

    ax = canvas.axes(ax)
    name = canvas.printable(str(label or ""))
    are_durations = isinstance(x, pd.TimedeltaIndex)
    if are_durations:
        x = x / pd.Timedelta(seconds=1)
    ax.plot(x, y, "o-", ms=3.5, label=name)
    if isinstance(x, pd.DatetimeIndex):
        time_axis.mark_dates(ax, x.tz)
    else:
        # Lines that were drawn before share the axis, and so count too.
        first = min(ax.dataLim.x0, x[0])
        last = max(ax.dataLim.x1, x[-1])
        if are_durations:
            time_axis.mark_elapsed(ax, first, last, "s")
        else:
            time_axis.mark_numbers(ax, first, last, unit)

    is_only_line = len(ax.lines) == 1
    ax.set_ylabel(name if is_only_line else "", parse_math=False)
    if label and not is_only_line:
        names = [str(line.get_label()) for line in ax.lines]
        canvas.add_legend(ax, ax.lines, names)
    return ax


def _check_unit(unit: object, starts: "pd.Index") -> None:
    if unit is None:
        return
    if not isinstance(unit, str):
        raise InvalidInputError(f"unit must be text, such as 's', not {brief(unit)}.")
    if starts.dtype.kind in "mM":
        warn(
            "unit has no effect, since the starts are dates or durations. Leave it out."
        )


def _series_by_start(values: Any) -> "pd.Series":
    """Return the measures of windows in the order of their starts. Text is an ISO date."""
    import pandas as pd

    pairs = values.items() if is_labelled(values) else values
    starts, measures = zip(*pairs, strict=True)
    if all(isinstance(start, str) for start in starts):
        index = pd.to_datetime(list(starts), format="ISO8601")
    else:
        index = pd.Index(starts)

    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.dtype == object and all(isinstance(start, date) for start in starts):
        # pandas leaves days without a time as objects, and so dates in several zones.
        has_zones = all(getattr(start, "tzinfo", None) for start in starts)
        index = pd.to_datetime(index, utc=has_zones)
    elif index.dtype == object:
        index = index.astype(float)

    # NumPy has no dates with a zone.
    without_zone = index.tz_convert(None) if getattr(index, "tz", None) else index
    if not np.isfinite(without_zone.to_numpy()).all():
        raise ValueError("A start is missing or infinite.")
    return pd.Series(real_array(list(measures), "values"), index).sort_index()
