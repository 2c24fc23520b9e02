"""The lines and polygons that stand for cells, for matplotlib and plotly alike.

A picture in the plane is a stack of `Layer` objects, with the highest rank at the bottom.
A picture in space shows only a `Surface`, as that hides whatever is inside it. Cells are
given by their positions in the complex.
"""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray
from scipy.spatial import ConvexHull, QhullError

from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.types import FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.drawing.colouring import Colouring, is_small_hypergraph

#: How a cell is drawn in the plane: as a line through its nodes, as a filled polygon, or
#: as a rounded outline around its nodes.
Form: TypeAlias = Literal["line", "area", "hull"]
#: The forms in the order of drawing. The lines come last, and so lie on top.
_FORMS: tuple[Form, ...] = ("hull", "area", "line")

#: Up to this many nodes are few enough to be shown one by one: they are labelled by
#: default, and have dots even on a mesh.
MAX_LABELLED_NODES = 40

#: With more edges than this, shapes become fainter and thinner, as more of them overlap.
_MAX_UNCROWDED_EDGES = 60
#: The least factor by which they do so, which keeps them visible.
_MIN_PROMINENCE = 0.12
#: Opaque polygons make a blot if, on average, more than this many lie on top of each other.
#: A planar complex stays below it, even where its layout has folds.
_MAX_DEPTH_OF_SPARSE = 2.5
#: That depth is measured on a grid with this many points to a side.
_DEPTH_GRID = 64
#: A dense picture is stacked in this many bands of scores, so that a high score lies on
#: top of the low ones of every rank.
_SCORE_BANDS = 8
#: The width in points of a line in the lowest and in the highest band.
_BAND_WIDTHS = (0.2, 1.2)
#: Translucent lines add up to a blot. So beyond this many edges, their opacity falls too.
_MAX_EDGES_AT_FULL_OPACITY = 2000
#: The distances of the innermost and, at most, the outermost hull around a node in a small
#: hypergraph, and the step between two, as multiples of the usual margin.
_NESTED_MARGINS = (1.1, 2.4)
_NESTED_STEP = 0.3

#: The angles of the 20 points that stand for a circle at each corner of a hull.
_ANGLES = np.arange(20) * np.pi / 10
_UNIT_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

#: The ranks whose values a surface may show, in order of preference, and the words for
#: each on the colour bar.
_SOURCE_RANKS = {
    2: "faces",
    0: "mean of each face's nodes",
    1: "mean of each face's edges",
    3: "the cell behind each face",
}


@dataclass(frozen=True, eq=False)
class Layer:
    """Cells of one rank and form, in the order of drawing.

    Each of the `cells` has an array of points in `outlines`, and an RGBA row in
    `colours`. `width` is that of the lines, in points, and `fill` is the opacity of the
    inside of a hull, as a share of its outline's.
    """

    form: Form
    cells: IntArray
    outlines: list[FloatArray]
    colours: FloatArray
    width: float
    fill: float


class Surface(NamedTuple):
    """The visible part of a complex in space.

    Attributes
    ----------
    faces : numpy.ndarray
        The polygons that are not inside a volume.
    lines : numpy.ndarray
        The cells that are drawn as lines, such as edges that are on no polygon.
    nodes : numpy.ndarray
        The nodes that are drawn as dots.
    source_rank : int
        The rank of the cells from which the faces take their values.
    colouring : Colouring
        The values that are visible. Only these set the range of the colour bar.
    """

    faces: IntArray
    lines: IntArray
    nodes: IntArray
    source_rank: int
    colouring: Colouring


def corners_of(K: IndexedComplex, cells: IntArray) -> list[IntArray]:
    """Return the nodes of each cell."""
    codes, sizes = K.members(cells)
    return np.split(codes, np.cumsum(sizes))[:-1]


def centres_of(K: IndexedComplex, cells: IntArray, points: FloatArray) -> FloatArray:
    """Return the mean of the `points` of each cell's nodes."""
    centres = [points[nodes].mean(axis=0) for nodes in corners_of(K, cells)]
    return np.reshape(centres, (-1, points.shape[1]))


