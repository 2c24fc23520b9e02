"""From scores, communities or an attribute to a colour for each cell.

Numbers are shown on a colour bar, and classes, such as communities or dimensions, in a
legend. A cell with neither is grey. This module imports matplotlib.
"""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.checks import (
    brief,
    check_choice,
    is_hashable,
    is_integer,
    is_number,
    warn,
)
from tnx_crosswalk._utils.interop import is_array, is_missing, plain
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex, resolved_metadata
from tnx_crosswalk.classes.scores import Scores, title_of
from tnx_crosswalk.classes.values import is_labelled, locate, located_values
from tnx_crosswalk.drawing import canvas
from tnx_crosswalk.drawing.arguments import labelled_pairs
from tnx_crosswalk.drawing.palettes import (
    are_colours,
    class_palette,
    is_colour_attribute,
    rgba_of,
)
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.states import select_states

#: An attribute with at most this many distinct integers is taken for classes, such as
#: years of school. One with more is taken for a quantity.
_MAX_INTEGER_CLASSES = 12
#: Values have both signs if they reach past 0 on each side by more than this share of
#: their range. Less may be the rounding error of a value that is 0.
_MIN_SHARE_OF_EACH_SIGN = 1e-6
#: Values whose relative spread is at most this count as equal, so that rounding errors
#: do not look like a pattern.
_MAX_SPREAD_OF_EQUAL_VALUES = 1e-9
#: How Python, NumPy and pandas print their missing values.
_MISSING_AS_TEXT = ("nan", "<NA>", "NaT", "None")
#: With more edges than this, cells cover each other, and low scores must recede.
_MAX_EDGES_OF_SPARSE = 300
#: A hypergraph with at most this many hyperedges tells them apart. With more, neither
#: their colours nor their names could be matched to their outlines.
_MAX_DISTINCT_GROUPS = 20


