"""Charts of rankings, explorability curves, sweeps and windows of time."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.checks import brief, check_integer
from tnx_crosswalk._utils.types import FloatArray, IntArray, Simplex, SimplexLike
from tnx_crosswalk.classes.scores import Scores, ranks_of, title_of
from tnx_crosswalk.classes.values import is_labelled, real_array
from tnx_crosswalk.drawing.arguments import labelled_pairs
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from mpltern.ternary import TernaryAxes

#: A ranking of up to this many simplices names them under its axis. More would overlap.
_MAX_NAMED_SIMPLICES = 30
#: A longer ranking is stored in a PDF or SVG file as an image, to keep the file small.
_MAX_VECTOR_POINTS = 5000
#: Tied scores are ranked by cell, so they may be out of order by this relative gap. It is
#: wider than the ranking's own, since a run of ties can span several of those.
_MAX_GAP_OF_TIES = 1e-10
#: The marker of each dimension. They repeat from the sixth on.
_MARKERS = "os^Dv"


class _SearchResult(Protocol):
    """The members of an `OptimalSearch` that are read."""

    @property
    def alpha(self) -> float: ...

    @property
    def explorability(self) -> float: ...


@runtime_checkable
class _EstimatedCurve(Protocol):
    """The members of a `CurveEstimate` that are read."""

    @property
    def value(self) -> FloatArray: ...

    @property
    def stderr(self) -> FloatArray: ...


def plot_ranking(
    scores: Scores | Sequence[tuple[Simplex, float]],
    simulated: Mapping[SimplexLike, float] | None = None,
    *,
    top: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot scores against rank, coloured by dimension.

    Parameters
    ----------
    scores : Scores, mapping, Series, or the result of `ranking`
        They are shown from the highest down, but a ranking in ascending order stays as it is.
        The name of the scores titles the axis.
    simulated : mapping, optional
        As from `simulate_occupation`. These are then the symbols, and `scores` a line.
    top : int, optional
        Show only this many. Up to 30 are named under the axis.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    See Also
    --------
    ranking, simulate_occupation

    Examples
    --------
    >>> K = cw.as_complex([[0, 1, 2], [2, 3]])
    >>> ax = cw.plot_ranking(cw.stationary_distribution(K), cw.simulate_occupation(K, 999))
    >>> ax.get_legend_handles_labels()[1]
    ['theory', 'nodes', 'edges', 'triangles']
    """
    from tnx_crosswalk.drawing import canvas

    if top is not None:
        top = check_integer(top, "top")
    is_ascending = False
    if isinstance(scores, Scores):
        ranked = scores.top(top)
    else:
        pairs = _scored_simplices(scores, "scores")
        is_ascending = not is_labelled(scores) and _ascends(pairs)
        if not is_ascending:
            pairs.sort(key=lambda pair: -pair[1])
        ranked = pairs[:top]
    simplices = [simplex for simplex, _ in ranked]
    values = np.array([value for _, value in ranked])
    dims = ranks_of(simplices, scores)
    places = np.arange(1, len(ranked) + 1)

    ax = canvas.axes(ax)
    if simulated is not None:
        ax.plot(places, values, color="black", lw=1, label="theory", zorder=3)
        values = _simulated_values(simulated, simplices)
    _plot_by_dimension(ax, simplices, dims, values)

    if len(ranked) <= _MAX_NAMED_SIMPLICES:
        ax.set_xticks(
            places,
            map(canvas.caption, simplices),
            rotation=60,
            ha="right",
            rotation_mode="anchor",
            parse_math=False,
        )
        ax.set_xlabel("simplex")
    else:
        ax.set_xlabel("rank")
    ax.set_ylabel(canvas.printable(title_of(scores)), parse_math=False)
    if ranked:
        ax.legend(frameon=False, loc="upper left" if is_ascending else "upper right")
    return ax


def _ascends(pairs: list[tuple[Simplex, float]]) -> bool:
    """Tell whether the scores rise, and fall nowhere by more than ties may differ."""
    values = real_array([value for _, value in pairs], "scores")
    earlier = values[:-1]
    later = values[1:]
    is_step = ~np.isclose(earlier, later, rtol=_MAX_GAP_OF_TIES, atol=0)
    return bool(is_step.any() and (later > earlier)[is_step].all())


