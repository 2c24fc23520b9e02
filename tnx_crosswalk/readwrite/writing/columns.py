"""The values on a complex as columns of one type each, which GraphML, GEXF and VTU need."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import is_missing, plain, plain_list
from tnx_crosswalk._utils.types import FloatArray, Label
from tnx_crosswalk.classes.complex import IndexedComplex, resolved_metadata

#: Values by the position of their cell. A cell without a value has no entry.
Column: TypeAlias = dict[int, Any]

#: What XML forbids even as a reference, and the carriage return, which its parsers replace.
_UNFIT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")

#: These formats hold signed integers of 64 bits.
_INTEGER_LIMIT = 2**63

#: A float holds every integer up to this one exactly.
_MAX_EXACT_INTEGER = 2**53

#: Both Gephi and ParaView place a point in three dimensions.
_AXES = 3


def xml_text(value: object) -> str:
    """Spell a value, with Python's escapes for the characters that XML cannot hold."""
    return _UNFIT_FOR_XML.sub(lambda match: ascii(match[0])[1:-1], _spelled(value))


def _spelled(value: object) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=_spelled)
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def _plain_value(value: object) -> object:
    """Return a value in Python's own types, with a list for any sequence or set."""
    if isinstance(value, np.ndarray) and value.ndim:
        value = plain_list(value)
    value = plain(value)
    if isinstance(value, set | frozenset):
        return sorted(map(_plain_value, value), key=repr)
    if isinstance(value, list | tuple):
        return [_plain_value(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): _plain_value(item) for key, item in value.items()}
    return value


def attribute_columns(K: IndexedComplex) -> dict[Label, Column]:
    """Return the attributes, without None and NaN."""
    columns = {}
    for name, values in resolved_metadata(K).attributes().items():
        column = {position: _plain_value(value) for position, value in values.items()}
        columns[name] = {
            position: value
            for position, value in column.items()
            if isinstance(value, str) or not is_missing(value)
        }
    return columns


def own_columns(K: IndexedComplex) -> dict[str, Column]:
    """Return the weights and the names of groups, and any coordinates past the third."""
    columns: dict[str, Column] = {}
    if K.weights is not None:
        columns["weight"] = dict(enumerate(K.weights.tolist()))
    if K.groups:
        columns["groups"] = {
            position: "; ".join(map(str, names))
            for position, names in resolved_metadata(K).group_names().items()
        }
    if K.coordinates is not None:
        for axis in range(_AXES, K.coordinates.shape[1]):
            values = K.coordinates[:, axis].tolist()
            columns[f"coordinate_{axis + 1}"] = dict(enumerate(values))
    return columns


def spatial_points(coordinates: FloatArray) -> FloatArray:
    """Return x, y and z, with 0 for an axis that is missing. `own_columns` has any others."""
    points = np.zeros((len(coordinates), _AXES))
    points[:, : coordinates.shape[1]] = coordinates[:, :_AXES]
    if coordinates.shape[1] > _AXES:
        warn(
            f"The coordinates have {coordinates.shape[1]} axes. The first three place the "
            "nodes, and the others were written as 'coordinate_4' and so on."
        )
    return points


def merged(
    own: Mapping[str, Column],
    attributes: Mapping[Label, Column],
    reserved: Collection[str] = (),
) -> dict[str, Column]:
    """Join the writer's `own` columns and the `attributes`, each under a name of its own.

    As in `to_frame`, an attribute whose name is taken or `reserved` gets a "_".
    """
    columns = {name: column for name, column in own.items() if column}
    renamed = {}
    for name, column in attributes.items():
        text = xml_text(name)
        # A complex that was read from such a file has some of the writer's columns already.
        is_repeat = column.items() <= columns.get(text, {}).items()
        if is_repeat:
            continue
        while (
            not text
            or text in columns
            or text in reserved
            or (text != name and text in attributes)
        ):
            text += "_"
        if text != str(name):
            renamed[name] = text
        columns[text] = column

    if renamed:
        warn(f"Attributes whose names are taken or unfit were renamed: {renamed}.")
    return columns


def numeric_type(values: Collection[object]) -> type | None:
    """Return bool, int or float if that type holds all the values exactly."""
    types = set(map(type, values))
    integers = [value for value in values if type(value) is int]
    largest = max(map(abs, integers), default=0)
    if types == {bool}:
        return bool
    if types == {int} and largest < _INTEGER_LIMIT:
        return int
    if types <= {int, float} and fits_float(integers):
        return float
    return None


def fits_float(numbers: Iterable[Any]) -> bool:
    """Tell whether no integer among the numbers is too large for a float to hold exactly."""
    return all(abs(n) <= _MAX_EXACT_INTEGER for n in numbers if type(n) is int)


def typed(columns: Mapping[str, Column]) -> dict[str, Column]:
    """Give each column one type: bool, int or float if that fits, and otherwise text."""
    result = {}
    converted = []
    for name, column in columns.items():
        number = numeric_type(column.values())
        convert = number or xml_text
        result[name] = {position: convert(value) for position, value in column.items()}
        if number is None and result[name] != column:
            converted.append(name)
    if converted:
        warn(
            f"The format cannot hold the values of {brief(converted)} as they are, so they "
            "were written as text."
        )
    return result


def label_texts(K: IndexedComplex) -> list[str]:
    """Return a different text for each node. Of 1 and "1", the string keeps the plain text."""
    texts = [xml_text(label) for label in K.nodes]
    is_unchanged = [text == label for text, label in zip(texts, K.nodes, strict=True)]
    taken = {text for text, keep in zip(texts, is_unchanged, strict=True) if keep}
    for position, keep in enumerate(is_unchanged):
        if keep:
            continue
        while texts[position] in taken:
            texts[position] += "'"
        taken.add(texts[position])
    return texts
