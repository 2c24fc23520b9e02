"""Drawing the shapes of a complex on matplotlib's axes. This module imports matplotlib."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.lines import Line2D
from mpl_toolkits.mplot3d import Axes3D
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.drawing import canvas, shapes
from tnx_crosswalk.drawing.captions import (
    Captions,
    belong_in_dots,
    labels_of,
    needs_key,
)
from tnx_crosswalk.drawing.colouring import Colouring
from tnx_crosswalk.drawing.lettering import Lettering
from tnx_crosswalk.drawing.sizes import NodeSize, flat_node_areas, node_areas
from tnx_crosswalk.exceptions import InvalidInputError

#: The most classes that a legend names, so that it fits beside the picture.
_MAX_LEGEND_CLASSES = 20
#: More shapes than this are stored in a PDF or SVG file as an image, to keep it small.
_MAX_VECTOR_SHAPES = 20_000
#: The shorter side, in inches, of the axes for which the sizes of dots are chosen.
_USUAL_AXES_INCHES = 3.7
#: The size of labels in points: the least that journals accept, and that in the usual axes.
_FONT_SIZES = (6.5, 8)
#: matplotlib's name for the arrows of a colour bar, and for the part between them, by
#: whether values lie below it and above it.
_ARROWS = {
    (False, False): ("neither", slice(0, None)),
    (True, False): ("min", slice(1, None)),
    (False, True): ("max", slice(0, -1)),
    (True, True): ("both", slice(1, -1)),
}
#: The unit vector towards the light that shades a surface.
_LIGHT_DIRECTION = np.array([-0.48, 0.64, 0.6])

#: Gives an artist its colours anew, from an RGBA row for each cell of the complex.
Recolour: TypeAlias = Callable[[FloatArray], None]


def paint(
    K: IndexedComplex,
    points: FloatArray,
    colouring: Colouring,
    captions: Captions,
    node_size: NodeSize,
    ax: Axes | None,
) -> Axes:
    """Draw the complex and its key, in the plane or in space as its `points` are."""
    if points.shape[1] == 3:
        ax = canvas.axes(ax, "3d")
        surface = shapes.surface_of(K, colouring)
        recolours = _paint_surface(K, points, surface, captions, node_size, ax)
        colouring = surface.colouring
        title = shapes.surface_title(surface)
    else:
        ax = canvas.axes(ax)
        colouring = shapes.with_overlap(K, points, colouring)
        recolours = paint_flat(K, points, colouring, captions, node_size, ax)
        title = colouring.title

    if not needs_key(colouring, captions, K):
        return ax
    if colouring.classes is None:
        _add_colour_bar(colouring, title, recolours, ax)
    else:
        add_legend(colouring, title, ax)
    return ax


def _zoom_and_font_size(ax: Axes) -> tuple[float, float]:
    """Return the size of `ax` as a multiple of the usual, and the size of labels to suit."""
    zoom = min(ax.bbox.size) / ax.figure.dpi / _USUAL_AXES_INCHES
    return zoom, float(np.clip(zoom * _FONT_SIZES[1], *_FONT_SIZES))


def paint_flat(
    K: IndexedComplex,
    xy: FloatArray,
    colouring: Colouring,
    captions: Captions,
    node_size: NodeSize,
    ax: Axes,
    emphasised: ArrayLike = (),
) -> list[Recolour]:
    """Draw each cell in the plane. Those at the positions `emphasised` stand out."""
    if ax.name == "3d" and K.dim > 0:
        raise InvalidInputError(
            "This picture is flat, and ax is 3-D. Pass other axes, or three coordinates as pos."
        )

    rasterized = len(K) > _MAX_VECTOR_SHAPES
    layers = shapes.flat_layers(K, xy, colouring)
    recolours: list[Recolour] = []
    for layer in layers:
        collection = _layer_collection(layer, emphasised)
        collection.set_rasterized(rasterized)
        ax.add_collection(collection)
        recolours.append(partial(_colour_layer, collection, layer, emphasised))

    zoom, font_size = _zoom_and_font_size(ax)
    inside_font = font_size if belong_in_dots(captions, len(xy)) else None
    areas = flat_node_areas(len(xy), colouring, node_size, zoom, inside_font)
    order: IntArray = np.arange(len(xy))
    all_labelled = captions.keys() >= set(range(len(xy)))
    if not all_labelled:
        order = colouring.bottom_first(order)
    dots: Any = ax.scatter(
        xy[order, 0],
        xy[order, 1],
        s=areas[order],
        edgecolors=colouring.dot_outline(),
        linewidths=np.minimum(0.4, np.sqrt(areas[order]) / 14).tolist(),
        zorder=3,
        rasterized=rasterized,
    )
    recolours.append(lambda colours: dots.set_facecolor(colours[order]))

    labels = labels_of(K, captions, xy, colouring, areas, font_size, layers)
    if labels:
        lettering = Lettering(ax, labels, xy, areas, font_size)
        recolours.append(partial(setattr, lettering, "colours"))
    _apply(recolours, colouring.colours())

    ax.set_aspect("equal", adjustable="datalim")
    names_groups = any(label.outline is not None for label in labels)
    ax.margins(0.12 if names_groups else 0.08 if labels else 0.03)
    ax.set_axis_off()
    return recolours


def _apply(recolours: list[Recolour], colours: FloatArray) -> None:
    """Give all artists of a picture the `colours` of their cells."""
    for recolour in recolours:
        recolour(colours)


def _layer_collection(layer: shapes.Layer, emphasised: ArrayLike) -> Collection:
    """Return the artist that draws one layer, as yet without its colours."""
    widths = np.where(np.isin(layer.cells, emphasised), 5, layer.width)
    if layer.form == "line":
        return LineCollection(layer.outlines, linewidths=widths, zorder=1)
    if layer.form == "area":
        return PolyCollection(layer.outlines, linewidths=0)
    return PolyCollection(layer.outlines, linewidths=widths)


def _colour_layer(
    collection: Any, layer: shapes.Layer, emphasised: ArrayLike, colours: FloatArray
) -> None:
    """Give the artist of a layer the `colours` of its cells, at the layer's opacity."""
    colours = colours[layer.cells]
    colours[:, 3] = layer.colours[:, 3]
    colours[np.isin(layer.cells, emphasised), 3] = 0.85 if layer.form == "area" else 1

    if layer.form == "area":
        collection.set_facecolor(colours)
        return
    collection.set_edgecolor(colours)
    if layer.form == "hull":
        collection.set_facecolor(colours * [1, 1, 1, layer.fill])


