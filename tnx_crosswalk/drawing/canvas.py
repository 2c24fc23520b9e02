"""What all plots share: matplotlib, the axes, and the colours and names of dimensions."""

from typing import Any

from tnx_crosswalk._utils.types import Simplex

try:
    import matplotlib
    import mpltern  # noqa: F401  (registers the ternary projection)
    from matplotlib.patches import FancyArrowPatch as FancyArrowPatch
except ImportError as error:
    raise ImportError(
        "Plots need matplotlib and mpltern. In a clone of tnx-crosswalk, install them "
        "with: pip install '.[plot]'"
    ) from error

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
MARK = "#C1121F"
_NAMES = ("nodes", "edges", "triangles", "tetrahedra")


def axes(ax: Any, projection: str | None = None) -> Any:
    """Return `ax`, or else the axes of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.figure(layout="constrained").add_subplot(projection=projection)


def palette(count: int) -> list[Any]:
    """Return `count` distinct colours."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    name = "tab10" if count <= 10 else "tab20" if count <= 20 else "turbo"
    colours = matplotlib.colormaps[name]
    return [colours(i if count <= 20 else i / (count - 1)) for i in range(count)]


def dimension_name(dim: int, sizes: set[int]) -> str:
    """Name the cells of one rank, which have these numbers of nodes."""
    if sizes != {dim + 1}:
        return f"cells of rank {dim}"
    return _NAMES[dim] if dim < len(_NAMES) else f"{dim}-simplices"


def caption(simplex: Simplex) -> str:
    """Spell a simplex in printable characters. Draw it with ``parse_math=False``."""
    text = "".join(c if c.isprintable() else " " for c in ", ".join(map(str, simplex)))
    return text if len(text) <= 40 else text[:39] + "…"
