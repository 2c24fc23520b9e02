"""The chart of a ranking."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tnx_crosswalk._utils.checks import check_integer
from tnx_crosswalk._utils.types import FloatArray, IntArray, Simplex, SimplexLike
from tnx_crosswalk.classes.scores import Scores, ranks_of, title_of
from tnx_crosswalk.classes.values import is_labelled, real_array
from tnx_crosswalk.drawing.arguments import labelled_pairs
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A ranking of up to this many simplices names them under its axis. More would overlap.
_MAX_NAMED_SIMPLICES = 30
#: A longer ranking is stored in a PDF or SVG file as an image, to keep the file small.
_MAX_VECTOR_POINTS = 5000
#: Tied scores are ranked by cell, so they may be out of order by this relative gap. It is
#: wider than the ranking's own, since a run of ties can span several of those.
_MAX_GAP_OF_TIES = 1e-10
#: The marker of each dimension. They repeat from the sixth on.
_MARKERS = "os^Dv"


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
