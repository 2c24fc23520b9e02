"""Drawing the shapes of a complex as a plotly figure. This module imports plotly.

A figure is a list of traces, and a trace of lines has only one colour. So the shapes of
each colour are joined into one trace, and separate traces carry the text that appears
under the pointer, the legend and the colour bar.
"""

import html
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex, resolved_metadata
from tnx_crosswalk.classes.frames import shortened
from tnx_crosswalk.drawing import canvas, shapes
from tnx_crosswalk.drawing.captions import (
    Captions,
    Label,
    belong_in_dots,
    ink_on,
    labels_of,
    needs_key,
)
from tnx_crosswalk.drawing.colouring import Colouring
from tnx_crosswalk.drawing.label_places import MAX_ARRANGED_LABELS, Request, arrange
from tnx_crosswalk.drawing.sizes import NodeSize, flat_node_areas, node_areas

try:
    import plotly.graph_objects as go
except ImportError as error:
    raise canvas.missing_package("plotly") from error

#: The most classes that the legend names. Each needs a trace of its own.
_MAX_LEGEND_CLASSES = 40
#: A longer label is cut to this many characters, so that it does not cover the picture.
_MAX_TEXT_LENGTH = 200
#: The number of colours at which a colour map is sampled. plotly interpolates the rest.
_COLOUR_BAR_SAMPLES = 65
#: The options of a trace that is not in the legend, and does not respond to the pointer.
_PASSIVE = {"showlegend": False, "hoverinfo": "skip"}
#: Ticks that are closer than this share of the colour bar would overlap.
_MIN_TICK_DISTANCE = 0.06
#: CSS has 96 pixels and 72 points to the inch.
_PIXELS_PER_POINT = 96 / 72
#: The size of labels, in points.
_FONT_SIZE = 9
#: The width of a character and the height of a line, as multiples of that. Only the browser
#: knows the true ones, so these are generous.
_CHARACTER_SIZE = np.array([0.62, 1.3])
#: The size in points of the picture in a notebook, for which the labels are kept apart.
#: In a larger window they have more room.
_PAGE_SIZE = np.array([480, 290])


def figure_of(
    K: IndexedComplex,
    points: FloatArray,
    colouring: Colouring,
    captions: Captions,
    node_size: NodeSize,
) -> go.Figure:
    """Return the figure, in the plane or in space as its `points` are."""
    is_3d = points.shape[1] == 3
    title = colouring.title
    layers = []
    if is_3d:
        surface = shapes.surface_of(K, colouring)
        colouring = surface.colouring
        title = shapes.surface_title(surface)
        areas = node_areas(len(points), colouring, node_size, usual=12)
        traces = list(_surface_traces(K, points, surface, areas))
    else:
        colouring = shapes.with_overlap(K, points, colouring)
        inside_font = _FONT_SIZE if belong_in_dots(captions, len(points)) else None
        areas = flat_node_areas(len(points), colouring, node_size, 1.4, inside_font)
        layers = shapes.flat_layers(K, points, colouring)
        traces = list(_flat_traces(K, points, colouring, layers, areas))

    layout = _figure_layout(colouring.title)
    labels = labels_of(K, captions, points, colouring, areas, _FONT_SIZE, layers)
    if len(labels) > MAX_ARRANGED_LABELS:
        traces.append(_text_trace(labels, is_3d))
    elif is_3d:
        layout["scene"]["annotations"] = list(map(_annotation_in_space, labels))
    elif labels:
        layout["annotations"] = _flat_annotations(labels, points, areas, colouring)

    if needs_key(colouring, captions, K):
        traces += _key_traces(colouring, title, is_3d)
    return go.Figure(traces, layout)


def _text_trace(labels: list[Label], is_3d: bool) -> go.Scatter | go.Scatter3d:
    """Return many labels as one trace, which a browser draws faster than annotations."""
    trace_type = go.Scatter3d if is_3d else go.Scatter
    return trace_type(
        **_coordinates(np.array([label.anchors[0] for label in labels])),
        mode="text",
        text=[_escape(label.text) for label in labels],
        textposition="top center",
        **_PASSIVE,
    )


def _annotation(label: Label, anchor: int) -> dict[str, Any]:
    """Return a label as an annotation on one of its anchors."""
    text = _escape(label.text)
    colour = _css((*label.colour, 1))
    return {
        **dict(zip("xyz", label.anchors[anchor].tolist(), strict=False)),
        "text": f"<i>{text}</i>" if label.is_group else text,
        "font": {"size": _FONT_SIZE * _PIXELS_PER_POINT, "color": colour},
        "bgcolor": "rgba(255,255,255,0.75)",
        "borderpad": 0,
        "showarrow": False,
        "arrowcolor": colour,
        "arrowwidth": 0.8,
        "arrowhead": 0,
    }


