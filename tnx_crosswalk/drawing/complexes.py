"""Pictures of a complex."""

from collections.abc import Collection, Iterable, Mapping
from itertools import compress, islice, pairwise
from typing import Any

import networkx as nx
import numpy as np

from tnx_crosswalk._utils.checks import as_generator, brief
from tnx_crosswalk._utils.interop import has_default_index, is_array, is_pandas
from tnx_crosswalk._utils.types import Array, ComplexLike, Seed, SimplexLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.values import is_labelled, located_values, real_array
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError
from tnx_crosswalk.operators.states import one_or_many

_MOST_SIMPLICES = 100_000
_MOST_LAID_OUT = 3000  # nodes, for which a layout takes about a minute
_MOST_STEPS = 10_000
_MOST_LABELS = 40
_GREY = "#9aa5ae"


def draw_complex(
    X: ComplexLike,
    scores: Mapping[Any, float] | None = None,
    *,
    pos: Mapping[Any, Any] | None = None,
    labels: bool | None = None,
    cmap: str = "viridis",
    seed: Seed = 0,
    ax: Any = None,
) -> Any:
    """Draw a complex, with its simplices coloured by a score or by dimension.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes, with at most 100,000 simplices.
    scores : mapping, Series or array, optional
        By simplex, or one per node or per simplex in order. A simplex with none, or an
        infinite one, is grey.
    pos : mapping, data frame or array, optional
        The place (x, y) of each node. Integer labels index the rows of an array where
        they can; other labels take them in order. By default a spring layout, for up to
        3000 nodes.
    labels : bool, optional
        Write the nodes' labels. By default for up to 40 nodes.
    cmap : str, default "viridis"
        The colour map of the scores.
    seed : int, Generator, SeedSequence or RandomState, default 0
        The randomness of the layout.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> cw.draw_complex(G, cw.pagerank(G)).figure.savefig(folder / "karate.png")
    """
    from tnx_crosswalk.drawing import canvas

    K = as_complex(X)
    xy, ax = _positions(K, pos, seed), canvas.axes(ax)
    if scores is None:
        colours = _rgba(canvas.palette(K.dim + 1))[K.ranks]
        return _paint(K, xy, colours, labels, ax)

    from matplotlib.cm import ScalarMappable

    values = np.full(len(K), np.nan)
    places, given = located_values(K, scores, "scores", (range(len(K)), K.span(0)))
    values[places] = given
    known, scale = np.isfinite(values), ScalarMappable(cmap=cmap)
    colours = _rgba([_GREY]).repeat(len(K), axis=0)
    if known.any():
        colours[known] = scale.to_rgba(values[known])
        ax.figure.colorbar(scale, ax=ax, shrink=0.7, label="score")
    return _paint(K, xy, colours, labels, ax)


def draw_walk(
    X: ComplexLike,
    path: Iterable[SimplexLike],
    *,
    pos: Mapping[Any, Any] | None = None,
    labels: bool | None = None,
    seed: Seed = 0,
    ax: Any = None,
) -> Any:
    """Draw a walker's path on a complex, and mark the simplex on which it ends.

    Parameters
    ----------
    X : complex
        As in `draw_complex`.
    path : iterable of simplices
        At most 10,000, such as a slice of `random_walk`.
    pos, labels, seed, ax
        As in `draw_complex`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> ax = cw.draw_walk([[0, 1, 2], [2, 3]], [0, (0, 2), (0, 1, 2), (1, 2)])
    >>> len(ax.patches)
    3
    """
    from tnx_crosswalk.drawing import canvas

    K, steps = as_complex(X), list(islice(path, _MOST_STEPS + 1))
    if len(steps) > _MOST_STEPS:
        raise TooLargeError(
            f"The path has more than {_MOST_STEPS:,} steps. Cut it with itertools.islice."
        )
    states = K.positions(steps)
    xy, ax = _positions(K, pos, seed), canvas.axes(ax)
    colours = _rgba([_GREY]).repeat(len(K), axis=0)
    colours[states[:-1]], colours[states[-1:]] = _rgba(
        [canvas.COLOURS[4], canvas.COLOURS[1]]
    )
    _paint(K, xy, colours, labels, ax, states[-1:])
    centres = [xy[K.members([state])[0]].mean(axis=0) for state in states]
    style: dict[str, Any] = {
        "arrowstyle": "-|>",
        "mutation_scale": 13,
        "connectionstyle": "arc3,rad=0.3",
    }
    for start, end in pairwise(centres):
        if not np.array_equal(start, end):
            ax.add_patch(
                canvas.FancyArrowPatch(
                    start, end, color=canvas.MARK, lw=1.4, zorder=5, **style
                )
            )
    return ax


def draw_communities(
    X: ComplexLike,
    communities: Iterable[Collection[SimplexLike]],
    *,
    pos: Mapping[Any, Any] | None = None,
    labels: bool | None = None,
    seed: Seed = 0,
    ax: Any = None,
) -> Any:
    """Draw a complex with one colour per community.

    Parameters
    ----------
    X : complex
        As in `draw_complex`.
    communities : iterable of sets of simplices
        As from `spectral_communities`. A simplex that is in none is grey.
    pos, labels, seed, ax
        As in `draw_complex`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> ax = cw.draw_communities(G, cw.spectral_communities(G, 2, seed=1))
    >>> len(np.unique(ax.collections[-1].get_facecolors(), axis=0))
    2
    """
    from tnx_crosswalk.drawing import canvas

    K = as_complex(X)
    parts = [_members(K, part) for part in _communities(communities)]
    colours = _rgba([_GREY]).repeat(len(K), axis=0)
    for states, colour in zip(parts, _rgba(canvas.palette(len(parts))), strict=True):
        colours[states] = colour
    return _paint(K, _positions(K, pos, seed), colours, labels, canvas.axes(ax))