def with_overlap(K: IndexedComplex, xy: FloatArray, colouring: Colouring) -> Colouring:
    """Return the colouring, marked as dense if its scored polygons pile up at `xy`."""
    is_tiny = len(K.node_pairs()) <= _MAX_UNCROWDED_EDGES
    if colouring.is_dense or colouring.classes is not None or is_tiny:
        return colouring
    is_polygon = (_forms(K) == "area") & (K.ranks >= 2)
    cells = np.flatnonzero(is_polygon & colouring.has_colour)
    if not len(cells):
        return colouring

    # Cells of a higher rank only cover what their faces do.
    cells = cells[K.ranks[cells] == K.ranks[cells].min()]
    polygons = _outlines(K, cells, xy, "area", np.zeros(len(K)))
    return replace(colouring, is_dense=_mean_depth(polygons) > _MAX_DEPTH_OF_SPARSE)


def _mean_depth(polygons: list[FloatArray]) -> float:
    """Return the mean number of polygons over a point that is covered at all."""
    corners = np.concatenate(polygons)
    x, y = np.linspace(corners.min(axis=0), corners.max(axis=0), _DEPTH_GRID).T
    grid = np.column_stack([np.repeat(x, len(y)), np.tile(y, len(x))])
    depths = np.zeros(len(grid))
    for polygon in polygons:
        depths += Path(polygon).contains_points(grid)
    return float(depths.sum() / max(np.count_nonzero(depths), 1))


def flat_layers(K: IndexedComplex, xy: FloatArray, colouring: Colouring) -> list[Layer]:
    """List the layers of all cells but the nodes, from the bottom up.

    A cell whose colour is read off a colour bar, or was given, is opaque, and the more
    extreme values lie on top. Other cells are translucent, the more so in a crowded picture.
    """
    colours = colouring.colours()
    is_exact = colouring.classes is None or colouring.source != "values"
    is_opaque = colouring.has_colour & is_exact
    edge_count = max(len(K.node_pairs()), 1)
    prominence = np.clip(np.sqrt(_MAX_UNCROWDED_EDGES / edge_count), _MIN_PROMINENCE, 1)
    fading = min(1, _MAX_EDGES_AT_FULL_OPACITY / edge_count)
    fading = max(fading, _MIN_PROMINENCE)
    margins = _hull_margins(K, xy, prominence)
    forms = _forms(K)
    bands = _bands(colouring)
    # Hulls overlap, so the more there are, the fainter they are filled.
    hull_count = int(np.count_nonzero(forms == "hull"))
    fill = min(0.14, 1.2 / max(hull_count, 1)) * fading

    layers = []
    ordered = colouring.bottom_first(np.arange(len(xy), len(K)))
    for band, rank in product(np.unique(bands), range(K.dim, 0, -1)):
        alike = ordered[(bands[ordered] == band) & (K.ranks[ordered] == rank)]
        for form in _FORMS:
            cells = alike[forms[alike] == form]
            if not len(cells):
                continue
            opacity, width = _opacity_and_width(form, rank, prominence)
            if band >= 0:
                width = np.interp(band, (0, _SCORE_BANDS - 1), _BAND_WIDTHS)
            elif is_small_hypergraph(K) and form == "hull":
                width = 1.1
            layer_colours = colours[cells]
            layer_colours[~is_opaque[cells], 3] *= opacity * fading
            outlines = _outlines(K, cells, xy, form, margins)
            layers.append(Layer(form, cells, outlines, layer_colours, width, fill))
    return layers


def _bands(colouring: Colouring) -> IntArray:
    """Return the band of each cell's score in a dense picture, and otherwise −1."""
    if colouring.classes is not None or not colouring.is_dense:
        return np.full(len(colouring.values), -1)
    bands = np.minimum(colouring.levels() * _SCORE_BANDS, _SCORE_BANDS - 1)
    return np.nan_to_num(bands, nan=-1).astype(int)