def _annotation_in_space(label: Label) -> dict[str, Any]:
    """Return a label that stays above its cell as the picture is turned."""
    rise = (label.radius + _FONT_SIZE) * _PIXELS_PER_POINT
    return _annotation(label, 0) | {"yshift": rise}


def _flat_annotations(
    labels: list[Label], xy: FloatArray, areas: FloatArray, colouring: Colouring
) -> list[dict[str, Any]]:
    """Return the labels as annotations that keep apart on a page of the usual size."""
    hulls = [label.outline for label in labels if label.outline is not None]
    drawn = np.vstack([xy, *hulls])
    middle = (drawn.min(axis=0) + drawn.max(axis=0)) / 2
    # plotly leaves about a tenth of the page to the margins.
    units_per_point = (np.ptp(drawn, axis=0) / (0.9 * _PAGE_SIZE)).max() or 1

    def on_page(points: FloatArray) -> FloatArray:
        return (points - middle) / units_per_point

    requests = [
        Request(
            on_page(label.anchors),
            label.radius,
            _FONT_SIZE * _CHARACTER_SIZE * [len(label.text), 1],
            label.fits_inside,
        )
        for label in labels
    ]
    frame = np.array([-_PAGE_SIZE, _PAGE_SIZE]) / 2
    radii = np.sqrt(areas) / 2
    places = arrange(requests, on_page(xy), radii, list(map(on_page, hulls)), frame)

    colours = colouring.colours()
    annotations = []
    for label, request, place in zip(labels, requests, places, strict=True):
        annotation = _annotation(label, place.anchor)
        right, up = (place.centre - request.anchors[place.anchor]) * _PIXELS_PER_POINT
        if place.is_inside:
            annotation["font"]["color"] = ink_on(colours[label.cell])
            del annotation["bgcolor"]
        elif place.line is None:
            annotation.update(xshift=right, yshift=up)
        else:
            standoff = label.radius * _PIXELS_PER_POINT
            annotation.update(showarrow=True, ax=right, ay=-up, standoff=standoff)
        annotations.append(annotation)
    return annotations


def _figure_layout(legend_title: str) -> dict[str, Any]:
    """Return plotly's settings for hidden axes of equal scale, with y pointing up."""
    hidden = {"visible": False}
    camera = {"up": {"x": 0, "y": 1, "z": 0}, "eye": {"x": -1.4, "y": 0.6, "z": 1.4}}
    return {
        "template": "none",
        "margin": {"l": 30, "r": 30, "b": 30, "t": 30},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": "black"}, "align": "left"},
        "dragmode": "pan",
        "xaxis": hidden,
        "yaxis": {**hidden, "scaleanchor": "x"},
        "scene": {
            "xaxis": hidden,
            "yaxis": hidden,
            "zaxis": hidden,
            "aspectmode": "data",
            "camera": camera,
            "dragmode": "orbit",
        },
        # The legend's traces are empty, so a click could not hide anything.
        "legend": {
            "title": _escape(legend_title),
            "itemclick": False,
            "itemdoubleclick": False,
        },
    }


def _escape(value: object) -> str:
    """Return a label as text in which neither plotly's tags nor TeX take effect."""
    text = canvas.printable(str(value))[:_MAX_TEXT_LENGTH]
    return html.escape(text, quote=False).replace("$", "&#36;").replace("\\", "&#92;")


def _hover_options(
    K: IndexedComplex, cells: IntArray, colouring: Colouring
) -> dict[str, object]:
    """Return the options that show each cell's nodes, groups and value under the pointer."""
    group_names = resolved_metadata(K).group_names()
    prefix = f"{colouring.title}: " if colouring.title else ""

    texts = []
    for position, cell in zip(cells.tolist(), K.cells_at(cells), strict=True):
        nodes = shortened(list(map(_escape, cell)))
        lines = [f"<b>{nodes}</b>"]
        if position in group_names:
            groups = shortened(list(map(_escape, group_names[position])))
            lines.append(f"group: {groups}")
        value = colouring.text(position)
        if value:
            lines.append(_escape(prefix + value))
        texts.append("<br>".join(lines))
    return {"hovertext": texts, "hoverinfo": "text"}


def _css(colour: Iterable[float]) -> str:
    """Write an RGBA row, whose entries run from 0 to 1, as a CSS colour."""
    red, green, blue, opacity = colour
    rgb = f"{round(255 * red)},{round(255 * green)},{round(255 * blue)}"
    return f"rgba({rgb},{opacity:.3f})"


