"""The registry of adapters."""

import sys
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.registries import Registry, may_replace
from tnx_crosswalk.exceptions import InvalidInputError

F = TypeVar("F", bound=Callable[..., Any])


def _refuse_undecorated(name: str, function: Any) -> NoReturn:
    raise InvalidInputError("decorate it with @register_adapter(TheirType).")


ADAPTERS = Registry("adapter", "tnx_crosswalk.adapters", _refuse_undecorated)


def register_adapter(kind: type | str) -> Callable[[F], F]:
    """Teach `as_complex`, and so every function, to take another type.

    Parameters
    ----------
    kind : type or str
        The type, subclasses included. A dotted name such as ``"xgi.Hypergraph"``
        spares the import of its library.

    Returns
    -------
    callable
        A decorator for a function from such an object to anything that `as_complex`
        takes. It is passed those of the keywords `max_dim`, `max_simplices`,
        `weight` and `close` that it names; the others are applied to its result.

    Raises
    ------
    InvalidInputError
        If the type has an adapter already.

    See Also
    --------
    as_complex, register_format

    Examples
    --------
    >>> class Minutes:
    ...     meetings = [["ann", "bo", "cy"], ["cy", "di"]]
    >>> @cw.register_adapter(Minutes)
    ... def from_minutes(minutes):
    ...     return minutes.meetings
    >>> cw.as_complex(Minutes()).shape
    (4, 4, 1)
    """
    if not isinstance(kind, type) and not (isinstance(kind, str) and "." in kind):
        raise InvalidInputError(
            f"register_adapter takes a type or its dotted name, not {brief(kind)}: "
            "write @register_adapter(TheirType)."
        )

    def register(function: F) -> F:
        old = _adapters_by_type().get(kind) if isinstance(kind, type) else None
        if old and isinstance(kind, type) and not may_replace(function, old):
            raise InvalidInputError(
                f"An adapter for {kind.__name__} is already registered. "
                "Register yours for a subclass."
            )
        ADAPTERS.add(kind, function)
        return function

    return register


def _adapters_by_type() -> dict[Any, Callable[..., Any]]:
    """Resolve the dotted names whose library is imported; others have no instances."""
    adapters = {}
    for kind, adapter in list(ADAPTERS.entries.items()):
        if isinstance(kind, str):
            module, _, name = kind.rpartition(".")
            kind = getattr(sys.modules.get(module), name, None)
        adapters[kind] = adapter
    return adapters


def find_adapter(kind: type) -> Callable[..., Any] | None:
    """Return the adapter of `kind`, or else that of its nearest base class."""
    adapters = _adapters_by_type()
    if kind not in (list, tuple) and kind not in adapters:
        ADAPTERS.load_plugins()
        adapters = _adapters_by_type()
    return next((adapters[base] for base in kind.__mro__ if base in adapters), None)
