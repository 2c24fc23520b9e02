"""From the flags of ``draw`` to the style of its picture."""

from argparse import Namespace
from typing import Any

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.types import Simplex
from tnx_crosswalk.cli.cells import parse_cell
from tnx_crosswalk.cli.parser import DEFAULT_CMAP
from tnx_crosswalk.cli.quoting import split, unquoted


def style_of(options: Namespace) -> dict[str, Any]:
    """Check the flags that need no complex, and return them as keywords of `draw_complex`.

    This comes first, since the colours may take long to compute.
    """
    _check_scale(options)
    style = {
        "log": options.log,
        "vmin": options.vmin,
        "vmax": options.vmax,
        "palette": _palette(options.palette),
        "seed": options.seed or 0,
    }
    # Unless the user chose a map, the picture takes the one that suits it.
    if options.cmap is not DEFAULT_CMAP:
        style["cmap"] = options.cmap
    return style


def _check_scale(options: Namespace) -> None:
    from tnx_crosswalk.drawing.canvas import colormaps
    from tnx_crosswalk.drawing.colouring import check_limits

    if options.by is not None or options.attribute is not None:
        if options.cmap not in colormaps:
            raise cw.InvalidInputError(
                f"Unknown --cmap {brief(options.cmap)}. Name one of matplotlib's, such as magma."
            )
        check_limits(options.vmin, options.vmax, options.log)
        return

    if options.log:
        raise cw.InvalidInputError(
            "A log scale needs scores to colour by. Leave out --log, or pass --by."
        )
    for flag in ("vmin", "vmax"):
        if getattr(options, flag) is not None:
            raise cw.InvalidInputError(
                f"A colour bar needs scores to colour by. Leave out --{flag}, or pass --by."
            )
    if options.cmap != DEFAULT_CMAP:
        warn("--cmap has no effect without scores to colour by. Pass --by.")


def _palette(text: str | None) -> object:
    """Parse a colour map's name, or colours or CLASS=COLOUR pairs joined by commas."""
    from tnx_crosswalk.drawing.canvas import colormaps

    if text is None or text in colormaps:
        return text
    entries = [entry.rpartition("=") for entry in split(text)]
    colours = [_colour(colour.strip()) for _, _, colour in entries]
    classes = [unquoted(name.strip()) for name, is_pair, _ in entries if is_pair]
    if not classes:
        return colours
    if len(set(classes)) < len(colours):
        raise cw.InvalidInputError(
            f"--palette {brief(text)} must name each class once, as in a=red,b=blue, or "
            "list only colours."
        )
    return dict(zip(classes, colours, strict=True))


def _colour(text: str) -> str:
    from matplotlib.colors import is_color_like

    if not is_color_like(text):
        raise cw.InvalidInputError(
            f"--palette: {brief(text)} is not a colour. Give a colour map such as tab10, "
            "colours such as red,#0072B2, or pairs such as a=red,b=blue."
        )
    return text


def node_size_of(K: cw.IndexedComplex, text: str | None) -> object:
    """Parse --node-size: an area, or else the name of an attribute or of a score."""
    if text is None:
        return None
    try:
        return float(text)
    except ValueError:
        pass
    if text == "weight" or text in K.attributes:
        return text
    try:
        cw.get_algorithm(text)
    except cw.InvalidInputError:
        attributes = ", ".join(map(str, [*K.attributes, "weight"]))
        raise cw.InvalidInputError(
            f"--node-size {brief(text)} must be an area such as 20, a score such as "
            f"degree, or an attribute: {attributes}."
        ) from None
    try:
        return dict(cw.ranking(K, by=text, dim=0))
    except cw.InvalidInputError:
        raise cw.InvalidInputError(
            f"--node-size {text} does not score the nodes without further arguments. "
            "Name a score that does, such as degree or pagerank."
        ) from None


def labels_of(
    K: cw.IndexedComplex, texts: list[str] | None
) -> bool | dict[Simplex, str] | None:
    """Parse --labels: all, none, or cells joined by semicolons."""
    if texts is None:
        return None
    if texts in (["all"], ["none"]):
        return texts == ["all"]
    return dict(_label(K, entry) for text in texts for entry in split(text, ";"))


def _label(K: cw.IndexedComplex, entry: str) -> tuple[Simplex, str]:
    """Parse CELL, which is labelled as it was written, or CELL=TEXT."""
    try:
        return parse_cell(K, entry, "--labels"), unquoted(entry).strip()
    except cw.SimplexNotFound as error:
        cell, *text = split(entry, "=") or [""]
        if not text:
            raise cw.SimplexNotFound(
                f"{error} Join several cells by semicolons."
            ) from None
    return parse_cell(K, cell, "--labels"), unquoted("=".join(text))