def _paint_surface(
    K: IndexedComplex,
    points: FloatArray,
    surface: shapes.Surface,
    captions: Captions,
    node_size: NodeSize,
    ax: Axes3D,
) -> list[Recolour]:
    """Draw a surface on 3-D axes, or on 2-D axes as seen along the third coordinate.

    `ax` may be of either kind, as 2-D axes have all the methods that are called on them.
    """
    is_3d = ax.name == "3d"
    shown = points if is_3d else points[:, :2]
    colouring = surface.colouring
    recolours: list[Recolour] = []

    if len(surface.faces):
        recolours.append(_add_faces(K, points, surface, ax))
    if len(surface.lines):
        strokes = shapes.strokes_of(K, surface.lines, shown)
        collection_type = Line3DCollection if is_3d else LineCollection
        lines: Any = collection_type(strokes, linewidths=0.8)
        ax.add_collection(lines, autolim=False)
        recolours.append(lambda colours: lines.set_color(colours[surface.lines]))

    usual = np.clip(4000 / len(points), 2, 90)
    areas = node_areas(len(points), colouring, node_size, usual)
    style: dict[str, Any] = {
        "s": areas[surface.nodes],
        "edgecolors": "white",
        "linewidths": usual / 100,
        "zorder": 3,
    }
    if is_3d:
        # Fading with depth would falsify the colours.
        style["depthshade"] = False
    dots = ax.scatter(*shown[surface.nodes].T, **style)
    recolours.append(lambda colours: dots.set_facecolor(colours[surface.nodes]))

    _, font_size = _zoom_and_font_size(ax)
    labels = labels_of(K, captions, shown, colouring, areas, font_size)
    if labels:
        lettering = Lettering(ax, labels, shown[surface.nodes], style["s"], font_size)
        recolours.append(partial(setattr, lettering, "colours"))
    _apply(recolours, colouring.colours())

    if is_3d:
        _set_3d_view(ax, points)
    else:
        ax.update_datalim(shown)
        ax.autoscale_view()
        ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return recolours


def _add_faces(
    K: IndexedComplex, points: FloatArray, surface: shapes.Surface, ax: Axes
) -> Recolour:
    """Add the artist that draws the faces, and return the function that colours it."""
    corners = shapes.corners_of(K, surface.faces)
    shading = np.ones((len(corners), 4))
    if surface.colouring.classes is not None and surface.colouring.source == "values":
        # Shading shows the shape and keeps the hue. It would falsify a colour bar.
        shading[:, :3] = _brightness(points, corners)[:, None]

    # The painter's algorithm: nearer faces are drawn later, and hide those behind them.
    order = np.argsort([points[nodes, 2].mean() for nodes in corners])
    is_3d = ax.name == "3d"
    shown = points if is_3d else points[:, :2]
    collection_type = Poly3DCollection if is_3d else PolyCollection
    faces: Any = collection_type(
        [shown[corners[face]] for face in order],
        linewidths=np.clip(12 / np.sqrt(len(order) + 1), 0.1, 1),
        rasterized=len(order) > _MAX_VECTOR_SHAPES,
        clip_on=False,
    )
    ax.add_collection(faces, autolim=False)

    def recolour(colours: FloatArray) -> None:
        fills = (colours[surface.faces] * shading)[order]
        faces.set_facecolor(fills)
        faces.set_edgecolor(fills * [0.7, 0.7, 0.7, 1])

    return recolour


