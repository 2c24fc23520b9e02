"""Places for labels at which they cover neither each other nor the nodes.

The labels are placed one after another, each at the cheapest of some places around its
cell. All lengths are in points. This module imports matplotlib.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from tnx_crosswalk._utils.types import FloatArray, IntArray

#: More labels than this cannot be kept apart on a page, so they go just above their cells.
MAX_ARRANGED_LABELS = 150
#: A label that is further than this from its cell is joined to it by a line.
_MAX_GAP_WITHOUT_LINE = 4
#: The distances at which a label is tried. The furthest lead out of a crowded cluster.
_GAPS = np.array([0.5, 6, 12, 20, 30, 44, 62, 85])
#: The directions in which it is tried. The first, upwards, wins a tie.
_ANGLES = np.pi / 2 + np.arange(16) * np.pi / 8
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
#: The space that is kept free around a label.
_PADDING = 1.8
#: What a label pays for each thing that it covers, as a distance that it would rather move.
#: Covering another label is worse than any distance.
_COST_OF_LABEL = 1000
_COST_OF_DOT = 30
_COST_OF_HULL = 8
#: What a group's name pays for each outline that passes within this distance of its anchor,
#: and could be taken for its own.
_COST_OF_OUTLINE = 14
_CONFUSING_DISTANCE = 6
#: With more nodes than this, covering a few is unavoidable, and counting them is slow.
_MAX_AVOIDED_DOTS = 400


class Request(NamedTuple):
    """What one label needs.

    Attributes
    ----------
    anchors : numpy.ndarray
        The points that it may refer to: a cell's centre, or several on a hull's outline.
    clearance : float
        The radius of the dot at the anchor, or 0.
    size : numpy.ndarray
        The width and height of the text.
    fits_inside : bool
        Whether it is best written on the anchor itself.
    """

    anchors: FloatArray
    clearance: float
    size: FloatArray
    fits_inside: bool


class Place(NamedTuple):
    """The `centre` of a label, the index of its `anchor`, and the ends of a `line` to it."""

    centre: FloatArray
    anchor: int
    is_inside: bool
    line: FloatArray | None


def arrange(
    requests: Sequence[Request],
    dots: FloatArray,
    radii: FloatArray,
    hulls: Sequence[FloatArray],
    frame: FloatArray,
) -> list[Place]:
    """Place each label within `frame`, whose rows are its lower left and upper right corner."""
    if len(requests) > MAX_ARRANGED_LABELS:
        return [_above(request) for request in requests]

    avoided = np.argsort(-radii, kind="stable")[:_MAX_AVOIDED_DOTS]
    dots = dots[avoided]
    dot_halves = np.column_stack([radii[avoided], radii[avoided]])
    outlines = [Path(hull) for hull in hulls]

    # Labels in dots have the least choice, and so go first. Then come the widest.
    order = sorted(
        range(len(requests)),
        key=lambda index: (not requests[index].fits_inside, -requests[index].size[0]),
    )
    places: dict[int, Place] = {}
    taken = np.empty((len(requests), 2))
    taken_halves = np.empty((len(requests), 2))
    for count, index in enumerate(order):
        request = requests[index]
        # Dots have a margin of their own, so their labels may come closer.
        padding = 0 if request.fits_inside else _PADDING
        half = request.size / 2 + padding
        centres, anchors, costs = _candidates(request, half, frame)
        is_on_anchor = costs == 0
        costs += _COST_OF_DOT * _overlaps(centres, half, dots, dot_halves)
        if len(request.anchors) > 1:
            # A group's name is clearest outside all hulls, where its outline runs alone.
            for outline in outlines:
                costs += _COST_OF_HULL * outline.contains_points(centres)
            costs += _COST_OF_OUTLINE * _outlines_near(request.anchors, hulls)[anchors]
        costs[is_on_anchor] = 0
        costs += _COST_OF_LABEL * _overlaps(
            centres, half, taken[:count], taken_halves[:count]
        )

        best = costs.argmin()
        line = _line(request, int(anchors[best]), centres[best], half)
        places[index] = Place(
            centres[best], int(anchors[best]), bool(is_on_anchor[best]), line
        )
        taken[count] = centres[best]
        taken_halves[count] = request.size / 2
    return [places[index] for index in range(len(requests))]


def _above(request: Request) -> Place:
    """Put a label above its anchor, or on it, whatever else is there."""
    rise = 0 if request.fits_inside else request.clearance + request.size[1] / 2
    return Place(request.anchors[0] + [0, rise], 0, request.fits_inside, None)


def _candidates(
    request: Request, half: FloatArray, frame: FloatArray
) -> tuple[FloatArray, IntArray, FloatArray]:
    """Return the possible centres of a label, and the anchor and the distance of each."""
    is_on_hull = len(request.anchors) > 1
    # A hull's name always gets a line, since several outlines may pass near it.
    gaps = _GAPS[_GAPS > _MAX_GAP_WITHOUT_LINE] if is_on_hull else _GAPS
    to_side = _DIRECTIONS / np.abs(_DIRECTIONS).max(axis=1, keepdims=True) * half
    offsets = (request.clearance + gaps[:, None, None]) * _DIRECTIONS + to_side
    offsets = offsets.reshape(-1, 2)

    anchors = np.repeat(np.arange(len(request.anchors)), len(offsets))
    wanted = (request.anchors[:, None] + offsets).reshape(-1, 2)
    costs = np.tile(np.repeat(gaps, len(_DIRECTIONS)), len(request.anchors))
    centres = np.clip(wanted, frame[0] + half, frame[1] - half)
    costs += np.linalg.norm(centres - wanted, axis=1)

    if request.fits_inside:
        centres = np.vstack([request.anchors[:1], centres])
        anchors = np.append(0, anchors)
        costs = np.append(0, costs)
    return centres, anchors, costs


def _overlaps(
    centres: FloatArray, half: FloatArray, others: FloatArray, halves: FloatArray
) -> FloatArray:
    """Count, for a box at each of the `centres`, the other boxes that it meets."""
    reach = halves + half
    meet_in_x = np.abs(centres[:, :1] - others[:, 0]) < reach[:, 0]
    meet_in_y = np.abs(centres[:, 1:] - others[:, 1]) < reach[:, 1]
    return (meet_in_x & meet_in_y).sum(axis=1)


def _outlines_near(points: FloatArray, hulls: Sequence[FloatArray]) -> IntArray:
    """Count, for each point, the hulls whose outlines pass close to it."""
    counts = np.zeros(len(points), int)
    for hull in hulls:
        sides = np.roll(hull, -1, axis=0) - hull
        offsets = points[:, None] - hull
        # The nearest point of a side is the projection onto it, unless that is past an end.
        squared_lengths = np.maximum((sides**2).sum(axis=1), np.finfo(float).eps)
        along = np.clip((offsets * sides).sum(axis=2) / squared_lengths, 0, 1)
        distances = np.linalg.norm(offsets - along[..., None] * sides, axis=2)
        counts += distances.min(axis=1) < _CONFUSING_DISTANCE
    return counts


def _line(
    request: Request, anchor: int, centre: FloatArray, half: FloatArray
) -> FloatArray | None:
    """Return the ends of the line from a cell to its label, unless the two are adjacent."""
    start = request.anchors[anchor]
    end = np.clip(start, centre - half, centre + half)
    length = np.linalg.norm(end - start)
    if length - request.clearance <= _MAX_GAP_WITHOUT_LINE:
        return None
    return np.array([start + (end - start) * request.clearance / length, end])