@dataclass(frozen=True, eq=False)
class Colouring:
    """What colours the cells of a complex.

    Attributes
    ----------
    values : numpy.ndarray
        For each cell a number, the index of its class, or NaN if it has no value.
    title : str
        The title of the colour bar or the legend.
    classes : sequence of str or None
        The names of the classes. None if `values` are numbers.
    log : bool
        Whether numbers are shown on a log scale.
    cmap : str or Colormap or None
        The colour map of numbers. None leaves the choice to `scale`.
    palette : sequence of colours or None
        The colour of each class, in place of the default ones.
    keys : sequence or None
        The classes as the user gave them, if `classes` has them as text.
    vmin, vmax : float or None
        The ends of the colour bar, where the user chose them.
    is_dense : bool
        Whether the picture is so full that low scores must recede.
    source : {"values", "colours", "groups"}
        What the classes stand for: values of the cells, colours that were given by cell,
        or the single hyperedges of a small hypergraph.
    """

    values: FloatArray
    title: str = ""
    classes: Sequence[str] | None = None
    log: bool = False
    cmap: str | canvas.Colormap | None = None
    palette: Sequence[canvas.ColorType] | None = None
    keys: Sequence[object] | None = None
    vmin: float | None = None
    vmax: float | None = None
    is_dense: bool = False
    source: Literal["values", "colours", "groups"] = "values"

    @property
    def has_colour(self) -> BoolArray:
        """A mask of the cells whose value can be shown. The others are grey."""
        is_finite = np.isfinite(self.values)
        if self.log:
            return is_finite & (self.values > 0)
        return is_finite

    def limits(self) -> tuple[float, float]:
        """Return the ends of the colour bar. By default, 0 is midway between both signs."""
        shown = self.values[self.has_colour]
        low = shown.min() if self.vmin is None else self.vmin
        high = shown.max() if self.vmax is None else self.vmax
        are_equal = high - low <= _MAX_SPREAD_OF_EQUAL_VALUES * abs(high)

        if self.vmin is None and self.vmax is None:
            if self.cmap is None and _has_both_signs(low, high):
                return min(low, -high), max(-low, high)
            if are_equal and high == 0:
                return -1, 1
            if are_equal:
                return low - 0.1 * abs(low), high + 0.1 * abs(high)
        # If all values lie beyond the one limit that was given, the other makes room.
        elif are_equal and self.vmax is None:
            high = low + (0.1 * abs(low) or 1)
        elif are_equal and self.vmin is None:
            low = high - (0.1 * abs(high) or 1)
        return low, high

    def scale(self) -> canvas.ScalarMappable:
        """Return the colour bar's mapping."""
        low, high = self.limits()
        # Panels with the same limits must have the same colours, however dense each is.
        may_be_shared = self.vmin is not None and self.vmax is not None
        if self.cmap is not None:
            cmap = self.cmap
        elif _has_both_signs(low, high):
            cmap = _diverging_from_zero(low, high)
        elif self.is_dense or may_be_shared:
            cmap = canvas.RECEDING if low + high >= 0 else canvas.RECEDING.reversed()
        else:
            cmap = "viridis"

        norm = canvas.LogNorm(low, high) if self.log else canvas.Normalize(low, high)
        return canvas.ScalarMappable(norm, cmap)

    def levels(self) -> FloatArray:
        """Return how much each number stands out, from 0 to 1. A grey cell has NaN.

        That is its place on the colour bar, counted from the end or the point nearest to 0.
        """
        levels = np.full(len(self.values), np.nan)
        has_colour = self.has_colour
        if not has_colour.any():
            return levels
        low, high = self.limits()
        shown = np.clip(self.values[has_colour], low, high)
        if self.log:
            shown, low, high = np.log(shown), np.log(low), np.log(high)
            origin = low
        else:
            origin = np.clip(0, low, high)
        levels[has_colour] = np.abs(shown - origin) / max(high - origin, origin - low)
        return levels

    def dot_outline(self) -> str:
        """Return the colour around the nodes: dark if some may be pale, and else white."""
        if self.classes is not None or not self.has_colour.any():
            return "white"
        return "white" if self.scale().cmap.name == "viridis" else canvas.DOT_OUTLINE

    def beyond(self, low: float, high: float) -> tuple[bool, bool]:
        """Tell whether some values lie below `low`, and whether some lie above `high`."""
        shown = self.values[self.has_colour]
        return bool(shown.min() < low), bool(shown.max() > high)

    def bar_title(self, title: str) -> str:
        """Return the `title` for a colour bar, with a note if some values are infinite."""
        has_infinite = np.isinf(self.values).any()
        return f"{title}; grey is infinite" if has_infinite else title

    def bottom_first(self, cells: IntArray) -> IntArray:
        """Sort cells for drawing: the grey ones first, and the extreme numbers last, on top."""
        # Classes have no extremes, and keep their order.
        height = np.abs(self.values[cells]) if self.classes is None else 0
        keys = np.where(self.has_colour[cells], height, -1)
        return cells[np.argsort(keys, kind="stable")]

    def class_colours(self) -> FloatArray:
        """Return an RGBA row for each class."""
        palette = self.palette or canvas.palette(len(self.classes or ()))
        return canvas.to_rgba_array(palette)

    def colours(self, scale: canvas.ScalarMappable | None = None) -> FloatArray:
        """Return an RGBA row for each cell, by this colouring's `scale` or by another."""
        colours = canvas.to_rgba_array(canvas.GREY).repeat(len(self.values), axis=0)
        has_colour = self.has_colour
        if not has_colour.any():
            return colours

        shown = self.values[has_colour]
        if self.classes is None:
            colours[has_colour] = (scale or self.scale()).to_rgba(shown)
        else:
            colours[has_colour] = self.class_colours()[shown.astype(int)]
        return colours

    def legend(self, max_classes: int) -> list[tuple[str, FloatArray]]:
        """List the name and the colour of each class that occurs.

        Those beyond `max_classes` are counted in one last, transparent entry.
        """
        names = self.classes or ()
        colours = self.class_colours()
        present = np.unique(self.values[self.has_colour]).astype(int)
        entries = [(names[index], colours[index]) for index in present[:max_classes]]
        if len(present) > max_classes:
            entries.append((f"and {len(present) - max_classes:,} more", np.zeros(4)))
        return entries

    def text(self, cell: int) -> str:
        """Return one cell's value as text, which is empty if it has none."""
        value = self.values[cell]
        if np.isnan(value) or self.source != "values":
            return ""
        if self.classes is None:
            return f"{value:.6g}"
        return self.classes[int(value)]


def _has_both_signs(low: float, high: float) -> bool:
    """Tell whether a range reaches clearly past 0 on each side."""
    return min(-low, high) > _MIN_SHARE_OF_EACH_SIGN * (high - low)


