"""From scores, communities or an attribute to a colour for each cell. This imports matplotlib."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, check_choice, is_integer, is_number, warn
from tnx_crosswalk._utils.interop import is_array
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex, located
from tnx_crosswalk.classes.scores import Scores
from tnx_crosswalk.classes.tidy import located_column
from tnx_crosswalk.classes.values import is_labelled, located_values
from tnx_crosswalk.drawing import canvas
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.states import one_or_many

_FEW = 12  # distinct integers of an attribute, which are taken for classes


@dataclass(frozen=True, eq=False)
class Colouring:
    """A value for each cell, or NaN. With `classes` it is the number of one of these."""

    values: Array
    title: str = ""
    classes: Sequence[str] | None = None
    log: bool = False
    cmap: Any = "viridis"
    palette: Sequence[Any] | None = None

    @property
    def known(self) -> Array:
        """A mask of the cells that have a colour."""
        return np.isfinite(self.values) & ((self.values > 0) | (not self.log))

    def scale(self) -> Any:
        """Return the colour bar's mapping. By default, values of both signs diverge from 0."""
        shown = self.values[self.known]
        low, high, cmap = shown.min(), shown.max(), self.cmap
        if cmap == "viridis" and min(-low, high) > 1e-6 * (high - low):
            low, high, cmap = -max(-low, high), max(-low, high), canvas.DIVERGING
        elif high - low <= 1e-9 * abs(high):  # rounding must not look like a pattern
            low, high = sorted((0.9 * low, 1.1 * high)) if high else (-1, 1)
        norm = (canvas.LogNorm if self.log else canvas.Normalize)(low, high)
        return canvas.ScalarMappable(norm, cmap)

    def bottom_first(self, cells: Array) -> Array:
        """Sort cells so that the extreme scores are drawn last, and so lie on top."""
        height = np.abs(self.values[cells]) * (self.classes is None)
        return cells[np.argsort(np.where(self.known[cells], height, -1), kind="stable")]

    def class_colours(self) -> Array:
        """Return a row of red, green, blue and opacity for each class."""
        return canvas.to_rgba_array(
            self.palette or canvas.palette(len(self.classes or ()))
        )

    def colours(self) -> Array:
        """Return such a row for each cell."""
        colours = canvas.to_rgba_array(canvas.GREY).repeat(len(self.values), axis=0)
        if (known := self.known).any() and self.classes is None:
            colours[known] = self.scale().to_rgba(self.values[known])
        elif known.any():
            colours[known] = self.class_colours()[self.values[known].astype(int)]
        return colours

    def legend(self) -> list[tuple[str, Any]]:
        """List the classes that occur, with their colours."""
        colours, present = self.class_colours(), np.unique(self.values[self.known])
        return [((self.classes or ())[c], colours[c]) for c in present.astype(int)]

    def text(self, cell: int) -> str:
        """Spell one cell's value; empty if it has none."""
        if np.isnan(value := self.values[cell]):
            return ""
        return f"{value:.6g}" if self.classes is None else self.classes[int(value)]


def colouring_of(
    K: IndexedComplex, given: Any, log: bool, cmap: Any, label: str | None
) -> Colouring:
    """Recognise what is to colour the cells."""
    if given is None:
        found = _by_rank(K)
    elif isinstance(given, str):
        found = _by_attribute(K, given)
    elif _are_classes(given):
        found = by_communities(K, given)
    else:
        values = np.full(len(K), np.nan)
        numbers: Any
        if isinstance(given, Scores):
            places, numbers = located_column(K, "scores", given)
        else:
            places, numbers = located_values(
                K, given, "scores", (range(len(K)), K.span(0))
            )
        values[places] = numbers
        found = Colouring(values, "score")
    if log and found.classes is not None:
        raise InvalidInputError(
            "A log scale needs scores to colour by. Leave out log=True."
        )
    if log and (count := np.count_nonzero(found.values <= 0)):
        warn(f"{count:,} value(s) are not positive, and are grey on a log scale.")
    if isinstance(cmap, str) and cmap not in canvas.matplotlib.colormaps:
        raise InvalidInputError(
            f"Unknown cmap {brief(cmap)}. Name one of matplotlib's, such as 'magma'."
        )
    return replace(
        found,
        title=found.title if label is None else str(label),
        log=bool(log),
        cmap=cmap,
    )


def _by_rank(K: IndexedComplex) -> Colouring:
    sizes = [set(K.members(K.span(rank))[1].tolist()) for rank in range(K.dim + 1)]
    names = [canvas.dimension_name(rank, own) for rank, own in enumerate(sizes)]
    if K.kind == "hypergraph":
        names[1:] = ["hyperedges"] * K.dim
    return Colouring(K.ranks.astype(float), "", names)


def _by_attribute(K: IndexedComplex, name: str) -> Colouring:
    columns = located(K).attributes()
    if name == "weight":
        return Colouring(np.ones(len(K)) if K.weights is None else K.weights, name)
    if name not in columns:
        check_choice(name, "attribute", ["weight", *map(str, columns)])
    values, column = np.full(len(K), np.nan), columns[name]
    found = list(column.values())
    if all(map(is_number, found)) and not (
        all(map(is_integer, found)) and len(set(found)) <= _FEW
    ):
        values[list(column)] = found
        return Colouring(values, name)
    return _by_class(K, [(value, [cell]) for cell, value in column.items()], name)


def _by_class(
    K: IndexedComplex, members: list[tuple[Any, Any]], title: str
) -> Colouring:
    """Colour by pairs of a class and the positions of some of its cells."""
    members = [(key, cells) for key, cells in members if not _is_missing(key)]
    keys = {str(key): key for key, _ in members}
    numeric = all(map(is_number, keys.values()))
    names = sorted(keys, key=keys.__getitem__ if numeric else None)
    values, number = np.full(len(K), np.nan), {name: c for c, name in enumerate(names)}
    for key, cells in members:
        values[cells] = number[str(key)]
    return Colouring(values, title, names)


def _is_missing(value: Any) -> bool:
    return value is None or str(value) in ("nan", "<NA>", "NaT")


def _are_classes(given: Any) -> bool:
    """Tell communities, and text by cell, from numbers."""
    if isinstance(given, Scores):
        return False
    if is_labelled(given):
        return any(isinstance(value, str | Set | list) for _, value in given.items())
    return isinstance(given, list | tuple) and any(
        isinstance(part, Set) for part in given
    )


def by_communities(K: IndexedComplex, given: Any) -> Colouring:
    """Colour by a list of sets of cells, a mapping to such sets, or one from cell to community."""
    pairs = list(given.items() if is_labelled(given) else enumerate(given))
    if is_labelled(given) and not all(isinstance(v, list | Set) for _, v in pairs):
        places = K.positions([cell for cell, _ in pairs])
        members = [(key, place) for (_, key), place in zip(pairs, places, strict=True)]
    else:
        members = [(key, _members(K, part)) for key, part in pairs]
    return _by_class(K, members, "community")


def _members(K: IndexedComplex, part: Any) -> Array:
    if isinstance(part, str) or not isinstance(part, Iterable):
        raise InvalidInputError(
            f"{brief(part)} is no community. Pass a list of sets of simplices, or a "
            "mapping from simplex to community."
        )
    return one_or_many(K, range(len(K)), part if is_array(part) else list(part))
