"""Drawing the shapes of a complex on matplotlib's axes. This module imports matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.lines import Line2D
from mpl_toolkits.mplot3d import Axes3D
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.drawing import canvas, shapes
from tnx_crosswalk.drawing.captions import Captions, caption_points
from tnx_crosswalk.drawing.colouring import Colouring
from tnx_crosswalk.drawing.sizes import NodeSize, node_areas
from tnx_crosswalk.exceptions import InvalidInputError

#: The most classes that a legend names, so that it fits beside the picture.
_MAX_LEGEND_CLASSES = 20
#: More shapes than this are stored in a PDF or SVG file as an image, to keep it small.
_MAX_VECTOR_SHAPES = 20_000
#: The area of a node's dot, in square points, that has room for a short label.
_LABELLED_DOT_AREA = 230
#: The most characters that fit inside such a dot.
_MAX_INSIDE_LABEL_LENGTH = 2
#: The shares of red, green and blue in the brightness that the eye perceives.
_LUMA_WEIGHTS = np.array([0.3, 0.6, 0.1])
#: The unit vector towards the light that shades a surface.
_LIGHT_DIRECTION = np.array([-0.48, 0.64, 0.6])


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
        _paint_surface(K, points, surface, captions, node_size, ax)
        add_key(surface.colouring, shapes.surface_title(surface), ax)
    else:
        ax = canvas.axes(ax)
        paint_flat(K, points, colouring, captions, node_size, ax)
        add_key(colouring, colouring.title, ax)
    return ax


def paint_flat(
    K: IndexedComplex,
    xy: FloatArray,
    colouring: Colouring,
    captions: Captions,
    node_size: NodeSize,
    ax: Axes,
    emphasised: ArrayLike = (),
) -> None:
    """Draw each cell in the plane. Those at the positions `emphasised` stand out."""
    if ax.name == "3d" and K.dim > 0:
        raise InvalidInputError(
            "This picture is flat, and ax is 3-D. Pass other axes, or three coordinates as pos."
        )

    rasterized = len(K) > _MAX_VECTOR_SHAPES
    for layer in shapes.flat_layers(K, xy, colouring):
        collection = _layer_collection(layer, emphasised)
        collection.set_rasterized(rasterized)
        ax.add_collection(collection)

    all_labelled = bool(captions) and captions.keys() >= set(range(len(xy)))
    colours = colouring.colours()
    order: IntArray = np.arange(len(xy))
    if all_labelled:
        area: float = _LABELLED_DOT_AREA
    else:
        area = _unlabelled_dot_area(len(xy), colouring)
        order = colouring.bottom_first(order)
    ax.scatter(
        xy[order, 0],
        xy[order, 1],
        s=node_areas(len(xy), colouring, node_size, area, all_labelled)[order],
        c=colours[order],
        edgecolors="white",
        linewidths=min(0.6, area / 40),
        zorder=3,
        rasterized=rasterized,
    )
    _label_flat_cells(K, xy, captions, colours, area, ax)

    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08 if captions else 0.03)
    ax.set_axis_off()


def _layer_collection(layer: shapes.Layer, emphasised: ArrayLike) -> Collection:
    """Return the artist that draws one layer."""
    is_emphasised = np.isin(layer.cells, emphasised)
    colours = layer.colours.copy()
    colours[is_emphasised, 3] = 0.85 if layer.form == "area" else 1
    widths = np.where(is_emphasised, 5, layer.width)

    if layer.form == "line":
        return LineCollection(
            layer.outlines, colors=colours, linewidths=widths, zorder=2
        )
    if layer.form == "area":
        return PolyCollection(layer.outlines, facecolors=colours, linewidths=0)

    # Hulls overlap, so the more there are, the fainter they are filled.
    fills = colours.copy()
    fills[:, 3] *= min(0.18, 2 / len(colours))
    return PolyCollection(
        layer.outlines, facecolors=fills, edgecolors=colours, linewidths=widths
    )


def _unlabelled_dot_area(node_count: int, colouring: Colouring) -> float:
    """Return the area of each node's dot in square points. Together they cover about 9000."""
    area = np.clip(9000 / max(node_count, 1), 1, 80)
    all_grey = not colouring.has_colour[:node_count].any()
    return area / 4 if all_grey else area