def _diverging_from_zero(low: float, high: float) -> canvas.Colormap:
    """Return the part of the diverging map that puts its neutral middle at 0."""
    if low == -high:
        return canvas.DIVERGING
    places = 0.5 + np.linspace(low, high, canvas.DIVERGING.N) / (2 * max(-low, high))
    return canvas.ListedColormap(canvas.DIVERGING(places))


def is_small_hypergraph(K: IndexedComplex) -> bool:
    """Tell whether `K` has so few hyperedges that a picture can tell them apart."""
    return K.kind == "hypergraph" and 0 < len(K) - len(K.labels) <= _MAX_DISTINCT_GROUPS


def colouring_of(
    K: IndexedComplex,
    scores: object,
    log: bool,
    cmap: str | canvas.Colormap | None,
    label: str | None,
    *,
    vmin: float | None = None,
    vmax: float | None = None,
    palette: object = None,
) -> Colouring:
    """Return the colouring that the arguments of `draw_complex` ask for."""
    if scores is None:
        colouring = _by_group(K) if is_small_hypergraph(K) else _by_rank(K)
    elif isinstance(scores, str):
        needs_bar = log or vmin is not None or vmax is not None
        colouring = _by_attribute(K, scores, needs_bar, palette)
    elif palette is None and are_colours(_entries(scores)):
        colouring = _by_colours(K, _located_entries(K, scores))
    elif _are_classes(scores) or (palette is not None and _are_integers(scores)):
        colouring = _by_given_classes(K, scores)
    else:
        colouring = _by_numbers(K, scores)

    if colouring.classes is None:
        _check_scale(colouring.values, log, cmap)
        check_limits(vmin, vmax, log)
    elif log:
        raise InvalidInputError(
            "A log scale needs scores to colour by. Leave out " + mention("log") + "."
        )
    elif vmin is not None or vmax is not None:
        raise InvalidInputError(
            "The limits of a colour bar need scores to colour by. Leave out "
            + mention("vmax" if vmin is None else "vmin")
            + "."
        )

    has_many_edges = len(K.node_pairs()) > _MAX_EDGES_OF_SPARSE
    return replace(
        with_palette(colouring, palette),
        title=colouring.title if label is None else str(label),
        log=bool(log),
        cmap=cmap,
        vmin=None if vmin is None else float(vmin),
        vmax=None if vmax is None else float(vmax),
        is_dense=has_many_edges and not is_small_hypergraph(K),
    )


def with_palette(colouring: Colouring, palette: object) -> Colouring:
    """Return the colouring with the colours that ``palette=`` gives to its classes."""
    if palette is None:
        return colouring
    names = colouring.classes
    if names is None:
        raise InvalidInputError(
            "A palette colours classes, and these scores are numbers. Leave out "
            + mention("palette")
            + ", and choose their colours with "
            + mention("cmap")
            + "."
        )
    occurs = np.isin(np.arange(len(names)), colouring.values).tolist()
    colours = class_palette(palette, names, colouring.keys or names, occurs)
    return replace(colouring, palette=colours)


def check_limits(vmin: Any, vmax: Any, log: bool) -> None:
    """Refuse limits that no colour bar can have."""
    for name, limit in (("vmin", vmin), ("vmax", vmax)):
        if limit is None:
            continue
        if not is_number(limit) or not np.isfinite(float(limit)):
            raise InvalidInputError(
                mention(name) + f" must be a finite number, not {brief(limit)}."
            )
        if log and limit <= 0:
            raise InvalidInputError(
                mention(name) + f" must be positive on a log scale, not {brief(limit)}."
            )
    if vmin is not None and vmax is not None and vmin >= vmax:
        raise InvalidInputError(
            mention(vmin=vmin) + " must be less than " + mention(vmax=vmax) + "."
        )


def _check_scale(values: FloatArray, log: bool, cmap: object) -> None:
    """Warn of values that a log scale cannot show, and refuse an unknown colour map."""
    not_positive = np.count_nonzero(values <= 0)
    if log and not_positive:
        warn(
            f"{not_positive:,} value(s) are not positive, and are grey on a log scale."
        )
    if isinstance(cmap, str) and cmap not in canvas.colormaps:
        raise InvalidInputError(
            f"Unknown cmap {brief(cmap)}. Name one of matplotlib's, such as 'magma'."
        )


def _unlabelled_spans(K: IndexedComplex) -> tuple[range, range]:
    """Return what values without labels may belong to: all cells, or all nodes."""
    return range(len(K)), K.span(0)


