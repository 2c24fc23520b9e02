"""Walks that are written as text with their parameters, such as ``"size_biased:1"``.

The text is a name, and then the values after a colon or in parentheses. Each value may be
preceded by its parameter's name. The built-in families and the registered walks differ only
in how the values become a `Walk`.
"""

import ast
import inspect
import multiprocessing
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from tnx_crosswalk._utils.checks import brief, is_hashable, is_number
from tnx_crosswalk._utils.messages import mention, message_of
from tnx_crosswalk.classes.walk import Walk
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.families import FAMILIES
from tnx_crosswalk.registry import IS_DIRECTED, WALKS

#: What may follow the name. The group holds the values. With ``_walk`` and parentheses, the
#: ``repr`` of a family's walk is a spelling too.
_AFTER_NAME = r"(?:_walk)?(?:[:(](.*?)\)?)?"

#: The annotations of a parameter that takes a number, evaluated or not.
_NUMBER_ANNOTATIONS = (int, float, "int", "float")

_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


class _Family(NamedTuple):
    """The walks of one name: their `parameters`, and how to `make` one from the values."""

    name: str
    function: Callable[..., Any]
    parameters: list[inspect.Parameter]
    make: Callable[..., Walk]

    @property
    def spelling(self) -> str:
        """The text to write, with capitals in place of the values."""
        if not self.parameters:
            return self.name
        placeholders = ",".join(each.name.upper() for each in self.parameters)
        return f"{self.name}:{placeholders}"

    def error(self, text: str, fault: str) -> InvalidInputError:
        """Return the error for a `text` of this family that has a `fault`."""
        remedy = f"write {self.spelling}"
        if self.parameters:
            remedy += ", with values for the capitals"
        return InvalidInputError(
            "The " + mention("walk") + f" {brief(text)} {fault}: {remedy}."
        )


def walk_spellings() -> dict[str, Callable[..., Any]]:
    """Return every way to name a walk, each with the function that documents it.

    The registered names come first, and then spellings such as ``"same_rank:RANK,VIA"``.
    """
    spellings = {name: WALKS.get(name) for name in WALKS.names()}
    for family in _families():
        spellings[family.spelling] = family.function
    return spellings


def is_registered(text: str) -> bool:
    """Tell whether `text` is the name of a registered walk, and so is not parsed."""
    # Listing the names loads the plug-ins, which a built-in walk has no need of.
    return text in WALKS.entries or text in WALKS.names()


def parse_walk(text: str) -> Callable[..., Any]:
    """Return the function that is registered as `text`, or else the `Walk` that it spells."""
    if is_registered(text):
        family = _registered_family(text)
        _check_complete(family, text, {})
        return _as_declared(text, family.function)

    # The longest name is tried first, since one name may begin with another.
    for family in sorted(_families(), key=lambda family: -len(family.name)):
        found = re.fullmatch(re.escape(family.name) + _AFTER_NAME, text.strip())
        # A registered walk without parameters has no other spelling than its name.
        has_spellings = bool(family.parameters) or not is_registered(family.name)
        if found and (has_spellings or found[1]):
            return family.make(**_parse_values(family, text, found[1] or ""))
    raise unknown_walk_error(text)