def _communities(given: Any) -> list[Any]:
    """List the communities, which a mapping or a Series may give by simplex."""
    if not is_labelled(given):
        return list(given)
    pairs = list(given.items())
    if all(isinstance(value, list | set | frozenset) for _, value in pairs):
        return [members for _, members in pairs]
    groups: dict[Any, list[Any]] = {}
    for simplex, community in pairs:
        groups.setdefault(community, []).append(simplex)
    return list(groups.values())


def _members(K: IndexedComplex, part: Any) -> Array:
    if isinstance(part, str) or not isinstance(part, Iterable):
        raise InvalidInputError(
            f"{brief(part)} is no community. Pass a list of sets of simplices, or a "
            "mapping from simplex to community."
        )
    return one_or_many(K, range(len(K)), part if is_array(part) else list(part))


def _rgba(colours: list[Any]) -> Array:
    from matplotlib.colors import to_rgba_array

    return to_rgba_array(colours)


def _positions(K: IndexedComplex, pos: Any, seed: Seed) -> Array:
    nodes = len(K.labels)
    if len(K) > _MOST_SIMPLICES or (pos is None and nodes > _MOST_LAID_OUT):
        raise TooLargeError(
            f"A picture shows at most {_MOST_SIMPLICES:,} simplices, and lays out at most "
            f"{_MOST_LAID_OUT:,} nodes; this has {len(K):,} and {nodes:,}. Lower max_dim, "
            "draw a part of the complex, or give the positions."
        )
    if pos is None:
        G = nx.empty_graph(nodes)
        G.add_edges_from(K.node_pairs().tolist())
        start = int(as_generator(seed).integers(2**32))
        found = nx.spring_layout(G, iterations=300 if nodes < 500 else 50, seed=start)
        return np.array([found[node] for node in G]).reshape(nodes, 2)
    if is_pandas(pos, "DataFrame") and not has_default_index(pos.index):
        pos = dict(zip(pos.index, pos.to_numpy(), strict=True))
    if is_labelled(pos):
        keys = K.positions(list(pos.keys()), strict=False).tolist()
        place = dict(zip(keys, (xy for _, xy in pos.items()), strict=True))
    else:
        rows = np.atleast_1d(real_array(pos, "pos"))
        indexing = all(type(v) is int and 0 <= v < len(rows) for v in K.nodes)
        if not indexing and len(rows) != nodes:
            raise InvalidInputError(
                f"pos has {len(rows):,} rows for {nodes:,} nodes. Give each node one."
            )
        place = dict(enumerate(rows[np.array(K.nodes, int)] if indexing else rows))
    for node, label in enumerate(K.nodes):
        xy = real_array(place.get(node, ()), "pos")
        if xy.shape != (2,) or not np.isfinite(xy).all():
            raise InvalidInputError(
                f"pos must give the node {brief(label)} a place (x, y), not {brief(xy)}."
            )
    return np.array([place[node] for node in range(nodes)], float).reshape(nodes, 2)


def _paint(
    K: IndexedComplex,
    xy: Array,
    colours: Array,
    labels: bool | None,
    ax: Any,
    bold: Any = (),
) -> Any:
    """Draw each simplex in its colour, the highest dimension first."""
    from matplotlib.collections import LineCollection, PolyCollection

    from tnx_crosswalk.drawing.canvas import caption

    nodes, is_bold = len(xy), np.isin(np.arange(len(K)), bold)
    crowding = np.clip(np.sqrt(60 / max(len(K.node_pairs()), 1)), 0.12, 1)
    for dim in range(K.dim, 0, -1):
        span = K.span(dim)
        codes, sizes = K.members(span)
        cells = np.split(xy[codes], np.cumsum(sizes))[:-1]
        line = (sizes == 2) | (K.arrangement == "path")
        own, strong = colours[span].copy(), is_bold[span]
        own[:, 3] = np.where(
            line,
            np.where(strong, 1, max(crowding, 0.3) / dim),
            np.where(strong, 0.85, 0.3 * crowding),
        )
        if line.any():
            widths = np.where(strong[line], 5, 2 * crowding * dim)
            ax.add_collection(
                LineCollection(
                    list(compress(cells, line)),
                    colors=own[line],
                    linewidths=widths,
                    zorder=2,
                )
            )
        if not line.all():
            areas = [
                c if len(c) == 3 or K.arrangement == "cycle" else _outline(c)
                for c in compress(cells, ~line)
            ]
            ax.add_collection(
                PolyCollection(areas, facecolors=own[~line], linewidths=0, zorder=1)
            )
    labels = nodes <= _MOST_LABELS if labels is None else labels
    size = 230 if labels else np.clip(4000 / max(nodes, 1), 4, 80)
    ax.scatter(
        *xy.T, s=size, c=colours[:nodes], edgecolors="white", linewidths=0.6, zorder=3
    )
    for label, place, colour in zip(
        K.nodes if labels else (), xy, colours, strict=False
    ):
        text = caption((label,))
        if len(text) > 2:
            style = {"xytext": (0, 14), "textcoords": "offset points"}
        else:
            style = {
                "color": "white" if colour[:3] @ [0.3, 0.6, 0.1] < 0.5 else "black"
            }
        ax.annotate(
            text,
            place,
            ha="center",
            va="center_baseline",
            size=8,
            zorder=6,
            parse_math=False,
            **style,
        )
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.set_axis_off()
    return ax


def _outline(corners: Array) -> Array:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return corners[ConvexHull(corners).vertices]
    except QhullError:  # the corners lie on one line
        return corners
