"""Telling what an algorithm will return, so that a picture is refused before the work."""

import typing
from collections.abc import Iterable, Iterator
from types import UnionType

import tnx_crosswalk as cw
from tnx_crosswalk.declarations import Declaration


def draws_the_complex(declaration: Declaration) -> bool:
    """Tell whether the result is known to be drawn on the complex, which must then be small."""
    return declaration.returns in ("communities", "path")


def may_have_picture(declaration: Declaration) -> bool:
    """Tell whether the result may be scores, a ranking, communities or a path."""
    if draws_the_complex(declaration):
        return True
    if _is_array_or_frame(declaration):
        return False

    returned = _returned_class(declaration)
    if returned is None:
        return True
    return any(
        issubclass(returned, drawable) or issubclass(drawable, returned)
        for drawable in (cw.Scores, list, Iterator)
    )


def may_colour_cells(declaration: Declaration) -> bool:
    """Tell whether the result may be values by cell, a ranking or communities."""
    if declaration.returns == "path" or declaration.is_array:
        return False
    returned = _returned_class(declaration)
    if returned is None or returned is object:
        return True
    return issubclass(returned, Iterable) and returned.__name__ != "ndarray"


def may_have_values_by_cell(declaration: Declaration) -> bool:
    """Tell whether the result may give each cell a value, or one in each of some columns."""
    if declaration.axes and declaration.returns != "positions":
        axes = typing.cast(tuple[cw.Axis, ...], declaration.axes)
        over_cells = [axis.over in ("states", "nodes") for axis in axes]
        return sum(over_cells) == 1
    return may_colour_cells(declaration) and not _is_array_or_frame(declaration)


def may_have_measure(declaration: Declaration) -> bool:
    """Tell whether the result may give one number to plot for each window of time."""
    return not draws_the_complex(declaration) and not _is_array_or_frame(declaration)


def _is_array_or_frame(declaration: Declaration) -> bool:
    if declaration.axes or declaration.returns == "positions":
        return True
    # pandas is imported late, so this annotation is often text.
    annotation = declaration.signature.return_annotation
    return str(getattr(annotation, "__name__", annotation)).endswith("DataFrame")


def _returned_class(declaration: Declaration) -> type | None:
    """Return the class that the annotation promises; None if it promises none."""
    annotation = declaration.signature.return_annotation
    returned = typing.get_origin(annotation) or annotation
    vague = (declaration.signature.empty, typing.Any, typing.Annotated, UnionType)
    if not isinstance(returned, type) or returned in vague:
        return None
    # A protocol or a typed dict refuses to be compared with a class.
    if typing.is_typeddict(returned) or typing.Protocol in returned.__bases__:
        return None
    return returned
