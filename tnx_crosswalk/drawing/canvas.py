"""What all plots share: matplotlib, the axes, and the colours and names of dimensions.

Import this module before matplotlib itself, so that a missing library gives an error that
says how to install it.
"""

from collections.abc import Sequence, Set
from typing import Any

import numpy as np

from tnx_crosswalk._utils.types import FloatArray, Simplex


def missing_package(name: str) -> ImportError:
    """Return the error for a package of the extra ``plot`` that is not installed."""
    return ImportError(
        f"This needs {name}. Install it with: pip install {name} "
        "(or, in a clone of tnx-crosswalk, all that plots need: pip install '.[plot]')."
    )


try:
    from matplotlib import colormaps as colormaps
    from matplotlib import ticker
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes as Axes
    from matplotlib.cm import ScalarMappable as ScalarMappable
    from matplotlib.colors import Colormap as Colormap
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.colors import ListedColormap as ListedColormap
    from matplotlib.colors import LogNorm as LogNorm
    from matplotlib.colors import Normalize as Normalize
    from matplotlib.colors import is_color_like as is_color_like
    from matplotlib.colors import to_rgba as to_rgba
    from matplotlib.colors import to_rgba_array as to_rgba_array
    from matplotlib.legend import Legend
    from matplotlib.patches import FancyArrowPatch as FancyArrowPatch
    from matplotlib.typing import ColorType as ColorType
except ImportError as error:
    raise missing_package("matplotlib") from error

try:
    # Importing it registers the ternary projection.
    import mpltern  # noqa: F401
except ImportError as error:
    raise missing_package("mpltern") from error

#: Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
#: The red of whatever a plot points out, such as an optimum or a walker's steps.
HIGHLIGHT = "#C1121F"
#: The colour of a cell that has no value.
GREY = "#9aa5ae"
#: The outline of a node on a colour bar, which keeps a pale one apart from what is behind.
DOT_OUTLINE = "#37424a"
#: The map for values of both signs. Its middle is not white, so that 0 still shows.
DIVERGING = LinearSegmentedColormap.from_list(
    "diverging", ["#053061", "#4393c3", "#e2e2e2", "#d6604d", "#67001f"]
)
#: The map for a dense complex. It darkens steadily from nearly the colour of paper, so
#: that low scores recede without being translucent, and it prints in grey too.
RECEDING = LinearSegmentedColormap.from_list(
    "receding", ["#dcebe2", "#97d0c3", "#3fa7b4", "#2a6aa8", "#3b2f85", "#2a0a3d"]
)

#: The names of the simplices of each dimension that has one.
_DIMENSION_NAMES = ("nodes", "edges", "triangles", "tetrahedra")
#: The entries of matplotlib's "tab20" that are grey, and would look like no value.
_TAB20_GREYS = (14, 15)
#: A log scale is marked at powers of ten only if its ends differ by more than this
#: factor. A shorter one would get too few ticks.
_MIN_RATIO_FOR_DECADES = 100
#: A longer caption is cut to this many characters, to leave room for the plot.
_MAX_CAPTION_LENGTH = 40


def axes(ax: Axes | None, projection: str | None = None) -> Axes:
    """Return `ax`, or else the axes of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.figure(layout="constrained").add_subplot(projection=projection)


def add_legend(
    ax: Axes, handles: Sequence[Artist], names: Sequence[str], **style: Any
) -> Legend:
    """Add a legend that shows `names` literally, whatever characters they hold."""
    # The names are set afterwards, as matplotlib omits one that starts with an underscore.
    legend = ax.legend(handles, ["?"] * len(handles), frameon=False, **style)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
    return legend


def ticks(low: float, high: float, log: bool) -> FloatArray:
    """Return round values from `low` to `high`, for a colour bar."""
    locator: ticker.Locator
    if log and high > _MIN_RATIO_FOR_DECADES * low:
        locator = ticker.LogLocator(numticks=9)
    else:
        locator = ticker.MaxNLocator(6)
    values = np.asarray(locator.tick_values(low, high))
    return values[(low <= values) & (values <= high)]


def palette(count: int) -> list[ColorType]:
    """Return `count` distinct colours, none of which is grey."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])

    # "tab20" has a dark and a light shade of each hue. The dark ones are used first.
    dark_then_light = [*range(0, 20, 2), *range(1, 20, 2)]
    entries = [entry for entry in dark_then_light if entry not in _TAB20_GREYS]
    if count <= len(entries):
        tab20 = colormaps["tab20"]
        return [tab20(entry) for entry in entries[:count]]

    return list(map(tuple, colormaps["turbo"](np.linspace(0, 1, count))))


def dimension_name(dim: int, sizes: Set[int], kind: str) -> str:
    """Name the cells of rank `dim`, which have `sizes` nodes, in a complex of this `kind`."""
    if kind == "hypergraph" and dim >= 1:
        return "hyperedges"
    if kind == "path" and dim >= 2:
        return f"paths of {dim} edges"
    are_simplices = sizes == {dim + 1}
    if not are_simplices:
        return f"cells of rank {dim}"
    if dim < len(_DIMENSION_NAMES):
        return _DIMENSION_NAMES[dim]
    return f"{dim}-simplices"


def printable(text: str) -> str:
    """Replace each character that cannot be shown by a space."""
    return "".join(char if char.isprintable() else " " for char in text)


def caption(simplex: Simplex) -> str:
    """Return a short, printable text for a simplex. Draw it with ``parse_math=False``."""
    text = printable(", ".join(map(str, simplex)))
    if len(text) <= _MAX_CAPTION_LENGTH:
        return text
    return text[: _MAX_CAPTION_LENGTH - 1] + "…"