def numbers_of(K: IndexedComplex, given: object, name: str) -> FloatArray:
    """Return a number or NaN for each cell, from the argument called `name`."""
    if isinstance(given, str):
        colouring = _by_attribute(K, given, True, None)
        if colouring.classes is not None:
            raise InvalidInputError(
                f"{name} needs numbers, and the attribute {brief(given)} holds others."
            )
        return colouring.values
    values = np.full(len(K), np.nan)
    positions, numbers = located_values(K, given, name, _unlabelled_spans(K))
    values[positions] = numbers
    return values


def _by_numbers(K: IndexedComplex, scores: object) -> Colouring:
    """Colour by numbers, which are labelled by cell or are in the order of `K`."""
    return Colouring(numbers_of(K, scores, "scores"), title_of(scores))


def _entries(scores: Any) -> list[object]:
    """List the values that were given, with labels or without, but for the missing ones."""
    if isinstance(scores, Scores):
        return []
    if is_labelled(scores):
        entries = [value for _, value in labelled_pairs(scores, "scores")]
    elif isinstance(scores, list | tuple) or (is_array(scores) and scores.ndim > 0):
        entries = list(scores)
    else:
        return []
    return [entry for entry in entries if not _is_missing(entry)]


def _is_missing(value: object) -> bool:
    """Tell whether `value` stands for no value. Text never does."""
    return not isinstance(value, str | np.ndarray) and is_missing(plain(value))


def _are_integers(scores: Any) -> bool:
    """Tell whether `scores` holds only integers or booleans, which may stand for classes."""
    entries = _entries(scores)
    return bool(entries) and all(isinstance(plain(entry), int) for entry in entries)


def _located_entries(K: IndexedComplex, scores: Any) -> Iterable[tuple[int, object]]:
    """Pair the position of each cell with its value, which may be of any type."""
    spans = _unlabelled_spans(K)
    if is_labelled(scores):
        located = locate(K, scores, "scores", spans)
        assert located is not None
        return zip(located.positions, located.entries, strict=True)
    # Locating the indices applies the checks of length and order that numbers get.
    positions, indices = located_values(K, np.arange(len(scores)), "scores", spans)
    return zip(positions, (scores[int(index)] for index in indices), strict=True)


def _by_colours(K: IndexedComplex, entries: Iterable[tuple[int, object]]) -> Colouring:
    """Give each cell the colour that is paired with its position."""
    values = np.full(len(K), np.nan)
    index_of: dict[str, int] = {}
    palette: list[canvas.ColorType] = []
    for cell, colour in entries:
        if _is_missing(colour):
            continue
        key = repr(tuple(colour) if isinstance(colour, np.ndarray) else colour)
        if key not in index_of:
            (nodes,) = K.cells_at(np.array([cell]))
            index_of[key] = len(palette)
            palette.append(tuple(rgba_of(colour, f"The colour of {brief(nodes)}")))
        values[cell] = index_of[key]
    return Colouring(values, "", list(index_of), palette=palette, source="colours")


def _by_given_classes(K: IndexedComplex, scores: Any) -> Colouring:
    """Colour by a list of communities, or by a class for each cell."""
    if is_labelled(scores):
        return replace(by_communities(K, scores), title="class")
    if any(isinstance(part, Set) for part in scores):
        return by_communities(K, scores)
    members = [(plain(value), [cell]) for cell, value in _located_entries(K, scores)]
    return _by_class(K, members, "class")


def _by_group(K: IndexedComplex) -> Colouring:
    """Make a class of each hyperedge, named after its group or else its nodes."""
    cells = np.arange(len(K.labels), len(K))
    group_names = resolved_metadata(K).group_names()
    keys = [
        group_names[position][0] if position in group_names else cell
        for position, cell in zip(cells.tolist(), K.cells_at(cells), strict=True)
    ]
    names = [
        ", ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in keys
    ]
    values = np.full(len(K), np.nan)
    values[cells] = np.arange(len(cells))
    return Colouring(values, "", names, keys=keys, source="groups")


def _by_rank(K: IndexedComplex) -> Colouring:
    """Make a class of the cells of each rank."""
    names = []
    for rank in range(K.dim + 1):
        _, sizes = K.members(K.span(rank))
        names.append(canvas.dimension_name(rank, set(sizes.tolist()), K.kind))
    return Colouring(K.ranks.astype(float), "", names)


