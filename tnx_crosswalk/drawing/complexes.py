"""Pictures of a complex."""

from collections.abc import Collection, Iterable, Mapping
from itertools import islice, pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tnx_crosswalk._utils.files import replacing
from tnx_crosswalk._utils.types import ComplexLike, FloatArray, Seed, SimplexLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.calling import checking_order_of
from tnx_crosswalk.drawing.layout import (
    NodePoints,
    node_points,
    require_drawable,
)
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError

if TYPE_CHECKING:
    import plotly.graph_objects as go
    from matplotlib.axes import Axes

#: The argument ``labels=``: all nodes or none, some cells, or a text by cell.
_Labels: TypeAlias = bool | Iterable[SimplexLike] | Mapping[Any, object] | None

#: The most states of a path that is drawn. `random_walk` never ends, so there must be a
#: limit.
_MAX_PATH_LENGTH = 10_000


class _Unchosen(str):
    """A default that can be told from the same text passed by the user."""


#: The colour map that gives way to one that suits the picture better.
_DEFAULT_CMAP = _Unchosen("viridis")


def _chosen(cmap: str | None) -> str | None:
    """Return the colour map that the user chose, if any."""
    return None if isinstance(cmap, _Unchosen) else cmap


def draw_complex(
    X: ComplexLike,
    scores: object = None,
    *,
    pos: "NodePoints | None" = None,
    labels: _Labels = None,
    cmap: str | None = _DEFAULT_CMAP,
    log: bool = False,
    label: str | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    node_size: object = None,
    palette: object = None,
    seed: Seed = 0,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a complex, coloured by scores, communities, an attribute or dimension.

    Hyperedges are rounded hulls. In space, a mesh shows its outer faces, and the colour bar
    says whose values these have: their own, or else those of their nodes, edges or volumes.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes, with at most 100,000 simplices.
    scores : mapping, Series, array, list of sets, or str, optional
        Numbers get a colour bar: by simplex or group, or one per node or per simplex in the
        order of `states`.
        Communities, or text by simplex, get a legend. A string names an attribute, which is
        taken for classes unless it has fractions or over 12 integers. Colours by
        simplex (names, hex codes or RGB tuples) are drawn as they are. A simplex with no
        value, or an infinite one, is grey.
    pos : mapping, data frame or array, optional
        The place (x, y) or (x, y, z) of each node. Integer labels index the rows of an array
        where they can; other labels take them in order. By default the complex's
        `IndexedComplex.coordinates`, or else its `layout`.
    labels : bool, list or mapping, optional
        Whether to write the nodes' labels, as by default for up to 40 nodes. A list names
        the nodes, cells or groups to label, and a mapping gives each its text. By default
        a hypergraph with up to 20 hyperedges also names its groups.
    cmap : str, optional
        The colour map. By default viridis; or one from pale to dark, in which low scores
        recede, for a dense complex and whenever both `vmin` and `vmax` are given; or, for
        scores of both signs, one from blue over 0 to red.
    log : bool, default False
        Use a log scale, for scores with a heavy tail. Those that are not positive are grey.
    label : str, optional
        The title of the colour bar or the legend. By default the name of the scores.
    vmin, vmax : float, optional
        The ends of the colour bar, by default those of the scores. Pictures with the same
        two share their scale. An arrow on the bar shows that values lie beyond it.
    node_size : float, values by node, or str, optional
        A number is the area of every dot, in square points. Values, or the attribute that a
        string names, give areas in proportion. By default nodes grow with their score.
    palette : mapping, list or str, optional
        The colour of each class: by class, in the order of the legend, or from the colour
        map of this name. With it, text and integers are always taken as classes.
    seed : int, Generator, SeedSequence or RandomState, default 0
        The randomness of the layout.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default in a new figure, with 3-D axes for three coordinates.
        2-D axes show these as seen along the third.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Raises
    ------
    TooLargeError
        If there are too many simplices.

    See Also
    --------
    draw_interactive, draw_communities, draw_walk, layout

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> cw.draw_complex(G, cw.pagerank(G), log=True).figure.savefig(folder / "karate.png")
    >>> [text.get_text() for text in cw.draw_complex(G, "club").get_legend().texts]
    ['Mr. Hi', 'Officer']
    """
    from tnx_crosswalk.drawing.captions import captions_of
    from tnx_crosswalk.drawing.colouring import colouring_of
    from tnx_crosswalk.drawing.painting import paint
    from tnx_crosswalk.drawing.sizes import node_size_of

    K = as_complex(X)
    require_drawable(K)
    with checking_order_of(
        X, {"scores": scores, "pos": pos, "labels": labels, "node_size": node_size}
    ):
        colouring = colouring_of(
            K, scores, log, _chosen(cmap), label, vmin=vmin, vmax=vmax, palette=palette
        )
        captions = captions_of(K, labels)
        sizes = node_size_of(K, node_size)
        points = node_points(K, pos, seed)
    return paint(K, points, colouring, captions, sizes, ax)


def draw_interactive(
    X: ComplexLike,
    scores: object = None,
    *,
    path: str | PathLike[str] | None = None,
    pos: "NodePoints | None" = None,
    labels: _Labels = None,
    cmap: str | None = _DEFAULT_CMAP,
    log: bool = False,
    label: str | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    node_size: object = None,
    palette: object = None,
    seed: Seed = 0,
) -> "go.Figure":
    """Make a picture that zooms, turns a mesh, and names the cell under the pointer.

    Near its centre, or anywhere on a face in space, a cell shows its nodes, its groups and
    its value. Labels stay text, whatever they contain.

    Parameters
    ----------
    X, scores
        As in `draw_complex`.
    path : str or path, optional
        Also write one HTML file, which works offline. An existing file is replaced only once
        the new one is complete.
    pos, labels, cmap, log, label, vmin, vmax, node_size, palette, seed
        As in `draw_complex`.

    Returns
    -------
    plotly.graph_objects.Figure
        It shows itself in a notebook.

    See Also
    --------
    draw_complex

    Examples
    --------
    >>> K = cw.as_complex({"budget": ["ann", "bo", "cy"]}, close=False)
    >>> figure = cw.draw_interactive(K, cw.degree(K), path=folder / "page.html")
    >>> figure.data[1].hovertext
    ('<b>ann, bo, cy</b><br>group: budget<br>degree: 3',)
    """
    from tnx_crosswalk.drawing.captions import captions_of
    from tnx_crosswalk.drawing.colouring import colouring_of
    from tnx_crosswalk.drawing.plotly_backend import figure_of
    from tnx_crosswalk.drawing.sizes import node_size_of

    if not isinstance(path, str | PathLike | None):
        raise InvalidInputError(f"path must name a file, not a {type(path).__name__}.")
    K = as_complex(X)
    require_drawable(K)
    with checking_order_of(
        X, {"scores": scores, "pos": pos, "labels": labels, "node_size": node_size}
    ):
        colouring = colouring_of(
            K, scores, log, _chosen(cmap), label, vmin=vmin, vmax=vmax, palette=palette
        )
        captions = captions_of(K, labels)
        sizes = node_size_of(K, node_size)
        points = node_points(K, pos, seed)
    figure = figure_of(K, points, colouring, captions, sizes)

    if path is not None:
        config = {"scrollZoom": True, "displaylogo": False, "showSendToCloud": False}
        with replacing(Path(path)) as draft:
            draft.write_text(figure.to_html(config, div_id="complex"), "utf-8")
    return figure


def draw_walk(
    X: ComplexLike,
    path: Iterable[SimplexLike],
    *,
    pos: "NodePoints | None" = None,
    labels: _Labels = None,
    node_size: object = None,
    palette: object = None,
    seed: Seed = 0,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a walker's path on a complex, and mark the simplex on which it ends.

    Parameters
    ----------
    X : complex
        As in `draw_complex`.
    path : iterable of simplices
        At most 10,000, such as a slice of `random_walk`.
    pos, labels, node_size, palette, seed, ax
        As in `draw_complex`. The picture is flat, and leaves out a third coordinate. The
        classes of `palette` are "visited" and "last".

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    See Also
    --------
    random_walk, draw_complex

    Examples
    --------
    >>> ax = cw.draw_walk([[0, 1, 2], [2, 3]], [0, (0, 2), (0, 1, 2), (1, 2)])
    >>> len(ax.patches)
    3
    """
    from tnx_crosswalk.drawing import canvas
    from tnx_crosswalk.drawing.captions import captions_of
    from tnx_crosswalk.drawing.colouring import Colouring, with_palette
    from tnx_crosswalk.drawing.painting import add_legend, paint_flat
    from tnx_crosswalk.drawing.sizes import node_size_of

    K = as_complex(X)
    simplices = list(islice(path, _MAX_PATH_LENGTH + 1))
    if len(simplices) > _MAX_PATH_LENGTH:
        raise TooLargeError(
            f"The path has more than {_MAX_PATH_LENGTH:,} steps. Cut it with "
            "itertools.islice."
        )
    require_drawable(K)
    states = K.positions(simplices)
    # This is a slice, as the path may be empty.
    last = states[-1:]
    with checking_order_of(X, {"pos": pos, "labels": labels, "node_size": node_size}):
        captions = captions_of(K, labels)
        sizes = node_size_of(K, node_size)
        xy = node_points(K, pos, seed)[:, :2]

    classes = ("visited", "last")
    class_of = np.full(len(K), np.nan)
    class_of[states] = classes.index("visited")
    class_of[last] = classes.index("last")
    sky_blue = canvas.COLOURS[4]
    orange = canvas.COLOURS[1]
    colouring = Colouring(class_of, classes=classes, palette=(sky_blue, orange))
    colouring = with_palette(colouring, palette)

    ax = canvas.axes(ax)
    paint_flat(K, xy, colouring, captions, sizes, ax, emphasised=last)
    add_legend(colouring, "", ax)
    centres = [xy[K.members([state])[0]].mean(axis=0) for state in states]
    _add_arrows(ax, centres)
    return ax


def _add_arrows(ax: "Axes", points: list[FloatArray]) -> None:
    """Join successive points by arrows, which curve so that a step back does not hide one."""
    from tnx_crosswalk.drawing import canvas

    for start, end in pairwise(points):
        if np.array_equal(start, end):
            continue
        arrow = canvas.FancyArrowPatch(
            tuple(start),
            tuple(end),
            color=canvas.HIGHLIGHT,
            lw=1.4,
            zorder=5,
            arrowstyle="-|>",
            mutation_scale=13,
            connectionstyle="arc3,rad=0.3",
        )
        ax.add_patch(arrow)


def draw_communities(
    X: ComplexLike,
    communities: Iterable[Collection[SimplexLike]] | Mapping[SimplexLike, object],
    *,
    pos: "NodePoints | None" = None,
    labels: _Labels = None,
    node_size: object = None,
    palette: object = None,
    seed: Seed = 0,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a complex with one colour per community, and a legend.

    Parameters
    ----------
    X : complex
        As in `draw_complex`.
    communities : iterable of sets of simplices
        As from `spectral_communities`, or a mapping from simplex to community. A simplex
        that is in none is grey.
    pos, labels, node_size, palette, seed, ax
        As in `draw_complex`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    See Also
    --------
    spectral_communities, draw_complex

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> ax = cw.draw_communities(G, cw.spectral_communities(G, 2, seed=1))
    >>> len(np.unique(ax.collections[-1].get_facecolors(), axis=0))
    2
    """
    from tnx_crosswalk.drawing.captions import captions_of
    from tnx_crosswalk.drawing.colouring import by_communities, with_palette
    from tnx_crosswalk.drawing.painting import paint
    from tnx_crosswalk.drawing.sizes import node_size_of

    K = as_complex(X)
    require_drawable(K)
    with checking_order_of(
        X,
        {
            "communities": communities,
            "pos": pos,
            "labels": labels,
            "node_size": node_size,
        },
    ):
        colouring = with_palette(by_communities(K, communities), palette)
        captions = captions_of(K, labels)
        sizes = node_size_of(K, node_size)
        points = node_points(K, pos, seed)
    return paint(K, points, colouring, captions, sizes, ax)
