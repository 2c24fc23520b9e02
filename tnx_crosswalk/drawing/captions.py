"""From the argument ``labels=`` to the text beside each cell. This module imports matplotlib."""

from collections.abc import Iterable, Sequence, Sized
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tnx_crosswalk._utils.checks import is_hashable
from tnx_crosswalk._utils.interop import is_missing, plain
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.classes.complex import IndexedComplex, resolved_metadata
from tnx_crosswalk.classes.frames import located_column
from tnx_crosswalk.classes.values import is_labelled
from tnx_crosswalk.drawing import canvas, shapes
from tnx_crosswalk.drawing.colouring import Colouring, is_small_hypergraph
from tnx_crosswalk.operators.states import select_states

#: The text of each labelled cell, by its position.
Captions: TypeAlias = dict[int, str]

#: The most characters that fit inside a dot.
_MAX_INSIDE_LABEL_LENGTH = 2
#: The least diameter of a dot that holds so many, as a multiple of the font's size.
_MIN_DIAMETER_FOR_LABEL = 1.5
#: The shares of red, green and blue in the brightness that the eye perceives.
_LUMA_WEIGHTS = np.array([0.3, 0.6, 0.1])
#: A brighter colour is darkened to this for text, which is hard to read in yellow.
_MAX_TEXT_BRIGHTNESS = 0.42
#: The number of points on a hull's outline beside which its name may go.
_ANCHORS_PER_HULL = 12


class Label(NamedTuple):
    """A caption with what is needed to draw it.

    Attributes
    ----------
    cell : int
        The position of its cell.
    text : str
        What it says.
    anchors : numpy.ndarray
        The points that it may refer to: the cell's centre, or several on its outline.
    outline : numpy.ndarray or None
        The cell's hull, if it is drawn as one.
    radius : float
        That of the node's dot, in points. It is 0 for other cells.
    colour : tuple
        The RGB colour of the text.
    is_group : bool
        Whether its cell is more than a node.
    fits_inside : bool
        Whether it is written inside the dot.
    """

    cell: int
    text: str
    anchors: FloatArray
    outline: FloatArray | None
    radius: float
    colour: tuple[float, float, float]
    is_group: bool
    fits_inside: bool


def captions_of(K: IndexedComplex, labels: Any) -> Captions:
    """Return the captions that ``labels=`` asks for, as `draw_complex` describes it."""
    labels = plain(labels)
    if labels is None:
        has_few_nodes = len(K.labels) <= shapes.MAX_LABELLED_NODES
        return captions_of(K, has_few_nodes) | _names_of_few_groups(K)
    # A bool is an int, and 0 and 1 stand for one.
    if isinstance(labels, int):
        nodes = K.nodes if labels else ()
        return {node: canvas.caption((label,)) for node, label in enumerate(nodes)}

    if is_labelled(labels):
        positions, texts = located_column(K, "labels", labels)
        return {
            position: canvas.printable(str(text))
            for position, text in zip(positions.tolist(), texts, strict=True)
            if not is_missing(plain(text))
        }
    return _captions_of_cells(K, labels)


def _names_of_few_groups(K: IndexedComplex) -> Captions:
    """Caption the hyperedges of a small hypergraph with the names of their groups."""
    if not is_small_hypergraph(K):
        return {}
    return {
        position: canvas.caption(names)
        for position, names in resolved_metadata(K).group_names().items()
        if position >= len(K.labels)
    }


def _captions_of_cells(K: IndexedComplex, cells: Any) -> Captions:
    """Caption each cell with its nodes, or with the name of the group that stood for it."""
    if isinstance(cells, str) or not isinstance(cells, Iterable):
        cells = [cells]
    elif not isinstance(cells, Sized):
        cells = list(cells)
    if not len(cells):
        return {}

    positions = np.asarray(select_states(K, range(len(K)), cells))
    texts = map(canvas.caption, K.cells_at(positions))
    captions = dict(zip(positions.tolist(), texts, strict=True))

    groups = resolved_metadata(K).groups()
    for name in filter(is_hashable, cells):
        if groups.get(name) in captions and name not in K.nodes:
            captions[groups[name]] = canvas.caption((name,))
    return captions


def belong_in_dots(captions: Captions, node_count: int) -> bool:
    """Tell whether the nodes are few, and each has a caption short enough for its dot."""
    return 0 < node_count <= shapes.MAX_LABELLED_NODES and all(
        node in captions and len(captions[node]) <= _MAX_INSIDE_LABEL_LENGTH
        for node in range(node_count)
    )


def labels_of(
    K: IndexedComplex,
    captions: Captions,
    points: FloatArray,
    colouring: Colouring,
    areas: FloatArray,
    font_size: float,
    layers: Sequence[shapes.Layer] = (),
) -> list[Label]:
    """Tie each caption to its cell, given the `points` and the `areas` of the nodes."""
    hull_of = {
        cell: outline
        for layer in layers
        if layer.form == "hull"
        for cell, outline in zip(layer.cells.tolist(), layer.outlines, strict=True)
    }
    colours = colouring.colours()
    in_dots = points.shape[1] == 2 and belong_in_dots(captions, len(points))

    labels = []
    for cell, text in captions.items():
        is_group = cell >= len(points)
        outline = hull_of.get(cell)
        if outline is None:
            anchors = shapes.centres_of(K, np.array([cell]), points)
        else:
            anchors = _spread_along(outline)
        radius = 0 if is_group else np.sqrt(areas[cell]) / 2
        has_room = 2 * radius >= _MIN_DIAMETER_FOR_LABEL * font_size
        has_own_colour = is_group and colouring.source == "groups"
        colour = _legible(colours[cell]) if has_own_colour else (0.0, 0.0, 0.0)
        labels.append(
            Label(
                cell,
                text,
                anchors,
                outline,
                radius,
                colour,
                is_group,
                in_dots and has_room,
            )
        )
    return labels


def _spread_along(outline: FloatArray) -> FloatArray:
    """Return points at equal distances around a polygon."""
    closed = np.vstack([outline, outline[:1]])
    sides = np.linalg.norm(np.diff(closed, axis=0), axis=1)
    along = np.append(0, np.cumsum(sides))
    stops = np.linspace(0, along[-1], _ANCHORS_PER_HULL, endpoint=False)
    return np.column_stack([np.interp(stops, along, axis) for axis in closed.T])


def _legible(colour: FloatArray) -> tuple[float, float, float]:
    """Return a shade of `colour` that is dark enough for text on white."""
    brightness = max(colour[:3] @ _LUMA_WEIGHTS, _MAX_TEXT_BRIGHTNESS)
    red, green, blue = colour[:3] * _MAX_TEXT_BRIGHTNESS / brightness
    return red, green, blue


def ink_on(background: FloatArray) -> str:
    """Return the colour of text that can be read on this background."""
    return "white" if background[:3] @ _LUMA_WEIGHTS < 0.5 else "black"


def needs_key(colouring: Colouring, captions: Captions, K: IndexedComplex) -> bool:
    """Tell whether a colour bar or a legend would say something that the labels do not."""
    if colouring.source == "groups":
        return not _names_of_few_groups(K).keys() <= captions.keys()
    return colouring.source == "values" and bool(colouring.has_colour.any())