def _by_attribute(
    K: IndexedComplex, name: str, needs_bar: bool, palette: object
) -> Colouring:
    """Colour by the weights or by an attribute, which may hold numbers, classes or colours.

    Integers are numbers if another option `needs_bar`, and else classes if there is a `palette`.
    """
    if name == "weight":
        if K.weights is not None:
            return Colouring(K.weights, name)
        warn(
            "The complex has no weights, so all are 1. Make it with "
            + advise("as_complex(X, weight=...)", weight=...)
            + "."
        )
        return Colouring(np.ones(len(K)), name)

    columns = resolved_metadata(K).attributes()
    if name not in columns:
        check_choice(name, "attribute", ["weight", *map(str, columns)])
    column = columns[name]

    entries = list(column.values())
    if palette is None and is_colour_attribute(name, entries):
        return _by_colours(K, column.items())
    has_integer_classes = palette is not None and _are_integers(entries)
    if _is_quantity(entries, needs_bar) and not has_integer_classes:
        values = np.full(len(K), np.nan)
        values[list(column)] = list(column.values())
        return Colouring(values, name)
    return _by_class(K, [(value, [cell]) for cell, value in column.items()], name)


def _is_quantity(values: Sequence[object], needs_bar: bool) -> bool:
    """Tell whether an attribute's values belong on a colour bar, and not in a legend."""
    if not all(map(is_number, values)):
        return False
    if needs_bar or not all(map(is_integer, values)):
        return True
    return len(set(values)) > _MAX_INTEGER_CLASSES


def _by_class(
    K: IndexedComplex, members: Iterable[tuple[object, ArrayLike]], title: str
) -> Colouring:
    """Colour by pairs of a class and the positions of some of its cells."""
    cells_of: dict[Any, list[ArrayLike]] = {}
    for key, positions in members:
        is_missing = not isinstance(key, str) and str(key) in _MISSING_AS_TEXT
        if is_missing:
            continue
        if not is_hashable(key):
            key = str(key)
        cells_of.setdefault(key, []).append(positions)

    if all(map(is_number, cells_of)):
        keys = sorted(cells_of, key=float)
    else:
        keys = sorted(cells_of, key=str)

    values = np.full(len(K), np.nan)
    in_several = np.zeros(len(K), bool)
    for index, key in enumerate(keys):
        cells = np.hstack(cells_of[key]).astype(int)
        in_several[cells] |= np.isfinite(values[cells])
        values[cells] = index
    if in_several.any():
        warn(
            f"{in_several.sum():,} cell(s) are in several communities, and have the last "
            "one's colour."
        )
    return Colouring(values, title, list(map(str, keys)), keys=keys)


def _are_classes(scores: Any) -> bool:
    """Tell whether `scores` holds communities or text, rather than numbers."""
    if isinstance(scores, Scores):
        return False
    if is_labelled(scores):
        pairs = labelled_pairs(scores, "scores")
        return any(isinstance(value, str | Set | list) for _, value in pairs)
    return any(isinstance(entry, str | Set) for entry in _entries(scores))


def by_communities(K: IndexedComplex, communities: Any) -> Colouring:
    """Colour by communities.

    They are a list of sets of cells, a mapping from a name to such a set, or a mapping
    from each cell to its community.
    """
    if not is_labelled(communities):
        return _by_named_sets(K, list(enumerate(communities)))
    pairs = labelled_pairs(communities, "communities")
    if all(isinstance(value, list | Set) for _, value in pairs):
        return _by_named_sets(K, pairs)

    located = locate(K, communities, "communities", _unlabelled_spans(K))
    # Only values without labels can fail to be located.
    assert located is not None
    return _by_class(
        K, zip(located.entries, located.positions, strict=True), "community"
    )


def _by_named_sets(
    K: IndexedComplex, communities: Iterable[tuple[object, object]]
) -> Colouring:
    """Colour by pairs of a community's name and its cells."""
    members = []
    for name, cells in communities:
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            raise InvalidInputError(
                f"{brief(cells)} is not a community. Pass a list of sets of simplices, "
                "or a mapping from simplex to community."
            )
        if not is_array(cells):
            cells = list(cells)
        # Here None is a name like any other, and not a missing value.
        if name is None:
            name = "None"
        members.append((name, select_states(K, range(len(K)), cells)))
    return _by_class(K, members, "community")