def _forms(K: IndexedComplex) -> NDArray[np.str_]:
    """Return the `Form` of each cell."""
    _, sizes = K.members(range(len(K)))
    is_line = (sizes == 2) | (K.arrangement == "path")
    if K.kind not in ("hypergraph", "combinatorial"):
        return np.where(is_line, "line", "area")

    if is_small_hypergraph(K):
        # The lines of parallel pairs would hide each other, and nested hulls do not.
        members = [tuple(nodes) for nodes in corners_of(K, np.arange(len(K)))]
        counts = Counter(members)
        is_line &= [counts[nodes] == 1 for nodes in members]
    return np.where(is_line, "line", "hull")


def _hull_margins(K: IndexedComplex, xy: FloatArray, prominence: float) -> FloatArray:
    """Return the distance that each cell's hull would keep from its nodes."""
    extent = np.ptp(xy, axis=0).max() if len(xy) else 0
    usual = 0.05 * (extent or 1)
    _, sizes = K.members(range(len(K)))
    if not is_small_hypergraph(K):
        # A larger cell keeps more distance, so that nested ones stay apart.
        return usual * prominence * (1.5 - 1.5 / np.sqrt(sizes) + 0.2 * K.ranks)

    # Hulls that share a node get different rings around it, the smallest the innermost.
    cells = np.arange(len(xy), len(K))
    cells = cells[np.argsort(sizes[cells], kind="stable")]
    rings = np.zeros(len(K))
    next_ring = np.zeros(len(xy))
    for cell, nodes in zip(cells, corners_of(K, cells), strict=True):
        rings[cell] = next_ring[nodes].max()
        next_ring[nodes] = rings[cell] + 1
    inner, outer = _NESTED_MARGINS
    step = min(_NESTED_STEP, (outer - inner) / max(rings.max(), 1))
    # Many nodes have smaller dots, and less room between them.
    crowding = min(1, np.sqrt(MAX_LABELLED_NODES / 2 / len(xy)))
    return usual * crowding * (inner + step * rings)


def _opacity_and_width(form: Form, rank: int, prominence: float) -> tuple[float, float]:
    """Return the opacity of a translucent cell, and the width of its lines in points.

    A line of higher rank is wider and fainter, so that it shows beneath the lower ones.
    """
    full_width = 2 * rank if form == "line" else 1.5
    width = full_width * max(prominence, 0.16)
    if form == "area":
        return 0.3 * prominence, width
    return max(prominence, 0.55) / rank, width


def _outlines(
    K: IndexedComplex,
    cells: IntArray,
    xy: FloatArray,
    form: Form,
    hull_margins: FloatArray,
) -> list[FloatArray]:
    """Return the points of the line or the polygon of each cell."""
    outlines = [xy[nodes] for nodes in corners_of(K, cells)]
    if form == "hull":
        return list(map(_rounded_hull, outlines, hull_margins[cells]))
    if form == "area" and K.arrangement != "cycle":
        # The nodes of a simplex are in no order around it, which only a triangle forgives.
        return [
            corners if len(corners) == 3 else _convex_hull(corners)
            for corners in outlines
        ]
    return outlines


def _convex_hull(corners: FloatArray) -> FloatArray:
    """Return the corners of the convex hull, or all corners if they lie on one line."""
    try:
        return corners[ConvexHull(corners).vertices]
    except QhullError:
        return corners


def _rounded_hull(corners: FloatArray, radius: float) -> FloatArray:
    """Return the hull of circles around the corners."""
    circles = _convex_hull(corners)[:, None] + radius * _UNIT_CIRCLE
    return _convex_hull(circles.reshape(-1, 2))


def surface_of(K: IndexedComplex, colouring: Colouring) -> Surface:
    """Find what is visible of a complex in space, and give it values."""
    faces, lines, nodes = _visible_cells(K)
    values = np.where(colouring.has_colour, colouring.values, np.nan)
    visible = np.full(len(K), np.nan)
    visible[lines] = values[lines]
    visible[nodes] = values[nodes]

    source_rank = 2
    if len(faces):
        are_classes = colouring.classes is not None
        source_rank, visible[faces] = _face_values(K, faces, values, are_classes)
    if source_rank == 0:
        # plotly shades a face between the colours of its corners.
        corners, _ = K.members(faces)
        visible[corners] = values[corners]

    if colouring.has_colour.any() and np.isnan(visible).all():
        warn(
            "No cell that has a value lies on the surface, which is all that shows in space. "
            "To see inside, pass two coordinates as pos."
        )
    # Faces lie side by side, so none of them needs to recede.
    is_dense = colouring.is_dense and not len(faces)
    colouring = replace(colouring, values=visible, is_dense=is_dense)
    return Surface(faces, lines, nodes, source_rank, colouring)


