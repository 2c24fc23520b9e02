"""The area of each node's dot, in square points. This module imports matplotlib."""

from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, is_number, warn
from tnx_crosswalk._utils.interop import plain
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.drawing.colouring import Colouring, numbers_of
from tnx_crosswalk.exceptions import InvalidInputError

#: The areas of the nodes with the lowest and the highest score, as multiples of the usual.
_GROWTH = (0.3, 3.0)
#: The same for dots that hold a label, the smallest of which must still have room for it.
_GROWTH_OF_LABELLED = (0.7, 1.9)
#: The least area of the largest dot, so that a hub shows among thousands of nodes.
_MIN_AREA_OF_HUB = 30
#: The least area that a value gives, so that a node whose value is 0 can still be seen.
_MIN_AREA = 0.5
#: The area of a dot that has room for a short label, as a multiple of the font's size squared.
_AREA_FOR_LABEL = 3.4
#: The area that all dots together cover in a picture of the usual size, and the least and
#: the most that one does.
_TOTAL_AREA = 7000
_AREA_RANGE = (2, 60)
#: In a full picture, the most that the mean dot may cover, as a multiple of the usual. Larger
#: dots would hide the edges.
_MAX_MEAN_GROWTH = 0.85
#: Dots that together cover less than this share of the total area hide little, and grow freely.
_SHARE_FOR_GROWTH = 0.5

#: The argument ``node_size=`` once it is checked: nothing, one area, or a value by node.
NodeSize = float | FloatArray | None


def node_size_of(K: IndexedComplex, node_size: Any) -> NodeSize:
    """Check ``node_size=``, and put its values in the order of the nodes."""
    if node_size is None:
        return None
    if np.isscalar(node_size) and not isinstance(node_size, str):
        area = plain(node_size)
        if isinstance(area, bool) or not is_number(area) or not 0 <= area < np.inf:
            raise InvalidInputError(
                f"node_size must be an area of 0 or more, or values by node, not {brief(area)}."
            )
        return float(area)

    values = numbers_of(K, node_size, "node_size")[: len(K.labels)]
    invalid = np.flatnonzero((values < 0) | np.isinf(values))
    if len(invalid):
        node = invalid[0]
        raise InvalidInputError(
            f"node_size is {values[node]:g} for the node {brief(K.nodes[node])}. Pass finite "
            "values of 0 or more."
        )
    missing = np.flatnonzero(np.isnan(values))
    if len(missing):
        warn(
            f"node_size has no value for {len(missing):,} node(s), such as "
            f"{brief(K.nodes[missing[0]])}. They get the smallest dot."
        )
    return np.nan_to_num(values)


def flat_node_areas(
    node_count: int,
    colouring: Colouring,
    node_size: NodeSize,
    zoom: float,
    font_size: float | None,
) -> FloatArray:
    """Return the area of each dot in a plane picture that is `zoom` times the usual width.

    `font_size` is that of the labels inside the dots, if they hold any.
    """
    room = zoom**2 * _TOTAL_AREA
    if font_size is not None:
        usual = _AREA_FOR_LABEL * font_size**2
        return node_areas(
            node_count, colouring, node_size, usual, room, hold_labels=True
        )

    usual = np.clip(room / max(node_count, 1), *_AREA_RANGE)
    all_grey = not colouring.has_colour[:node_count].any()
    # Grey nodes step back, unless they are the members that coloured groups enclose.
    if all_grey and node_size is None and colouring.source != "groups":
        usual /= 3
    return node_areas(node_count, colouring, node_size, usual, room)


def node_areas(
    node_count: int,
    colouring: Colouring,
    node_size: NodeSize,
    usual: float,
    room: float = _TOTAL_AREA,
    hold_labels: bool = False,
) -> FloatArray:
    """Return the area of each dot, given the `usual` area of one in this picture.

    Dots that grow with their score are bounded by the `room` that all dots have together.
    """
    if isinstance(node_size, float):
        return np.full(node_count, node_size)

    least, most = _GROWTH_OF_LABELLED if hold_labels else _GROWTH
    most = max(most, _MIN_AREA_OF_HUB / usual)
    if node_size is not None:
        largest = node_size.max(initial=0) or 1
        return np.maximum(most * usual * node_size / largest, _MIN_AREA)

    levels = _score_levels(colouring, node_count)
    if levels is None:
        return np.full(node_count, float(usual))
    # The diameter grows evenly with the score.
    areas = usual * np.interp(levels, (0, 1), np.sqrt([least, most])) ** 2
    if colouring.vmin is not None or colouring.vmax is not None:
        # A score's size must not depend on the other scores, for panels to be compared.
        return areas
    total = max(_SHARE_FOR_GROWTH * room, _MAX_MEAN_GROWTH * usual * node_count)
    return _within(total, areas, least * usual)


def _within(total: float, areas: FloatArray, least: float) -> FloatArray:
    """Shrink the `areas` towards the `least` one, until their sum is at most `total`."""
    if areas.sum() <= total:
        return areas
    growth = areas - least
    spare = total - least * len(areas)
    return least + growth * spare / growth.sum()


def _score_levels(colouring: Colouring, node_count: int) -> FloatArray | None:
    """Return each node's score on a scale from 0 to 1, or None if no node stands out."""
    if colouring.classes is not None or not colouring.has_colour[:node_count].any():
        return None
    levels = colouring.levels()[:node_count]
    if colouring.vmin is not None or colouring.vmax is not None:
        # Panels with the same limits then give one score the same size.
        return np.nan_to_num(levels)

    # The nodes' scores may fill only a part of the colour bar.
    low = np.nanmin(levels)
    spread = np.nanmax(levels) - low
    if np.isclose(spread, 0):
        return None
    return np.nan_to_num((levels - low) / spread)
