"""The names of cells along an axis, fitted to its room. This module imports matplotlib."""

import os
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib import rcParams, ticker
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from tnx_crosswalk._utils.types import Label, Simplex
from tnx_crosswalk.classes.complex import IndexedComplex, resolved_metadata
from tnx_crosswalk.classes.numbered import number_suffix
from tnx_crosswalk.drawing import canvas

#: Journals accept no smaller type, in points.
_MIN_FONT_SIZE = 5
#: Names that must be cut are set no larger than this, so that more of them shows.
_LONG_NAME_FONT_SIZE = 7
#: The room that a line of text needs, in multiples of the font's size.
_LINE_HEIGHT = 1.15
#: The points that the other axis takes from a panel, with its ticks and its title.
_MARGIN = 45
#: The share of a panel that the names may take, across their axis.
_SHARE_FOR_NAMES = 0.55
#: The points that a tick such as 0.0025 needs.
_SCORE_WIDTH = 50
#: No name is cut to fewer characters than this, or shown with more on a line.
_MIN_LENGTH = 8
_MAX_LENGTH = 70


class Name(NamedTuple):
    """What a cell is called.

    Attributes
    ----------
    text : str
        The part that may be cut.
    ending : str
        What follows it in any case.
    members : int
        The number of nodes that `text` lists, or 0 for the name of a group.
    """

    text: str
    ending: str = ""
    members: int = 0

    def __str__(self) -> str:
        return self.text + self.ending

    def cut(self, length: int, skip: int = 0) -> str:
        """Return about `length` characters, leaving out most of the first `skip`."""
        if len(str(self)) <= length:
            return str(self)
        is_list = self.members > 1
        ending = f" ({self.members}){self.ending}" if is_list else self.ending
        room = max(length - len(ending), _MIN_LENGTH)

        text = self.text
        if skip > room // 3:
            text = _beginning(text, room // 3, is_list) + text[skip:]
        return _beginning(text, room, is_list) + ending


def _beginning(text: str, length: int, is_list: bool) -> str:
    if len(text) <= length:
        return text
    # Half of a node's number would read as another node.
    whole_members, comma, _ = text[:length].rpartition(", ")
    if is_list and comma:
        return whole_members + ", …"
    return text[: length - 1].rstrip() + "…"


def names_of(cells: list[Simplex], K: IndexedComplex | None) -> list[Name]:
    """Call each cell by the name of its group in `K`, or else by its nodes."""
    names = [
        Name(
            canvas.printable(", ".join(map(str, cell))), number_suffix(cell), len(cell)
        )
        for cell in cells
    ]
    if K is None:
        return names

    groups_at = resolved_metadata(K).group_names()
    for index, position in enumerate(K.positions(cells).tolist()):
        # A node keeps its label, even if it is also a group of one.
        if position in groups_at and position not in K.span(0):
            first, *others = groups_at[position]
            ending = f" (+{len(others)})" if others else ""
            names[index] = Name(_group_text(first, K), ending)
    return names


def _group_text(name: Label, K: IndexedComplex) -> str:
    text = canvas.printable(str(name))
    looks_like_node = text.isdecimal() or name in K.nodes
    return f"group {text}" if looks_like_node else text


def capacity(ax: Axes, horizontal: bool) -> int:
    """Return how many names fit on the axes, in the smallest type."""
    return int(_length_of_axis(ax, horizontal) / (_LINE_HEIGHT * _MIN_FONT_SIZE))


def write_names(ax: Axes, names: list[Name], horizontal: bool) -> None:
    """Write the names at 1, 2, ...: one to a row if `horizontal`, or else under the axis."""
    axis = ax.yaxis if horizontal else ax.xaxis
    pitch = _length_of_axis(ax, horizontal) / max(len(names), 1)
    usual_size = FontProperties(
        size=rcParams["ytick.labelsize" if horizontal else "xtick.labelsize"]
    )
    size = min(usual_size.get_size_in_points(), pitch / _LINE_HEIGHT)
    room = _room_for_name(ax, horizontal)
    if any(_width(str(name), size) > room for name in names):
        size = min(size, _LONG_NAME_FONT_SIZE)

    # A name of several lines needs a gap, to be told from the next.
    max_lines = max(int(pitch / (_LINE_HEIGHT * size) - 0.15), 1)
    style: dict[str, Any] = {"fontsize": size, "parse_math": False, "linespacing": 1}
    if not horizontal and any(_width(f"{name} ", size) > pitch for name in names):
        style |= {"rotation": 90, "ha": "right", "va": "center"}
        style["rotation_mode"] = "anchor"
    axis.set_ticks(range(1, len(names) + 1), [""] * len(names), **style)
    axis.set_major_formatter(_FittedNames(ax, names, horizontal, size, max_lines))
    if horizontal:
        # matplotlib expects short numbers, and would crowd what the names leave over.
        panel_width, _ = _panel_size(ax)
        steps = int((panel_width - room) / _SCORE_WIDTH)
        ax.xaxis.set_major_locator(
            ticker.MaxNLocator(max(steps, 2), steps=[1, 2, 5, 10])
        )


def keep_in_figure(ax: Axes) -> None:
    """Shrink the axes if their text runs off a figure that does not lay itself out."""
    figure: Any = ax.figure
    if figure.get_layout_engine() is not None:
        return
    with_text = ax.get_tightbbox()
    assert with_text is not None
    # The padding allows for text that comes out wider at another resolution.
    left, bottom = figure.transSubfigure.inverted().transform(with_text.p0) - 0.03
    box = ax.get_position()
    x0 = box.x0 - min(left, 0)
    y0 = box.y0 - min(bottom, 0)
    if x0 < box.x1 and y0 < box.y1:
        ax.set_position(Bbox.from_extents(x0, y0, box.x1, box.y1))
        # Setting a position would exempt the axes from a later `tight_layout`.
        ax.set_in_layout(True)


def _panel_size(ax: Axes) -> tuple[float, float]:
    """Return the points that the axes have with their text, whatever the layout does."""
    figure = ax.figure
    spec = ax.get_subplotspec()
    if spec is None:
        box = ax.get_position()
        shares = (box.width, box.height)
    else:
        grid = spec.get_gridspec()
        shares = (len(spec.colspan) / grid.ncols, len(spec.rowspan) / grid.nrows)
    points_per_dot = 72 / figure.dpi
    width = shares[0] * figure.bbox.width * points_per_dot
    height = shares[1] * figure.bbox.height * points_per_dot
    return width, height


def _length_of_axis(ax: Axes, horizontal: bool) -> float:
    width, height = _panel_size(ax)
    length = height if horizontal else width
    # Without a layout engine, matplotlib gives the axes 77% of their panel.
    share = 0.77 if ax.figure.get_layout_engine() is None else 1  # type: ignore[union-attr]
    return max(min(length - _MARGIN, share * length), 1)


def _room_for_name(ax: Axes, horizontal: bool) -> float:
    width, height = _panel_size(ax)
    return _SHARE_FOR_NAMES * (width if horizontal else height)


def _width(text: str, size: float) -> float:
    """Return the width of a line in points. A very long one is measured only in part."""
    font = FontProperties(size=size)
    start = text[: 2 * _MAX_LENGTH]
    return text_to_path.get_text_width_height_descent(start, font, ismath=False)[0]


class _FittedNames(ticker.Formatter):
    """Names that are wrapped and cut when drawn, so that they follow the figure's size."""

    def __init__(
        self, ax: Axes, names: list[Name], horizontal: bool, size: float, max_lines: int
    ) -> None:
        self._ax = ax
        self._names = names
        self._horizontal = horizontal
        self._size = size
        self._max_lines = max_lines
        self._texts_by_room: dict[float, list[str]] = {}

    def __call__(self, x: float, pos: int | None = None) -> str:
        room = _room_for_name(self._ax, self._horizontal)
        if room not in self._texts_by_room:
            self._texts_by_room[room] = self._distinct_texts(room)
        texts = self._texts_by_room[room]
        index = round(x) - 1
        return texts[index] if 0 <= index < len(texts) else ""

    def _distinct_texts(self, room: float) -> list[str]:
        """Fit each name. Those that then look alike show where they differ instead."""
        texts = [self._fitted(name, room) for name in self._names]
        alike = defaultdict(list)
        for index, text in enumerate(texts):
            alike[text].append(index)
        for indices in alike.values():
            full_texts = [self._names[index].text for index in indices]
            for index in indices:
                name = self._names[index]
                skip = _first_own_word(name.text, full_texts)
                if skip:
                    texts[index] = self._fitted(name, room, skip)
        return texts

    def _fitted(self, name: Name, room: float, skip: int = 0) -> str:
        """Return as much of a name as fits in lines of `room` points."""
        length = min(len(str(name)), _MAX_LENGTH)
        while True:
            lines = self._wrapped(name, length, skip)
            widest = max((_width(line, self._size) for line in lines), default=0)
            if widest <= room or length <= _MIN_LENGTH:
                return "\n".join(lines)
            length = max(int(length * room / widest), _MIN_LENGTH)

    def _wrapped(self, name: Name, length: int, skip: int) -> list[str]:
        """Return as much of a name as fits in lines of `length` characters."""
        for total in range(length * self._max_lines, length, -1):
            lines = textwrap.wrap(name.cut(total, skip), length)
            if len(lines) <= self._max_lines:
                return lines
        return [name.cut(length, skip)]


def _first_own_word(text: str, texts: Sequence[str]) -> int:
    """Return where the word starts by which `text` differs from the most similar other."""
    others = [other for other in texts if other != text]
    shared = [os.path.commonprefix([text, other]) for other in others]  # noqa: RUF071
    longest = max(shared, key=len, default="")
    word_start = longest.rfind(" ") + 1
    is_short_word = len(longest) - word_start < _MIN_LENGTH
    return word_start if is_short_word else len(longest)
