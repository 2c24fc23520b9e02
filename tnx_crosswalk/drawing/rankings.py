"""The chart of a ranking."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from tnx_crosswalk._utils.checks import brief, check_integer, warn
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray, Simplex, SimplexLike
from tnx_crosswalk.classes.scores import Scores, ranks_of, title_of
from tnx_crosswalk.classes.values import is_labelled, real_array
from tnx_crosswalk.drawing.arguments import labelled_pairs
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from tnx_crosswalk.drawing.name_axis import Name

#: A ranking of up to this many simplices names them. A longer one is read as a curve.
_MAX_NAMED_SIMPLICES = 30
#: A name of more characters is hard to read on its side, so the chart is turned instead.
_MAX_UPRIGHT_NAME_LENGTH = 16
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
    horizontal: bool | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot scores against rank, coloured by dimension.

    Up to 30 cells are named: a group by its own name, and any other cell by its nodes.
    Names are wrapped or cut to fit the axes. A list of nodes that is cut ends in their
    number, and "(+2)" says that two more groups have the same members.

    Parameters
    ----------
    scores : Scores, mapping, Series, or the result of `ranking`
        They are shown from the highest down, but a ranking in ascending order stays as it is.
        The name of the scores titles the axis.
    simulated : mapping, optional
        As from `simulate_occupation`. These are then the symbols, and `scores` a line.
    top : int, optional
        Show only this many.
    horizontal : bool, optional
        Give each cell a row, with the scores along the x axis. By default this is done if
        a name has more than 16 characters.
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
    >>> K = cw.as_complex({"Ways and Means Committee": ["ann", "bo"]}, close=False)
    >>> cw.plot_ranking(cw.degree(K)).get_yticklabels()[0].get_text()
    'Ways and Means Committee'
    """
    from tnx_crosswalk.drawing import canvas, name_axis

    if not isinstance(horizontal, bool | np.bool_ | None):
        raise InvalidInputError(
            f"horizontal must be True, False or None, not {brief(horizontal)}."
        )
    ranked, is_ascending = _ranked(scores, top)
    simplices = [simplex for simplex, _ in ranked]
    values = np.array([value for _, value in ranked])
    dims = ranks_of(simplices, scores)
    K = getattr(scores, "complex", None)
    kind = "simplicial" if K is None else K.kind
    names = []
    if len(ranked) <= _MAX_NAMED_SIMPLICES:
        names = name_axis.names_of(simplices, K)
    if horizontal is None:
        horizontal = any(len(str(name)) > _MAX_UPRIGHT_NAME_LENGTH for name in names)

    ax = canvas.axes(ax)
    if simulated is not None:
        line = _oriented(np.arange(1, len(ranked) + 1), values, horizontal)
        ax.plot(*line, color="black", lw=1, label="theory", zorder=3)
        values = _simulated_values(simulated, simplices)
    _plot_by_dimension(ax, simplices, dims, kind, values, horizontal)

    score_axis = ax.xaxis if horizontal else ax.yaxis
    score_axis.set_label_text(canvas.printable(title_of(scores)), parse_math=False)
    if horizontal:
        ax.yaxis.set_inverted(True)
    noun = "simplex" if kind == "simplicial" else "cell"
    _mark_places(ax, names, noun, horizontal)
    if ranked:
        _add_legend(ax, horizontal, is_ascending)
    name_axis.keep_in_figure(ax)
    return ax


def _ranked(scores: Any, top: int | None) -> tuple[list[tuple[Simplex, float]], bool]:
    """Return the pairs to show, in order, and whether that order is ascending."""
    if top is not None:
        top = check_integer(top, "top")
    if isinstance(scores, Scores):
        return scores.top(top), False
    pairs = _scored_simplices(scores, "scores")
    is_ascending = not is_labelled(scores) and _ascends(pairs)
    if not is_ascending:
        pairs.sort(key=lambda pair: -pair[1])
    return pairs[:top], is_ascending


def _oriented(
    places: IntArray, values: FloatArray, horizontal: bool
) -> tuple[Array, Array]:
    """Return x and y."""
    return (values, places) if horizontal else (places, values)


def _mark_places(ax: "Axes", names: "list[Name]", noun: str, horizontal: bool) -> None:
    """Write the names along the axis of places, or else leave it to count the ranks."""
    from tnx_crosswalk.drawing import name_axis

    axis = ax.yaxis if horizontal else ax.xaxis
    capacity = name_axis.capacity(ax, horizontal)
    if len(names) > capacity:
        warn(
            f"The axes have no room for {len(names)} names, so they show ranks. Enlarge "
            "the figure, or pass " + advise(top=capacity) + "."
        )
    if not 0 < len(names) <= capacity:
        axis.set_label_text("rank")
        return

    name_axis.write_names(ax, names, horizontal)
    if horizontal:
        ax.set_ylim(len(names) + 0.5, 0.5)
        # The names leave the axes narrow, and a centred title could run off the figure.
        ax.xaxis.label.set(x=1, ha="right")
        # Faint lines lead the eye from a name to its score.
        ax.grid(axis="y", color="0.92", lw=0.5)
        ax.set_axisbelow(True)
    else:
        ax.set_xlim(0.5, len(names) + 0.5)
        axis.set_label_text(noun)


def _add_legend(ax: "Axes", horizontal: bool, is_ascending: bool) -> None:
    """Add a compact legend, in the corner that the scores leave free."""
    corner: Literal["upper left", "upper right", "lower right"]
    if horizontal:
        corner = "upper right" if is_ascending else "lower right"
    else:
        corner = "upper left" if is_ascending else "upper right"
    ax.legend(
        loc=corner,
        # Among rows, a legend without a frame would be taken for more of them.
        frameon=horizontal,
        fontsize="x-small" if horizontal else "small",
        handlelength=1,
        handletextpad=0.3,
        borderaxespad=0.2,
    )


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
    ax: "Axes",
    simplices: list[Simplex],
    dims: IntArray,
    kind: str,
    values: FloatArray,
    horizontal: bool,
) -> None:
    """Plot `values` at 1, 2, ..., with a colour and a marker for each dimension."""
    from tnx_crosswalk.drawing import canvas

    places = np.arange(1, len(simplices) + 1)
    sizes = np.fromiter(map(len, simplices), int)
    colours = canvas.palette(dims.max(initial=0) + 1)
    for dim in np.unique(dims):
        in_dim = dims == dim
        ax.plot(
            *_oriented(places[in_dim], values[in_dim], horizontal),
            _MARKERS[dim % len(_MARKERS)],
            ms=4.5,
            mew=0,
            alpha=0.85,
            color=colours[dim],
            label=canvas.dimension_name(dim, set(sizes[in_dim].tolist()), kind),
            rasterized=len(simplices) > _MAX_VECTOR_POINTS,
        )
