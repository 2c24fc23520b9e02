"""The lines and polygons that stand for cells, for a still picture and for the page alike."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.drawing.colouring import Colouring

_CIRCLE = np.column_stack([f(np.arange(20) * np.pi / 10) for f in (np.cos, np.sin)])


@dataclass(frozen=True, eq=False)
class Layer:
    """Cells that are drawn alike, bottom first: as a "line", an "area" or a "hull"."""

    form: str
    cells: Array
    outlines: list[Array]
    colours: Array
    width: float


def corners_of(K: IndexedComplex, cells: Array) -> list[Array]:
    """Return the nodes of each cell."""
    codes, sizes = K.members(cells)
    return np.split(codes, np.cumsum(sizes))[:-1]


def flat_layers(K: IndexedComplex, xy: Array, colouring: Colouring) -> list[Layer]:
    """List the layers above the nodes' rank, the highest first.

    A colour that a colour bar must explain is opaque, and the more extreme values lie on top.
    Other cells are translucent, the more so in a crowd.
    """
    colours, known, layers = colouring.colours(), colouring.known, []
    measured = known & (colouring.classes is None)
    crowding = np.clip(np.sqrt(60 / max(len(K.node_pairs()), 1)), 0.12, 1)
    margin = np.ptp(xy, axis=0).max() * 0.05 * crowding if len(xy) else 0
    rounded = K.kind in ("hypergraph", "combinatorial")
    for rank in range(K.dim, 0, -1):
        cells = colouring.bottom_first(np.array(K.span(rank), int))
        line = (K.members(cells)[1] == 2) | (K.arrangement == "path")
        for form, own in (
            ("hull" if rounded else "area", cells[~line]),
            ("line", cells[line]),
        ):
            if not len(own):
                continue
            outlines = [xy[nodes] for nodes in corners_of(K, own)]
            if form == "hull":
                # A larger cell keeps more distance, so that nested ones stay apart.
                outlines = [
                    _rounded(c, margin * (1.5 - 1.5 / len(c) ** 0.5 + 0.2 * rank))
                    for c in outlines
                ]
            elif form == "area" and K.arrangement != "cycle":
                outlines = [c if len(c) == 3 else _hull(c) for c in outlines]
            faint = 0.3 * crowding if form == "area" else max(crowding, 0.55) / rank
            tints = colours[own]
            tints[:, 3] = np.where(measured[own], 1, faint)
            width = (2 * rank if form == "line" else 1.5) * max(crowding, 0.16)
            layers.append(Layer(form, own, outlines, tints, width))
    return layers


def _hull(corners: Array) -> Array:
    try:
        return corners[ConvexHull(corners).vertices]
    except QhullError:  # the corners lie on one line
        return corners


def _rounded(corners: Array, margin: float) -> Array:
    return _hull((_hull(corners)[:, None] + margin * _CIRCLE).reshape(-1, 2))


class Surface(NamedTuple):
    """What is seen of a complex in space: `faces`, and the `lines` and `nodes` that are on none.

    The faces have the mean values of their cells of rank `source`.
    """

    faces: Array
    lines: Array
    nodes: Array
    source: int
    colouring: Colouring


def surface_of(K: IndexedComplex, colouring: Colouring) -> Surface:
    """Find the polygons that are not inside a volume, and colour them."""
    covers, values = K.cover_relation(), colouring.values.copy()
    above = np.bincount(covers.faces, minlength=len(K))
    polygons = K.span(2) if K.kind in ("simplicial", "cell") else range(0)
    faces = np.array(polygons, int)
    faces = faces[outer] if (outer := above[faces] < 2).any() else faces
    loose = np.flatnonzero((K.ranks == 1) & (above == 0) if polygons else K.ranks > 0)
    bare = np.setdiff1d(np.arange(len(K.labels)), K.members(faces)[0])
    known = colouring.known
    source = (
        next((r for r in (2, 0, 1) if known[K.span(r)].any()), 2) if polygons else 2
    )
    if source < 2:
        members, starts = K.faces_between(source, 2)
        own = values[K.span(source).start + members]
        values[polygons] = (
            np.add.reduceat(own, starts[:-1]) / np.diff(starts)
            if colouring.classes is None
            else own[starts[:-1]]
        )
    shown = np.concatenate(
        [faces, loose, bare, np.array(K.span(source), int)[: len(K) * (source < 2)]]
    )
    hidden = np.isin(np.arange(len(K)), shown, invert=True)
    values[hidden] = np.nan
    return Surface(faces, loose, bare, source, replace(colouring, values=values))


def surface_title(surface: Surface) -> str:
    """Say whose values the faces show."""
    title = surface.colouring.title
    if not len(surface.faces) or surface.colouring.classes is not None:
        return title
    whose = ("mean of each face's nodes", "mean of each face's edges", "faces")
    return f"{title} ({whose[surface.source]})"


def strokes_of(K: IndexedComplex, cells: Array, points: Array) -> list[Array]:
    """Return a line in space for each cell: along its nodes, or from their centre to each."""
    found = [points[nodes] for nodes in corners_of(K, cells)]
    return [
        own
        if len(own) == 2 or K.arrangement == "path"
        else np.insert(own, range(1, len(own)), own.mean(axis=0), axis=0)
        for own in found
    ]