def _as_declared(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a registered function, as a directed `Walk` if it was registered as directed."""
    if not IS_DIRECTED.get(name):
        return function
    if isinstance(function, Walk):
        return replace(function, directed=True)
    return Walk(function, name=name, directed=True)


def unknown_walk_error(walk: Any) -> InvalidInputError:
    """Return the error for something that is neither a walk, nor the name or spelling of one."""
    try:
        WALKS.get(walk)
    except InvalidInputError as error:
        message = message_of(error)

    spellings = [family.spelling for family in _families() if family.parameters]
    message += " There is also edge_dependent."
    message += f" Walks with parameters are written {' or '.join(spellings)}."
    if multiprocessing.parent_process() is not None:
        message += (
            " This is a worker process, which may lack the walks that your script "
            "registers. Pass the walk's function in place of its name."
        )
    return InvalidInputError(message)


def _families() -> list[_Family]:
    """List the built-in families and the registered walks, one for each name."""
    families = {
        name: _Family(name, function, _named_parameters(function, skip=0), function)
        for name, function in FAMILIES.items()
    }
    for name in WALKS.names():
        family = _registered_family(name)
        if family.parameters or name not in families:
            families[name] = family
    return list(families.values())


def _registered_family(name: str) -> _Family:
    function = WALKS.get(name)
    parameters = _named_parameters(function, skip=1)
    return _Family(
        name, function, parameters, partial(_bind, name, function, parameters)
    )


def _named_parameters(
    function: Callable[..., Any], skip: int
) -> list[inspect.Parameter]:
    """List the parameters after the first `skip`, without * and **."""
    try:
        # A decorator with named parameters may supply the others itself.
        own = inspect.signature(function, follow_wrapped=False).parameters.values()
        passes_on = any(p.kind in _VARIADIC for p in own)
        parameters = (
            inspect.signature(function).parameters.values() if passes_on else own
        )
    except ValueError:
        # A compiled function may have no signature.
        return []
    return [p for p in list(parameters)[skip:] if p.kind not in _VARIADIC]


def _parse_values(family: _Family, text: str, listed: str) -> dict[str, Hashable]:
    """Return the values that are `listed` in `text`, by the names of their parameters."""
    parts = re.split("[,:]", listed) if listed.strip() else []
    by_name = {parameter.name: parameter for parameter in family.parameters}

    values: dict[str, Hashable] = {}
    for position, part in enumerate(parts):
        key, _, written = (piece.strip() for piece in part.rpartition("="))
        if not key:
            if position >= len(family.parameters):
                raise family.error(text, "has too many values")
            key = family.parameters[position].name
        if key not in by_name:
            raise family.error(text, f"has no parameter {brief(key)}")
        if key in values:
            raise family.error(text, f"gives {key} twice")
        if not written:
            raise family.error(text, f"lacks a value for {key}")

        value = _literal(written)
        if isinstance(value, str) and _takes_number(by_name[key]):
            raise family.error(text, f"needs a number for {key}")
        values[key] = value

    _check_complete(family, text, values)
    return values


def _check_complete(family: _Family, text: str, values: Mapping[str, object]) -> None:
    for parameter in family.parameters:
        if parameter.default is parameter.empty and parameter.name not in values:
            raise family.error(text, f"lacks a value for {parameter.name}")


def _takes_number(parameter: inspect.Parameter) -> bool:
    return parameter.annotation in _NUMBER_ANNOTATIONS or is_number(parameter.default)


def _literal(written: str) -> Hashable:
    """Return the number, boolean or None that is written, or else the text itself."""
    if written in ("true", "false"):
        return written == "true"
    try:
        value = ast.literal_eval(written)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return written
    return value if is_hashable(value) else written


def _bind(
    name: str,
    function: Callable[..., Any],
    parameters: list[inspect.Parameter],
    /,
    **values: Hashable,
) -> Walk:
    """Return the `Walk` that calls a registered `function` with these values."""
    # Filling in the defaults makes all spellings of one walk equal.
    positional: list[Hashable] = []
    keywords: list[tuple[str, Hashable]] = []
    by_keyword = False
    for parameter in parameters:
        value = values.get(parameter.name, parameter.default)
        if not is_hashable(value):
            # A `Walk` cannot hold this default, so the call must skip its position.
            by_keyword = True
        elif by_keyword or parameter.kind is parameter.KEYWORD_ONLY:
            keywords.append((parameter.name, value))
        else:
            positional.append(value)

    listed = ", ".join(f"{key}={value!r}" for key, value in values.items())
    label = f"{name}({listed})"
    directed = IS_DIRECTED.get(name, False)
    if keywords:
        arguments = (function, tuple(positional), tuple(keywords))
        return Walk(call_with_keywords, arguments, name=label, directed=directed)
    return Walk(function, tuple(positional), name=label, directed=directed)


def call_with_keywords(
    K: object,
    function: Callable[..., Any],
    positional: tuple[Hashable, ...],
    keywords: tuple[tuple[str, Hashable], ...],
) -> Any:
    """Call a walk with keywords, which a `Walk` cannot pass by itself."""
    return function(K, *positional, **dict(keywords))
