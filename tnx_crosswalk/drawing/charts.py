"""Charts of explorability curves and of sweeps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.types import FloatArray

# Stored pickles look for these two functions here.
from tnx_crosswalk.drawing.rankings import plot_ranking as plot_ranking
from tnx_crosswalk.drawing.windows import plot_windows as plot_windows
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from mpltern.ternary import TernaryAxes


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