def _label_flat_cells(
    K: IndexedComplex,
    xy: FloatArray,
    captions: Captions,
    colours: FloatArray,
    dot_area: float,
    ax: Axes,
) -> None:
    """Write the nodes' captions inside their dots, or all above them if one would not fit.

    The caption of any other cell is at its centre.
    """
    has_large_dots = dot_area >= _LABELLED_DOT_AREA
    node_texts = [text for cell, text in captions.items() if cell < len(xy)]
    fit_inside = has_large_dots and all(
        len(text) <= _MAX_INSIDE_LABEL_LENGTH for text in node_texts
    )
    box = {"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0, "alpha": 0.8}

    style: dict[str, Any]
    centres = caption_points(K, captions, xy)
    for (cell, text), point in zip(captions.items(), centres, strict=True):
        if cell >= len(xy):
            style = {"bbox": box}
        elif fit_inside:
            is_dark = colours[cell, :3] @ _LUMA_WEIGHTS < 0.5
            style = {"color": "white" if is_dark else "black"}
        else:
            style = {"xytext": (0, 14), "textcoords": "offset points", "bbox": box}
        ax.annotate(
            text,
            tuple(point),
            ha="center",
            va="center_baseline",
            size=8,
            zorder=6,
            parse_math=False,
            **style,
        )


def _paint_surface(
    K: IndexedComplex,
    points: FloatArray,
    surface: shapes.Surface,
    captions: Captions,
    node_size: NodeSize,
    ax: Axes3D,
) -> None:
    """Draw a surface on 3-D axes, or on 2-D axes as seen along the third coordinate.

    `ax` may be of either kind, as 2-D axes have all the methods that are called on them.
    """
    is_3d = ax.name == "3d"
    shown = points if is_3d else points[:, :2]
    colours = surface.colouring.colours()

    if len(surface.faces):
        faces = _face_collection(K, points, surface, colours, is_3d)
        ax.add_collection(faces, autolim=False)
    if len(surface.lines):
        strokes = shapes.strokes_of(K, surface.lines, shown)
        collection_type = Line3DCollection if is_3d else LineCollection
        lines = collection_type(strokes, colors=colours[surface.lines], linewidths=0.8)
        ax.add_collection(lines, autolim=False)

    area = np.clip(4000 / len(points), 2, 90)
    style: dict[str, Any] = {
        "s": node_areas(len(points), surface.colouring, node_size, area)[surface.nodes],
        "c": colours[surface.nodes],
        "edgecolors": "white",
        "linewidths": area / 100,
        "zorder": 3,
    }
    if is_3d:
        # Fading with depth would falsify the colours.
        style["depthshade"] = False
    ax.scatter(*shown[surface.nodes].T, **style)

    centres = caption_points(K, captions, shown)
    for text, point in zip(captions.values(), centres, strict=True):
        ax.text(*point, "  " + text, size=8, zorder=9, parse_math=False)

    if is_3d:
        _set_3d_view(ax, points)
    else:
        ax.update_datalim(shown)
        ax.autoscale_view()
        ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()


def _face_collection(
    K: IndexedComplex,
    points: FloatArray,
    surface: shapes.Surface,
    colours: FloatArray,
    is_3d: bool,
) -> Collection:
    """Return the artist that draws the faces. `colours` has a row for each cell of `K`."""
    corners = shapes.corners_of(K, surface.faces)
    fills = colours[surface.faces]
    if surface.colouring.classes is not None:
        # Shading shows the shape and keeps the hue. It would falsify a colour bar.
        fills[:, :3] *= _brightness(points, corners)[:, None]

    # The painter's algorithm: nearer faces are drawn later, and hide those behind them.
    order = np.argsort([points[nodes, 2].mean() for nodes in corners])
    shown = points if is_3d else points[:, :2]
    polygons = [shown[corners[face]] for face in order]
    fills = fills[order]

    collection_type = Poly3DCollection if is_3d else PolyCollection
    return collection_type(
        polygons,
        facecolors=fills,
        edgecolors=fills * [0.7, 0.7, 0.7, 1],
        linewidths=np.clip(12 / np.sqrt(len(fills) + 1), 0.1, 1),
        rasterized=len(fills) > _MAX_VECTOR_SHAPES,
        clip_on=False,
    )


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


def add_key(colouring: Colouring, title: str, ax: Axes) -> None:
    """Add the colour bar of numbers, or the legend of classes."""
    if not colouring.has_colour.any():
        return

    if colouring.classes is None:
        if np.isinf(colouring.values).any():
            title += "; grey is infinite"
        bar = ax.figure.colorbar(colouring.scale(), ax=ax, shrink=0.7)
        bar.set_label(canvas.printable(title), parse_math=False)
        return

    dots = []
    names = []
    for name, colour in colouring.legend(_MAX_LEGEND_CLASSES):
        dots.append(Line2D([], [], marker="o", ls="", color=tuple(colour)))
        names.append(canvas.caption((name,)))
    legend = canvas.add_legend(
        ax,
        dots,
        names,
        fontsize="small",
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        handletextpad=0.2,
    )
    legend.set_title(canvas.printable(title))
    legend.get_title().set_parse_math(False)