def _visible_cells(K: IndexedComplex) -> list[IntArray]:
    """Return the faces, the lines and the nodes of a `Surface`."""
    coface_counts = np.bincount(K.cover_relation().faces, minlength=len(K))
    has_polygons = K.kind in ("simplicial", "cell")
    polygons = np.array(K.span(2) if has_polygons else [], int)

    # A polygon between two volumes is hidden. If all of them are, show them all.
    is_outer = coface_counts[polygons] < 2
    faces = polygons[is_outer] if is_outer.any() else polygons

    if len(faces):
        lines = np.flatnonzero((K.ranks == 1) & (coface_counts == 0))
    else:
        lines = np.flatnonzero(K.ranks > 0)

    nodes = np.arange(len(K.labels))
    is_large_mesh = len(nodes) > MAX_LABELLED_NODES and not len(lines)
    if is_large_mesh:
        # Dots would hide the faces, so only the nodes that are on none get one.
        corners, _ = K.members(polygons)
        nodes = np.setdiff1d(nodes, corners)
    return [faces, lines, nodes]


def _face_values(
    K: IndexedComplex, faces: IntArray, values: FloatArray, are_classes: bool
) -> tuple[int, FloatArray]:
    """Return the rank whose `values` reach the most `faces`, and what it gives to each."""
    among_polygons = faces - K.span(2).start
    candidates = {
        rank: _polygon_values(K, rank, values, are_classes)[among_polygons]
        for rank in _SOURCE_RANKS
    }
    # In a tie, max returns the first, which is the preferred rank.
    best = max(candidates, key=lambda rank: np.isfinite(candidates[rank]).sum())
    return best, candidates[best]


def _polygon_values(
    K: IndexedComplex, rank: int, values: FloatArray, are_classes: bool
) -> FloatArray:
    """Give each polygon a value from its incident cells of one rank, or else NaN.

    That is the mean of their numbers, or the rarest of their classes.
    """
    if rank == 2:
        return values[K.span(2)]

    # List the incident pairs of a polygon and a cell, each numbered within its rank.
    lower, starts = K.faces_between(min(rank, 2), max(rank, 2))
    higher = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    if rank < 2:
        polygons, cells = higher, lower
    else:
        polygons, cells = lower, higher

    cell_values = values[K.span(rank).start + cells]
    has_value = np.isfinite(cell_values)
    polygons = polygons[has_value]
    cell_values = cell_values[has_value]

    polygon_count = K.shape[2]
    result = np.full(polygon_count, np.nan)
    if are_classes:
        # The rarest class is written last, so that common ones do not crowd it out.
        classes = cell_values.astype(int)
        frequency = np.bincount(classes)[classes]
        order = np.argsort(-frequency, kind="stable")
        result[polygons[order]] = cell_values[order]
        return result

    sums = np.bincount(polygons, cell_values, polygon_count)
    counts = np.bincount(polygons, minlength=polygon_count)
    return np.divide(sums, counts, out=result, where=counts > 0)


def surface_title(surface: Surface) -> str:
    """Return the title of the key. A colour bar's says whose values the faces show."""
    title = surface.colouring.title
    if not len(surface.faces) or surface.colouring.classes is not None:
        return title
    return f"{title} ({_SOURCE_RANKS[surface.source_rank]})"


def strokes_of(
    K: IndexedComplex, cells: IntArray, points: FloatArray
) -> list[FloatArray]:
    """Return a line in space for each cell: along its nodes, or a star from their centre."""
    strokes = []
    for nodes in corners_of(K, cells):
        stroke = points[nodes]
        if len(nodes) != 2 and K.arrangement != "path":
            # Going back to the centre between any two nodes draws the star in one line.
            centre = stroke.mean(axis=0)
            stroke = np.insert(stroke, range(1, len(nodes)), centre, axis=0)
        strokes.append(stroke)
    return strokes
