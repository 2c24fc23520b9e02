"""The registry of adapters, each of which converts one type for `as_complex`."""

import sys
from collections.abc import Callable
from typing import NoReturn, TypeAlias, TypeVar

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.registries import Registry, may_replace
from tnx_crosswalk._utils.types import ComplexLike
from tnx_crosswalk.exceptions import InvalidInputError

#: A function from an object, and some keywords, to anything that `as_complex` takes.
Adapter: TypeAlias = Callable[..., ComplexLike]
F = TypeVar("F", bound=Adapter)


def _refuse_undecorated(name: str, function: object) -> NoReturn:
    """Refuse an entry point that did not register itself, as its type is then unknown."""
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
        `weight`, `close` and `membership` that it names; the others are applied to its result.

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
    is_dotted_name = isinstance(kind, str) and "." in kind
    if not isinstance(kind, type) and not is_dotted_name:
        raise InvalidInputError(
            f"register_adapter takes a type or its dotted name, not {brief(kind)}: "
            "write @register_adapter(TheirType)."
        )

    def register(function: F) -> F:
        # The registry itself would not notice a type that is registered by its name.
        if isinstance(kind, type):
            existing = _adapters_by_type().get(kind)
            if existing and not may_replace(function, existing):
                raise InvalidInputError(
                    f"An adapter for {kind.__name__} is already registered. "
                    "Register yours for a subclass."
                )
        ADAPTERS.add(kind, function)
        return function

    return register


def _adapters_by_type() -> dict[type | None, Adapter]:
    """Return the adapters, with their dotted names resolved to types.

    A name whose library is not imported resolves to None. No instance of it can exist.
    """
    adapters = {}
    for kind, adapter in list(ADAPTERS.entries.items()):
        if isinstance(kind, str):
            module, _, name = kind.rpartition(".")
            adapters[getattr(sys.modules.get(module), name, None)] = adapter
        else:
            adapters[kind] = adapter
    return adapters


def find_adapter(kind: type) -> Adapter | None:
    """Return the adapter of `kind`, or else that of its nearest base class."""
    adapters = _adapters_by_type()
    # Plain rows and registered types are spared the search for plug-ins.
    if kind not in (list, tuple) and kind not in adapters:
        ADAPTERS.load_plugins()
        adapters = _adapters_by_type()

    for base in kind.__mro__:
        if base in adapters:
            return adapters[base]
    return None
