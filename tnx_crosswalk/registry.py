"""The registries of algorithms, walks, adapters and file formats, and their entry points."""

import functools
import importlib
import inspect
import io
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any, TypeVar, overload

from tnx_crosswalk._utils.checks import brief, check_choice
from tnx_crosswalk._utils.types import ComplexLike
from tnx_crosswalk.exceptions import InvalidInputError

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Format:
    """A file format. A `signature` in the content outranks the suffix, and a `hint` does not.

    `claims` are suffixes that usually mean this format, but do not prove it.
    """

    name: str
    read: Callable[[Any, Any], Any]
    suffixes: tuple[str, ...] = ()
    signature: Callable[[Any], object] | None = None
    hint: Callable[[Any], object] | None = None
    claims: tuple[str, ...] = ()

    def __call__(self, source: Any, options: Any) -> Any:
        """Read a file."""
        return self.read(source, options)


class Registry:
    """Functions by key: first the built-in ones, then on demand those of plug-ins."""

    def __init__(self, kind: str, built_in: str) -> None:
        self.kind = kind
        self.entries: dict[Any, Any] = {}
        self._built_in = built_in
        self._plugins_loaded = False
        self._new_lock()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._new_lock)

    def _new_lock(self) -> None:
        self._lock = threading.RLock()

    def add(self, key: Any, function: Callable[..., Any]) -> None:
        """Register `function`, unless `key` is taken."""
        importlib.import_module(self._built_in)
        if not callable(function):
            raise InvalidInputError(
                f"The {self.kind} {key!r} must be a function, not {brief(function)}."
            )
        if key in self.entries:
            raise InvalidInputError(
                f"The {self.kind} {key!r} is already registered, by "
                f"{self.entries[key].__module__}. Choose another name."
            )
        self.entries[key] = function

    def get(self, name: str) -> Any:
        """Return the function called `name`."""
        importlib.import_module(self._built_in)
        if not isinstance(name, str) or name not in self.entries:
            check_choice(name, self.kind, self.names())
        return self.entries[name]

    def names(self) -> list[str]:
        """Return every name, sorted."""
        self.load_plugins()
        return sorted(self.entries)

    def load_plugins(self) -> None:
        """Load this registry's entry points once, warning of each that fails."""
        importlib.import_module(self._built_in)
        with self._lock:
            if self._plugins_loaded:
                return
            self._plugins_loaded = True
            for point in entry_points(group=f"tnx_crosswalk.{self.kind}s"):
                try:
                    self._adopt(point.name, point.load())
                except (Exception, SystemExit) as error:
                    warnings.warn(
                        f"The {self.kind} plug-in {point.name!r} ({point.value}) was "
                        f"skipped: {type(error).__name__}: {error}",
                        stacklevel=2,
                    )

    def _adopt(self, name: str, loaded: Any) -> None:
        """Register what an entry point names, unless its decorator already did."""
        if inspect.ismodule(loaded) or loaded in self.entries.values():
            return
        if self is FORMATS:
            if name not in self.entries:
                register_format(name, suffixes=[f".{name}"])(loaded)
            return
        if self is ADAPTERS:
            raise InvalidInputError("decorate it with @register_adapter(TheirType).")
        self.add(name, _taking_any_complex(loaded) if self is ALGORITHMS else loaded)


ALGORITHMS = Registry("algorithm", "tnx_crosswalk.algorithms")
WALKS = Registry("walk", "tnx_crosswalk.operators.walks")
ADAPTERS = Registry("adapter", "tnx_crosswalk.adapters")
FORMATS = Registry("format", "tnx_crosswalk.readwrite.catalogue")


@contextmanager
def temporarily() -> Iterator[None]:
    """Undo, at the end, whatever the enclosed code registers. It serves tests."""
    saved = []
    for each in (ALGORITHMS, WALKS, ADAPTERS, FORMATS):
        each.load_plugins()
        saved.append((each, dict(each.entries)))
    try:
        yield
    finally:
        for each, entries in saved:
            each.entries = entries