def _brightness(points: FloatArray, corners: list[IntArray]) -> FloatArray:
    """Return the brightness of each polygon by Lambert's law, alike on both its sides."""
    first_three = np.array([nodes[:3] for nodes in corners])
    a, b, c = points[first_three.T]
    normals = np.cross(b - a, c - a)
    lengths = np.linalg.norm(normals, axis=1)
    # A polygon without area has no normal, and gets only the ambient light.
    lengths = np.where(lengths > 0, lengths, 1)

    ambient = 0.65
    diffuse = 0.35 * np.abs(normals @ _LIGHT_DIRECTION) / lengths
    return ambient + diffuse


def _set_3d_view(ax: Axes3D, points: FloatArray) -> None:
    """Show the `points` without distortion, in a cube that holds them at any rotation."""
    # y is up in the plane too, and in most meshes.
    ax.view_init(15, -50, vertical_axis="y")
    ax.set_proj_type("ortho")
    ax.computed_zorder = False

    centre = (points.max(axis=0) + points.min(axis=0)) / 2
    radius = np.linalg.norm(points - centre, axis=1).max()
    if radius == 0:
        radius = 1
    x, y, z = centre
    ax.set(
        xlim=(x - radius, x + radius),
        ylim=(y - radius, y + radius),
        zlim=(z - radius, z + radius),
    )
    ax.set_box_aspect((1, 1, 1), zoom=1.6)


def _add_colour_bar(
    colouring: Colouring, title: str, recolours: list[Recolour], ax: Axes
) -> None:
    """Add a colour bar, which the picture follows if its limits or its colours change."""
    scale = colouring.scale()
    extend, _ = _ARROWS[colouring.beyond(*scale.get_clim())]
    _, font_size = _zoom_and_font_size(ax)
    bar = ax.figure.colorbar(scale, ax=ax, shrink=0.7, extend=extend)
    title = colouring.bar_title(title)
    bar.set_label(canvas.printable(title), parse_math=False, size=font_size + 1)
    bar.ax.tick_params(which="both", labelsize=font_size + 0.5, width=0.5)
    bar.ax.yaxis.get_offset_text().set_fontsize(font_size + 0.5)
    bar.outline.set_linewidth(0.5)  # type: ignore[operator]

    # The bar's norm is public through the nodes, which were drawn last. They have no array
    # of values, so sharing it does not recolour them.
    ax.collections[-1].set_norm(scale.norm)
    ax.collections[-1].colorbar = bar

    def follow(_: object) -> None:
        _apply(recolours, colouring.colours(scale))
        _update_arrows(bar, colouring.beyond(*scale.get_clim()))

    scale.callbacks.connect("changed", follow)


def _update_arrows(bar: Colorbar, beyond: tuple[bool, bool]) -> None:
    """Give a colour bar an arrow at each end that has values `beyond` it."""
    extend, inside = _ARROWS[beyond]
    if extend == bar.extend:
        return

    # matplotlib has no method for this. It derives the private `_inside` from `extend`
    # only in the constructor, and a later release may do without it.
    if not isinstance(vars(bar).get("_inside"), slice):
        warn(
            "With this version of matplotlib, the arrows of the colour bar cannot follow "
            "its limits. Draw the picture again with "
            + mention("vmin")
            + " and "
            + mention("vmax")
            + "."
        )
        return
    vars(bar).update(extend=extend, _inside=inside)
    bar.update_normal(bar.mappable)


def add_legend(colouring: Colouring, title: str, ax: Axes) -> None:
    """Add the legend of the classes, if any occurs."""
    if not colouring.has_colour.any():
        return

    dots = []
    names = []
    for name, colour in colouring.legend(_MAX_LEGEND_CLASSES):
        dots.append(Line2D([], [], marker="o", ls="", color=tuple(colour)))
        names.append(canvas.caption((name,)))
    _, font_size = _zoom_and_font_size(ax)
    legend = canvas.add_legend(
        ax,
        dots,
        names,
        fontsize=font_size + 0.5,
        title_fontsize=font_size + 1,
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        handletextpad=0.2,
    )
    legend.set_title(canvas.printable(title))
    legend.get_title().set_parse_math(False)