def _scored_simplices(scores: Any, name: str) -> list[tuple[Simplex, float]]:
    """List simplices with their scores. A key that is not a collection is a node."""
    pairs = labelled_pairs(scores, name) if is_labelled(scores) else list(scores)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InvalidInputError(
            f"{name} must say which simplex each number belongs to. For numbers in the "
            "order of a complex K, pass Scores(K, numbers)."
        )
    return [(_as_simplex(key), value) for key, value in pairs]


def _as_simplex(key: Any) -> Simplex:
    # A tuple stays as it is, since a `NumberedCell` would lose its number.
    if isinstance(key, tuple):
        return key
    return tuple(key) if isinstance(key, frozenset | list) else (key,)


def _simulated_values(
    simulated: Mapping[SimplexLike, float], simplices: list[Simplex]
) -> FloatArray:
    """Look up each simplex, in any order of its nodes if need be. NaN if it is absent."""
    by_tuple = dict(_scored_simplices(simulated, "simulated"))
    by_set = {frozenset(simplex): value for simplex, value in by_tuple.items()}
    values = []
    for simplex in simplices:
        if simplex in by_tuple:
            values.append(by_tuple[simplex])
        else:
            values.append(by_set.get(frozenset(simplex), np.nan))
    return np.array(values)


def _plot_by_dimension(
    ax: "Axes", simplices: list[Simplex], dims: IntArray, values: FloatArray
) -> None:
    """Plot `values` at 1, 2, ..., with a colour and a marker for each dimension."""
    from tnx_crosswalk.drawing import canvas

    places = np.arange(1, len(simplices) + 1)
    sizes = np.fromiter(map(len, simplices), int)
    colours = canvas.palette(dims.max(initial=0) + 1)
    for dim in np.unique(dims):
        in_dim = dims == dim
        ax.plot(
            places[in_dim],
            values[in_dim],
            _MARKERS[dim % len(_MARKERS)],
            ms=4.5,
            mew=0,
            alpha=0.85,
            color=colours[dim],
            label=canvas.dimension_name(dim, set(sizes[in_dim].tolist())),
            rasterized=len(simplices) > _MAX_VECTOR_POINTS,
        )


