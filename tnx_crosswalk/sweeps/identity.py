"""What a checkpoint records of its sweep, so that it can refuse to resume another.

The fingerprint of a grid ignores the metadata of a complex, and a function's default arguments
and enclosed variables, so that no seed depends on them. They can change a result all the same,
and so have fingerprints of their own here.
"""

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator

from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.groups import ByGroup
from tnx_crosswalk.classes.walk import Walk
from tnx_crosswalk.sweeps.grid import GridPoint, fingerprint


def sweep_identity(
    function: Callable[..., object],
    points: list[GridPoint],
    repeats: int,
    seed: int | None,
) -> dict[str, str | int | None]:
    """Return the fields of a checkpoint's header. A `seed` of None matches any.

    The keys are part of the file format, and an error message names those that differ.
    """
    values = [value for point in points for value in point.parameters.values()]
    return {
        "function": _function_fingerprint(function),
        "grid": fingerprint([point.fingerprint for point in points]),
        "set of attributes": _metadata_fingerprint(values + _bound_arguments(function)),
        "closure": _closure_fingerprint(values),
        "set of default arguments": _defaults_fingerprint([function, *values]),
        "repeats": repeats,
        "seed": seed,
    }


def _function_fingerprint(function: Callable[..., object]) -> str:
    """Identify a function or a partial by itself, and any other callable by its class."""
    if hasattr(function, "__name__") or hasattr(function, "func"):
        return fingerprint(function)
    return fingerprint(type(function))


def _bound_arguments(function: Callable[..., object]) -> list[object]:
    if isinstance(function, functools.partial):
        return [*function.args, *function.keywords.values()]
    return []


def _distinct_objects(values: list[object]) -> list[object]:
    """Keep the first occurrence of each object, by identity: not all are hashable."""
    return list({id(value): value for value in values}.values())


def _metadata_fingerprint(values: list[object]) -> str:
    """Identify the coordinates, groups and attributes of the complexes among `values`."""
    metadata: list[object] = []
    for value in _distinct_objects(values):
        if isinstance(value, IndexedComplex):
            metadata.append(value.coordinates)
            metadata.append(list(value.groups.items()))
            metadata.extend(value.attributes.items())
        elif isinstance(value, ByGroup):
            # A plain dict with the same items has the same seed, and may mean the nodes.
            metadata.append(["by group", value])
    return fingerprint(metadata)


def _closure_fingerprint(values: list[object]) -> str:
    """Identify the variables that the functions and walks among `values` enclose."""
    fingerprints = []
    for value in _distinct_objects(values):
        function = value.function if isinstance(value, Walk) else value
        for cell in getattr(function, "__closure__", None) or ():
            # A fingerprint may need a pickle, and pickling can raise anything.
            with contextlib.suppress(Exception):
                fingerprints.append(fingerprint(cell.cell_contents))
    return fingerprint(fingerprints)


def _defaults_fingerprint(values: list[object]) -> str:
    """Identify the default arguments of the functions among `values`, or inside them."""
    fingerprints = []
    for function in _functions_in(values, seen={}):
        defaults = _defaults_of(function)
        if not defaults:
            continue
        for default in defaults:
            try:
                fingerprints.append(fingerprint(default))
            except Exception:
                # A fingerprint may need a pickle, and pickling can raise anything.
                fingerprints.append(fingerprint(type(default)))
        fingerprints.append(_metadata_fingerprint(defaults))
    return fingerprint(fingerprints)


def _functions_in(values: list[object], seen: dict[int, object]) -> Iterator[object]:
    """Yield each Python function that `values` hold or wrap, once.

    `seen` has the objects that were visited, by id. It keeps them alive, so no id recurs.
    """
    for value in values:
        parts = _parts_of(value)
        is_function = inspect.isfunction(value)
        if id(value) in seen or not (parts or is_function):
            continue
        seen[id(value)] = value
        if is_function:
            yield value
        yield from _functions_in(parts, seen)


def _parts_of(value: object) -> list[object]:
    """Return the objects within `value` that may be functions."""
    if isinstance(value, Walk):
        return [value.function, value.arguments]
    if isinstance(value, functools.partial):
        return [value.func, *_bound_arguments(value)]
    if isinstance(value, dict):
        return list(value.values())
    if isinstance(value, list | tuple):
        return list(value)
    return _parts_of_callable(value) if callable(value) else []


def _parts_of_callable(value: object) -> list[object]:
    """Return a function's defaults, or the function behind a method or an object."""
    if inspect.ismethod(value):
        return [value.__func__]
    if inspect.isfunction(value):
        return [*_defaults_of(value), getattr(value, "__wrapped__", None)]
    if inspect.isfunction(type(value).__call__):
        return [type(value).__call__]
    return []


def _defaults_of(function: object) -> list[object]:
    positional = getattr(function, "__defaults__", None) or ()
    by_keyword = getattr(function, "__kwdefaults__", None) or {}
    return [*positional, *by_keyword.values()]
