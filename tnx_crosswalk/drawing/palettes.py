"""Colours that the user chose: a palette for classes, or a colour for each cell.

This module imports matplotlib.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice, repeat
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief, is_number, warn
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.drawing import canvas
from tnx_crosswalk.exceptions import InvalidInputError

#: matplotlib reads these as colours, but they are as likely to be classes: "b" and "C1".
_SHORT_CODE = re.compile(r"[a-zA-Z]|C\d+")
#: matplotlib reads these as greys or as no colour. In data they are classes.
_NEVER_A_COLOUR = re.compile(r"[\d\s.eE+-]+|(?i:none)")
#: Text that can only have been meant as a hex colour, even if it is mistyped.
_HEX_COLOUR = re.compile(r"#\w{6}|#\w{8}")
#: An attribute whose name matches this is expected to hold colours.
_NAME_OF_COLOURS = re.compile(r"colou?r|rgb", re.IGNORECASE)
#: A colour map with at most this many entries is a list of distinct colours, as "tab20" is.
_MAX_QUALITATIVE_COLOURS = 20


def rgba_of(colour: Any, subject: str) -> FloatArray:
    """Return a colour as an RGBA row. `subject` says in an error whose colour it is."""
    if is_rgb(colour):
        colour = tuple(colour)
    if not canvas.is_color_like(colour):
        raise InvalidInputError(
            f"{subject} is {brief(colour)}, which is not a colour. Use a name such as 'red', "
            "a code such as '#ff0000', or 3 or 4 numbers from 0 to 1."
        )
    return np.array(canvas.to_rgba(colour))


def is_rgb(value: object) -> bool:
    """Tell whether `value` has the form of an RGB or RGBA colour."""
    if isinstance(value, np.ndarray):
        return value.shape in ((3,), (4,)) and value.dtype.kind in "fiu"
    if not isinstance(value, tuple | list) or len(value) not in (3, 4):
        return False
    if not all(map(is_number, value)):
        return False
    # A list of integers is a community of nodes.
    return isinstance(value, tuple) or any(isinstance(part, float) for part in value)


def are_colours(values: Sequence[object]) -> bool:
    """Tell whether values by cell are colours. Warn if they may be classes or colours."""
    if any(map(is_rgb, values)):
        return True
    texts = {value for value in values if isinstance(value, str)}
    colours = {
        text
        for text in texts
        if canvas.is_color_like(text) and not _NEVER_A_COLOUR.fullmatch(text)
    }
    if not colours:
        return False

    certain = {text for text in colours if not _SHORT_CODE.fullmatch(text)}
    others = sorted(texts - colours)
    if certain and not others:
        return True
    if all(map(_HEX_COLOUR.fullmatch, texts)):
        return True

    keep_classes = "To keep them as classes, pass " + advise(palette="tab10") + "."
    if not others:
        warn(
            f"Values such as {min(colours)!r} were taken as classes, though they could be "
            "colours. For colours, write names such as 'blue', or hex codes. "
            + keep_classes
        )
    elif len(certain) >= len(others):
        warn(
            f"Values such as {min(certain)!r} were taken as classes, since "
            f"{brief(others[0])} is not a colour. For colours, correct it. "
            + keep_classes
        )
    return False


def is_colour_attribute(name: str, values: Sequence[object]) -> bool:
    """Tell whether an attribute holds colours, and warn if it may also hold classes.

    Data is not written for a picture: "white" may be a team, and three numbers a direction.
    """
    if _NAME_OF_COLOURS.search(name):
        return are_colours(values) and _are_all_drawable(name, values)
    if not all(isinstance(value, str) for value in values) or not are_colours(values):
        return False
    if not all(str(value).startswith("#") for value in values):
        warn(
            f"The values of {brief(name)}, such as {brief(values[0])}, were taken as colours. "
            "For classes with a legend, pass " + advise(palette="tab10") + "."
        )
    return True


def _are_all_drawable(name: str, values: Sequence[object]) -> bool:
    """Tell whether each value of an attribute is a colour, and warn of one that is not."""
    for value in values:
        if not canvas.is_color_like(value):
            warn(
                f"The values of {brief(name)} were taken as classes, since {brief(value)} "
                "is not a colour. For colours, use names, hex codes, or 3 or 4 numbers "
                "from 0 to 1. To keep them as classes, pass "
                + advise(palette="tab10")
                + "."
            )
            return False
    return True


def class_palette(
    palette: Any, names: Sequence[str], keys: Sequence[object], occurs: Sequence[bool]
) -> list[canvas.ColorType]:
    """Return the colour that ``palette=`` gives to each class.

    A class is looked up by its key, such as 1, or by its name in the legend, such as "1".
    Only a class that `occurs` needs a colour.
    """
    if isinstance(palette, str | canvas.Colormap):
        palette = _colours_of_map(palette, len(names))
    if hasattr(palette, "items"):
        colour_of = dict(palette.items())
        chosen = [
            colour_of.get(key, colour_of.get(name))
            for name, key in zip(names, keys, strict=True)
        ]
    elif isinstance(palette, Iterable) and not isinstance(palette, set | frozenset):
        # These go by position, since classes such as 1 and "1" have the same name.
        chosen = list(islice(chain(palette, repeat(None)), len(names)))
    else:
        raise InvalidInputError(
            f"palette must map classes to colours, and is {brief(palette)}. A list of "
            "colours, or the name of a colour map, will also do."
        )

    colours: list[canvas.ColorType] = []
    for colour, key, is_needed in zip(chosen, keys, occurs, strict=True):
        if colour is None and is_needed:
            raise InvalidInputError(
                f"palette has no colour for the class {brief(key)}. Give one to each of "
                f"the {sum(occurs):,} classes."
            )
        if colour is None:
            colour = canvas.GREY
        subject = f"The colour of the class {brief(key)} in palette"
        colours.append(tuple(rgba_of(colour, subject)))
    return colours


def _colours_of_map(cmap: str | canvas.Colormap, count: int) -> FloatArray:
    """Return the colours of a qualitative map, or `count` spread over a continuous one."""
    if isinstance(cmap, str):
        if cmap not in canvas.colormaps:
            raise InvalidInputError(
                f"Unknown palette {brief(cmap)}. Map classes to colours, or name a colour "
                "map of matplotlib's, such as 'tab10'."
            )
        cmap = canvas.colormaps[cmap]
    if count <= cmap.N <= _MAX_QUALITATIVE_COLOURS:
        return np.asarray(cmap(np.arange(count)))
    if count > cmap.N:
        raise InvalidInputError(
            f"The palette {cmap.name!r} has {cmap.N} colours, and there are {count:,} "
            "classes. Name a larger one, or map classes to colours."
        )
    return np.asarray(cmap(np.linspace(0, 1, count)))