def plot_explorability_curve(
    alphas: ArrayLike,
    values: ArrayLike | _EstimatedCurve,
    *,
    optimum: _SearchResult | Sequence[float] | None = None,
    normalized: bool = False,
    label: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot ⟨T⟩ against α, and mark the optimum.

    Parameters
    ----------
    alphas, values : array_like
        The argument and the result of `explorability_curve`. That of
        `estimate_explorability_curve` is drawn in a band of two standard errors.
    optimum : OptimalSearch or (float, float), optional
        The point to mark; by default the lowest of `values`.
    normalized : bool, default False
        Whether `values` are normalised, for the name of the axis.
    label : str, optional
        The curve's name in the legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    See Also
    --------
    explorability_curve, optimal_search

    Examples
    --------
    >>> G, alphas = nx.karate_club_graph(), np.linspace(0, 1, 11)
    >>> ax = cw.plot_explorability_curve(alphas, cw.explorability_curve(G, alphas))
    >>> ax.lines[1].get_xdata()
    array([0.2])
    """
    from tnx_crosswalk.drawing import canvas

    stderr = None
    if isinstance(values, _EstimatedCurve):
        _, stderr = _check_paired(alphas, values.stderr, "alphas and standard errors")
        values = values.value
    x, y = _check_paired(alphas, values, "alphas and values")
    if optimum is None:
        best_alpha = x[y.argmin()]
        best_value = y.min()
    elif hasattr(optimum, "alpha") and hasattr(optimum, "explorability"):
        best_alpha = optimum.alpha
        best_value = optimum.explorability
    else:
        best_alpha = optimum[0]
        best_value = optimum[1]

    ax = canvas.axes(ax)
    order = np.argsort(x)
    (line,) = ax.plot(x[order], y[order], label=label)
    if stderr is not None:
        lower = (y - 2 * stderr)[order]
        upper = (y + 2 * stderr)[order]
        ax.fill_between(x[order], lower, upper, color=line.get_color(), alpha=0.2, lw=0)
    ax.plot(
        [best_alpha], [best_value], "o", color=canvas.HIGHLIGHT, zorder=3, clip_on=False
    )
    ax.set_xlabel(r"$\alpha$")
    ax.set_ylabel(r"$\langle T\rangle / N$" if normalized else r"$\langle T\rangle$")
    if label:
        ax.legend(frameon=False)
    return ax


def plot_ternary(
    points: ArrayLike,
    values: ArrayLike,
    *,
    label: str | None = None,
    cmap: str = "viridis",
    ax: "TernaryAxes | None" = None,
) -> "TernaryAxes":
    """Map a quantity over the triangle p₁ + p₂ + p₃ = 1.

    Parameters
    ----------
    points : array_like
        Rows (p₁, p₂, p₃), as from `ternary_grid`. Repeated points are averaged.
    values : array_like
        One number per point.
    label : str, optional
        The name of the colour bar.
    cmap : str, default "viridis"
        The colour map.
    ax : mpltern.TernaryAxes, optional
        Made with ``projection="ternary"``; by default in a new figure.

    Returns
    -------
    mpltern.TernaryAxes
        The axes.

    See Also
    --------
    ternary_grid, sweep

    Examples
    --------
    >>> points = cw.ternary_grid(4)
    >>> cw.plot_ternary(points, [p1 * p2 for p1, p2, _ in points]).name
    'ternary'
    """
    from tnx_crosswalk.drawing import canvas

    points = np.asarray(points, float)
    values = np.asarray(values, float)
    shapes_agree = values.ndim == 1 and points.shape == (values.size, 3)
    if not shapes_agree or not np.isfinite(values).all():
        raise InvalidInputError(
            "points must have three columns, and values one finite number per point; "
            f"their shapes are {points.shape} and {values.shape}."
        )
    distinct, inverse = np.unique(points, axis=0, return_inverse=True)
    if np.linalg.matrix_rank(distinct) < 3:
        raise InvalidInputError(
            "The points lie on one line. Take them from ternary_grid."
        )
    if ax is not None and ax.name != "ternary":
        raise InvalidInputError(
            "ax must be ternary. Import mpltern, and make it with projection='ternary'."
        )

    means = np.bincount(inverse.ravel(), values) / np.bincount(inverse.ravel())
    ternary: TernaryAxes = canvas.axes(ax, "ternary")
    contours = ternary.tricontourf(*distinct.T, means, levels=14, cmap=cmap)
    for number, axis in enumerate([ternary.taxis, ternary.laxis, ternary.raxis], 1):
        axis.set_label_text(f"$p_{number}$")
        axis.set_label_rotation_mode("horizontal")
    bar_axes = ternary.inset_axes((1.15, 0.1, 0.045, 0.85))
    ternary.figure.colorbar(contours, cax=bar_axes, label=label)
    return ternary


def plot_band(
    x: ArrayLike, y: ArrayLike, *, label: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Plot the mean of repeated measurements, in a band of one standard deviation.

    Parameters
    ----------
    x : array_like
        Where they were taken. Equal values are repeats.
    y : array_like
        One measurement for each of `x`, or a row of them.
    label : str, optional
        The curve's name in the legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    See Also
    --------
    sweep, plot_windows

    Examples
    --------
    >>> cw.plot_band([0.1, 0.5], [[2, 4], [1, 2]]).lines[0].get_ydata()
    array([3. , 1.5])
    """
    from tnx_crosswalk.drawing import canvas

    x = np.asarray(x, float)
    y = np.asarray(y, float)
    has_row_for_each_x = y.ndim == 2 and x.shape == y.shape[:1]
    if has_row_for_each_x:
        x = x.repeat(y.shape[1])
        y = y.ravel()
    x, y = _check_paired(x, y, "x and y")

    distinct, inverse = np.unique(x, return_inverse=True)
    counts = np.bincount(inverse)
    mean = np.bincount(inverse, y) / counts
    # This is the sample standard deviation, and 0 for a single measurement.
    squared_deviations = np.bincount(inverse, (y - mean[inverse]) ** 2)
    std = np.sqrt(squared_deviations / np.maximum(counts - 1, 1))

    ax = canvas.axes(ax)
    (line,) = ax.plot(distinct, mean, "o-", ms=3.5, label=label)
    ax.fill_between(
        distinct, mean - std, mean + std, color=line.get_color(), alpha=0.2, lw=0
    )
    if label:
        ax.legend(frameon=False)
    return ax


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


def _check_paired(
    x: ArrayLike, y: ArrayLike, names: str
) -> tuple[FloatArray, FloatArray]:
    """Return two vectors of finite numbers of one length. An error calls them `names`."""
    x = np.asarray(x, float)
    y = np.asarray(y, float)
    shapes_agree = x.ndim == 1 and x.shape == y.shape
    if not shapes_agree or not x.size or not np.isfinite([x, y]).all():
        raise InvalidInputError(
            f"{names} must hold finite numbers, at least one and equally "
            f"many; their shapes are {x.shape} and {y.shape}."
        )
    return x, y