def _coordinates(points: FloatArray) -> dict[str, FloatArray]:
    """Return the columns of `points` as the options x, y and, in space, z."""
    return dict(zip("xyz", points.T, strict=False))


def _marker(
    colouring: Colouring, cells: IntArray, areas: FloatArray
) -> dict[str, object]:
    """Return the style of a dot for each cell. The `areas` are in square points."""
    return {
        "color": list(map(_css, colouring.colours()[cells])),
        "size": np.sqrt(areas) * _PIXELS_PER_POINT,
        # Dots of several sizes are translucent by default, which would falsify their colours.
        "opacity": 1,
        "line": {"color": colouring.dot_outline(), "width": 0.5},
    }


def _join_by_colour(
    outlines: list[FloatArray], colours: FloatArray
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Yield the points of all outlines of one colour, and that colour.

    A row of NaN breaks the line after each outline. The colours come in the order of
    their last outlines, so that what was on top stays on top.
    """
    parts_of: dict[tuple[float, ...], list[FloatArray]] = {}
    for outline, colour in zip(outlines, map(tuple, colours), strict=True):
        gap = np.full((1, outline.shape[1]), np.nan)
        # Taking the colour out and putting it back moves it to the end.
        parts = parts_of.pop(colour, [])
        parts += [outline, gap]
        parts_of[colour] = parts

    for colour, parts in parts_of.items():
        yield np.concatenate(parts), np.array(colour)


def _flat_traces(
    K: IndexedComplex,
    xy: FloatArray,
    colouring: Colouring,
    layers: list[shapes.Layer],
    areas: FloatArray,
) -> Iterator[go.Scatter]:
    """Yield the traces of a picture in the plane, from the bottom up."""
    for layer in layers:
        yield from _layer_traces(layer)

    # A cell's text appears at its centre, where this trace has an invisible point.
    cells = np.arange(len(xy), len(K))
    yield go.Scatter(
        **_coordinates(shapes.centres_of(K, cells, xy)),
        mode="none",
        showlegend=False,
        **_hover_options(K, cells, colouring),
    )

    # The nodes come last, so that their text wins where a centre coincides with one.
    nodes = colouring.bottom_first(np.arange(len(xy)))
    yield go.Scatter(
        **_coordinates(xy[nodes]),
        mode="markers",
        marker=_marker(colouring, nodes, areas[nodes]),
        showlegend=False,
        **_hover_options(K, nodes, colouring),
    )


def _layer_traces(layer: shapes.Layer) -> Iterator[go.Scatter]:
    """Yield a trace for each colour in a layer."""
    is_filled = layer.form != "line"
    outlines = layer.outlines
    if is_filled:
        outlines = [_close_anticlockwise(outline) for outline in outlines]
    width = 0.0 if layer.form == "area" else 1.5 * layer.width
    fill_opacity = layer.fill if layer.form == "hull" else 1

    for points, colour in _join_by_colour(outlines, layer.colours):
        fill = {}
        if is_filled:
            fill_colour = colour * [1, 1, 1, fill_opacity]
            fill = {"fill": "toself", "fillcolor": _css(fill_colour)}
        yield go.Scatter(
            **_coordinates(points),
            mode="lines",
            line={"color": _css(colour), "width": width},
            **fill,
            **_PASSIVE,
        )


def _close_anticlockwise(outline: FloatArray) -> FloatArray:
    """Close a polygon, anticlockwise, so that two which overlap leave no hole."""
    # By the shoelace formula, the difference of these sums is twice the signed area.
    x, y = outline.T
    is_anticlockwise = x @ np.roll(y, -1) >= y @ np.roll(x, -1)
    if not is_anticlockwise:
        outline = outline[::-1]
    return np.vstack([outline, outline[:1]])


def _surface_traces(
    K: IndexedComplex, points: FloatArray, surface: shapes.Surface, areas: FloatArray
) -> Iterator[go.Mesh3d | go.Scatter3d]:
    """Yield the traces of a picture in space."""
    colouring = surface.colouring
    if len(surface.faces):
        yield _mesh_trace(K, points, surface)

    strokes = shapes.strokes_of(K, surface.lines, points)
    for joined, colour in _join_by_colour(strokes, colouring.colours()[surface.lines]):
        line = {"color": _css(colour), "width": 3}
        yield go.Scatter3d(**_coordinates(joined), mode="lines", line=line, **_PASSIVE)

    if len(surface.lines):
        # A line's text appears at a tiny dot at its centre.
        centres = shapes.centres_of(K, surface.lines, points)
        yield _dots_in_space(
            K, surface.lines, centres, colouring, np.full(len(centres), 0.5)
        )
    if len(surface.nodes):
        nodes = surface.nodes
        yield _dots_in_space(K, nodes, points[nodes], colouring, areas[nodes])


def _mesh_trace(
    K: IndexedComplex, points: FloatArray, surface: shapes.Surface
) -> go.Mesh3d:
    """Return the trace of the faces, each of which is cut into a fan of triangles."""
    face_corners = shapes.corners_of(K, surface.faces)
    triangles = []
    triangle_faces = []
    for face, nodes in zip(surface.faces, face_corners, strict=True):
        for second in range(1, len(nodes) - 1):
            triangles.append((nodes[0], nodes[second], nodes[second + 1]))
            triangle_faces.append(face)

    # The pointer picks a vertex and not a triangle, so no two triangles share a vertex.
    vertices = np.ravel(triangles)
    i, j, k = np.arange(len(vertices)).reshape(-1, 3).T
    # A vertex shows the colour and the text of its node, or else of its face.
    cells = vertices if surface.source_rank == 0 else np.repeat(triangle_faces, 3)

    # Strong shading would falsify the colours of a colour bar.
    colouring = surface.colouring
    diffuse = 0.5 if colouring.classes and colouring.source == "values" else 0.15
    ambient = 1 - diffuse / 2
    return go.Mesh3d(
        **_coordinates(points[vertices]),
        i=i,
        j=j,
        k=k,
        vertexcolor=list(map(_css, colouring.colours()[cells])),
        lighting={"ambient": ambient, "diffuse": diffuse, "specular": 0, "fresnel": 0},
        **_hover_options(K, cells, colouring),
    )


def _dots_in_space(
    K: IndexedComplex,
    cells: IntArray,
    points: FloatArray,
    colouring: Colouring,
    areas: FloatArray,
) -> go.Scatter3d:
    """Return a trace with a dot for each cell, which shows its text under the pointer."""
    return go.Scatter3d(
        **_coordinates(points),
        mode="markers",
        marker=_marker(colouring, cells, areas),
        showlegend=False,
        **_hover_options(K, cells, colouring),
    )


def _key_traces(
    colouring: Colouring, title: str, is_3d: bool
) -> Iterator[go.Scatter | go.Scatter3d]:
    """Yield traces without points, which carry the legend or the colour bar."""

    def empty_trace(**options: object) -> go.Scatter | go.Scatter3d:
        if is_3d:
            return go.Scatter3d(x=[None], y=[None], z=[None], mode="markers", **options)
        return go.Scatter(x=[None], y=[None], mode="markers", **options)

    if colouring.classes is not None:
        for name, colour in colouring.legend(_MAX_LEGEND_CLASSES):
            marker = {"color": _css(colour), "size": 10}
            yield empty_trace(
                marker=marker, name=_escape(name), showlegend=True, hoverinfo="skip"
            )
    else:
        yield empty_trace(marker=_colour_bar_marker(colouring, title), **_PASSIVE)


def _bar_ticks(colouring: Colouring) -> tuple[list[float], list[str]]:
    """Return the places of the bar's ticks, from 0 to 1, and their texts.

    plotly's bar has no arrows, so an end with values beyond it is marked by ≤ or ≥.
    """
    low, high = colouring.limits()
    ticks = canvas.ticks(low, high, colouring.log)
    places = np.asarray(colouring.scale().norm(ticks)).tolist()
    text_at = {place: f"{tick:.6g}" for place, tick in zip(places, ticks, strict=True)}

    ends = ((0, f"≤ {low:.6g}"), (1, f"≥ {high:.6g}"))
    for (end, text), is_passed in zip(ends, colouring.beyond(low, high), strict=True):
        if is_passed:
            text_at = {
                place: other
                for place, other in text_at.items()
                if abs(place - end) > _MIN_TICK_DISTANCE
            }
            text_at[end] = text
    places = sorted(text_at)
    return places, [text_at[place] for place in places]


def _colour_bar_marker(colouring: Colouring, title: str) -> dict[str, object]:
    """Return the style of a marker whose colour bar matches that of matplotlib.

    The bar runs from 0 to 1, and its ticks are placed and named here. That serves a log
    scale too.
    """
    scale = colouring.scale()
    tick_places, tick_texts = _bar_ticks(colouring)
    bar = {
        "title": {"text": _escape(colouring.bar_title(title)), "side": "right"},
        "tickvals": tick_places,
        "ticktext": tick_texts,
        "len": 0.7,
    }
    levels = np.linspace(0, 1, _COLOUR_BAR_SAMPLES)
    colours = map(_css, scale.cmap(levels))
    return {
        "color": [0],
        "cmin": 0,
        "cmax": 1,
        "colorscale": list(zip(levels, colours, strict=True)),
        "colorbar": bar,
        "showscale": True,
    }
