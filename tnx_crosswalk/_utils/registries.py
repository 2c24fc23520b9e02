"""Functions by name, with the entry points through which plug-ins add theirs."""

import importlib
import inspect
import os
import threading
import warnings
from collections.abc import Callable, Hashable
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple

from tnx_crosswalk._utils.checks import brief, check_choice
from tnx_crosswalk.exceptions import InvalidInputError


class Registry:
    """Functions by key: first the built-in ones, then on demand those of plug-ins.

    Parameters
    ----------
    kind : str
        What the functions are, such as ``"walk"``. Plug-ins list theirs in the group of
        entry points ``tnx_crosswalk.<kind>s``.
    built_in : str
        The module that registers the built-in functions when it is imported.
    adopt : callable
        Registers the function of an entry point, given its name and the function.
    """

    def __init__(
        self, kind: str, built_in: str, adopt: Callable[[str, Any], object]
    ) -> None:
        self.kind = kind
        self.entries: dict[Any, Any] = {}
        self._built_in = built_in
        self._adopt = adopt
        self._plugins_loaded = False
        self._new_lock()
        # A forked child lacks the thread that may have held the lock.
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._new_lock)

    def _new_lock(self) -> None:
        self._lock = threading.RLock()

    def load_built_in(self) -> None:
        """Register the built-in functions, unless that is done or under way."""
        importlib.import_module(self._built_in)

    def add(self, key: Hashable, function: Callable[..., object]) -> None:
        """Register `function`, unless `key` is taken."""
        self.load_built_in()
        if not callable(function):
            raise InvalidInputError(
                f"The {self.kind} {key!r} must be a function, not {brief(function)}."
            )

        old = self.entries.get(key)
        if old and not may_replace(function, old):
            raise InvalidInputError(
                f"The {self.kind} {key!r} is already registered, by "
                f"{_definition(old).module}. Choose another name."
            )
        self.entries[key] = function

    def get(self, name: str) -> Any:
        """Return the function called `name`."""
        self.load_built_in()
        if not isinstance(name, str) or name not in self.entries:
            # Listing the names loads the plug-ins, which may add this one.
            check_choice(name, self.kind, self.names())
        return self.entries[name]

    def names(self) -> list[str]:
        """Return every name, sorted."""
        self.load_plugins()
        return sorted(self.entries)

    def load_plugins(self) -> None:
        """Load this registry's entry points once, warning of each that fails."""
        self.load_built_in()
        with self._lock:
            if self._plugins_loaded:
                return
            self._plugins_loaded = True
            for point in entry_points(group=f"tnx_crosswalk.{self.kind}s"):
                try:
                    self._load_plugin(point)
                except (Exception, SystemExit) as error:
                    warnings.warn(
                        f"The {self.kind} plug-in {point.name!r} ({point.value}) was "
                        f"skipped: {type(error).__name__}: {error}",
                        stacklevel=2,
                    )

    def _load_plugin(self, point: EntryPoint) -> None:
        loaded = point.load()
        # A module registers its functions as it is imported, and so does a decorator.
        is_registered = inspect.ismodule(loaded) or loaded in self.entries.values()
        if not is_registered:
            self._adopt(point.name, loaded)


def may_replace(new: Callable[..., object], old: Callable[..., object]) -> bool:
    """Tell whether `new` may take the name under which `old` is registered.

    It may if `old` is marked as overridable, or if both come from the same definition, as
    when a cell of a notebook is run again.
    """
    return getattr(old, "overridable", False) or _definition(new) == _definition(old)


class _Definition(NamedTuple):
    """What stays the same when the definition of a function is run again."""

    module: str | None
    identity: object


def _definition(function: Callable[..., object]) -> _Definition:
    function = inspect.unwrap(function)
    # A functools.partial counts as the function that it calls.
    function = getattr(function, "func", function)
    module = getattr(function, "__module__", None)

    name = getattr(function, "__qualname__", id(function))
    if str(name).endswith("<lambda>"):
        # All lambdas have one name, so they are told apart by their code.
        code = function.__code__
        return _Definition(module, (code.co_code, code.co_names, code.co_consts))
    return _Definition(module, name)
