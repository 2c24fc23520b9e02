"""The chart of a measure over windows of time."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.classes.values import is_labelled, real_array
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def plot_windows(
    values: "Mapping[Any, float | None] | pd.Series | Iterable[tuple[object, float | None]]",
    *,
    label: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot a measure over windows of time, with a break where windows are missing.

    Parameters
    ----------
    values : mapping, Series, or list of pairs
        From the start of each window, a number or a date, to the measure there. None or an
        infinite value leaves a gap, as does a start that `snapshots` left out.
    label : str, optional
        The name of the measure: on the axis, or in a legend if there are several.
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
    """
    import pandas as pd

    from tnx_crosswalk.drawing import canvas

    try:
        series = _series_by_start(values)
        steps = np.asarray(series.index[1:] - series.index[:-1])
    except (TypeError, ValueError):
        raise InvalidInputError(
            "values must give one number for the start of each window, which is a number or a "
            f"date, as {{0: 4.5, 60: 5.1}} does; not {brief(values)}."
        ) from None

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
    ax.plot(x, y, "o-", ms=3.5, label=name)
    if isinstance(x, pd.DatetimeIndex):
        from matplotlib.dates import ConciseDateFormatter

        locator = ax.xaxis.get_major_locator()
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, x.tz))
    ax.set_xlabel("start of the window")

    is_only_line = len(ax.lines) == 1
    ax.set_ylabel(name if is_only_line else "", parse_math=False)
    if label and not is_only_line:
        names = [str(line.get_label()) for line in ax.lines]
        canvas.add_legend(ax, ax.lines, names)
    return ax


def _series_by_start(values: Any) -> "pd.Series":
    """Return the measures of windows in the order of their starts. Text is an ISO date."""
    import pandas as pd

    pairs = values.items() if is_labelled(values) else values
    starts, measures = zip(*pairs, strict=True)
    if all(isinstance(start, str) for start in starts):
        index = pd.to_datetime(list(starts), format="ISO8601")
    else:
        index = pd.Index(starts)
    return pd.Series(real_array(list(measures), "values"), index).sort_index()