def _taking_any_complex(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap `function` so that its first argument goes through `as_complex`."""
    first = next(iter(inspect.signature(function).parameters), None)
    if first is None:
        raise InvalidInputError(
            f"{brief(function)} must take the complex as its first argument."
        )

    @functools.wraps(function)
    def algorithm(*args: Any, **params: Any) -> Any:
        from tnx_crosswalk.adapters.convert import as_complex

        if args:
            args = (as_complex(args[0]), *args[1:])
        elif first in params:
            params[first] = as_complex(params[first])
        return function(*args, **params)

    return algorithm


def _check_name(name: Any, usage: str) -> str:
    if not isinstance(name, str) or not name:
        raise InvalidInputError(
            f"The name must be a non-empty string, not {brief(name)}: write {usage}."
        )
    return name


@overload
def register_algorithm(function: F, *, name: str | None = None) -> F: ...
@overload
def register_algorithm(*, name: str | None = None) -> Callable[[F], F]: ...
def register_algorithm(function: Any = None, *, name: str | None = None) -> Any:
    """Add an algorithm to the registry, and so to `run` and the command line.

    Parameters
    ----------
    function : callable
        Takes an `IndexedComplex` first. Callers may pass any kind of complex.
    name : str, optional
        By default the function's own.

    Returns
    -------
    callable
        The function, now converting its first argument.

    Raises
    ------
    InvalidInputError
        If the name is taken.

    Examples
    --------
    >>> @cw.register_algorithm
    ... def alternating_sum(K):
    ...     return sum((-1) ** k * count for k, count in enumerate(K.shape))
    >>> cw.run("alternating_sum", nx.cycle_graph(5))
    0
    """
    if function is None:
        return functools.partial(register_algorithm, name=name)
    usage = "@register_algorithm(name='...')"
    name = _check_name(name or getattr(function, "__name__", None), usage)
    algorithm = _taking_any_complex(function)
    ALGORITHMS.add(name, algorithm)
    return algorithm


def register_walk(name: str) -> Callable[[F], F]:
    """Add a walk, which every function then accepts as ``walk=name``.

    Parameters
    ----------
    name : str
        The name of the walk.

    Returns
    -------
    callable
        A decorator for a function from an `IndexedComplex` to a symmetric,
        non-negative matrix W, with one row per simplex or else one per node; or to a
        `Relation`, such as the complex's own with other weights.

    Raises
    ------
    InvalidInputError
        If the name is taken.

    Examples
    --------
    A walker that stays put half of the time takes twice as long:

    >>> @cw.register_walk("hesitant")
    ... def hesitant(K):
    ...     W = cw.adjacency_matrix(K)
    ...     W.setdiag(W.sum(axis=1))
    ...     return W
    >>> round(cw.explorability([[0, 1]], walk="hesitant"), 9)
    8.0
    """
    _check_name(name, "@register_walk('...')")

    def register(function: F) -> F:
        WALKS.add(name, function)
        return function

    return register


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
        takes. It is passed those of the keywords `max_dim`, `max_simplices` and
        `weight` that it names; the others are applied to its result.

    Raises
    ------
    InvalidInputError
        If the type has an adapter already.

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
        if isinstance(kind, type) and kind in _adapters_by_type():
            raise InvalidInputError(
                f"An adapter for {kind.__name__} is already registered. "
                "Register yours for a subclass."
            )
        ADAPTERS.add(kind, function)
        return function

    return register


def register_format(
    name: str, *, suffixes: Iterable[str] = (), signature: bytes | None = None
) -> Callable[[F], F]:
    """Teach `read_complex` and the command line another file format.

    Parameters
    ----------
    name : str
        What ``format=`` calls it.
    suffixes : iterable of str, optional
        The endings of its files' names, such as ``".net"``.
    signature : bytes, optional
        What its files begin with, whatever their names.

    Returns
    -------
    callable
        A decorator for a function from a binary file to anything that `as_complex`
        takes. The file has been unpacked, and held to the limits on size.

    Raises
    ------
    InvalidInputError
        If the name is taken.

    Examples
    --------
    >>> @cw.register_format("words", suffixes=[".words"])
    ... def read_words(file):
    ...     return [list(word) for word in file.read().decode().split()]
    >>> _ = (folder / "few.words").write_text("abc cd")
    >>> cw.read_complex(folder / "few.words").shape
    (4, 4, 1)
    """
    _check_name(name, "@register_format('...')")
    endings = [suffixes] if isinstance(suffixes, str) else suffixes
    endings = tuple("." + ending.lower().lstrip(".") for ending in endings)

    def register(function: F) -> F:
        def read(source: Any, options: Any) -> Any:
            with source.parsing(f"{name} file"):
                return function(io.BytesIO(source.data))

        test = (lambda source: source.data.startswith(signature)) if signature else None
        FORMATS.add(name, Format(name, read, endings, test))
        return function

    return register


def list_formats() -> list[str]:
    """List the file formats that can be read, those of plug-ins included.

    Returns
    -------
    list of str
        The names, sorted.

    Examples
    --------
    >>> "graphml" in cw.list_formats()
    True
    """
    return FORMATS.names()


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
    if kind not in (list, tuple) and kind not in _adapters_by_type():
        ADAPTERS.load_plugins()
    adapters = _adapters_by_type()
    return next((adapters[base] for base in kind.__mro__ if base in adapters), None)


def list_algorithms() -> list[str]:
    """List the registered algorithms, those of plug-ins included.

    Returns
    -------
    list of str
        The names, sorted.

    Examples
    --------
    >>> "pagerank" in cw.list_algorithms()
    True
    """
    return ALGORITHMS.names()


def list_walks() -> list[str]:
    """List the registered walks, those of plug-ins included.

    Returns
    -------
    list of str
        The names, sorted.

    Examples
    --------
    >>> {"adjacent", "graph", "long_range"} <= set(cw.list_walks())
    True
    """
    return WALKS.names()


def get_algorithm(name: str) -> Callable[..., Any]:
    """Look up a registered algorithm.

    Parameters
    ----------
    name : str
        One of `list_algorithms`.

    Returns
    -------
    callable
        The algorithm, which takes any kind of complex first.

    Raises
    ------
    InvalidInputError
        If the name is unknown. The message lists the near matches.

    Examples
    --------
    >>> cw.get_algorithm("pagerank") is cw.pagerank
    True
    """
    return ALGORITHMS.get(name)


def run(name: str, X: ComplexLike, /, **params: Any) -> Any:
    """Run a registered algorithm by name.

    Parameters
    ----------
    name : str
        One of `list_algorithms`.
    X : complex
        Anything that `as_complex` takes.
    **params
        The algorithm's own arguments.

    Returns
    -------
    object
        The algorithm's result.

    Raises
    ------
    InvalidInputError
        If the name is unknown, or `params` do not fit the algorithm.

    Examples
    --------
    >>> round(cw.run("explorability", [[0, 1, 2]], walk="graph"), 9)
    2.0
    """
    algorithm = get_algorithm(name)
    signature = inspect.signature(algorithm)
    try:
        signature.bind(X, **params)
    except TypeError as error:
        accepted = ", ".join(list(signature.parameters)[1:]) or "no parameters"
        raise InvalidInputError(f"{name}: {error}. It takes {accepted}.") from None
    return algorithm(X, **params)
