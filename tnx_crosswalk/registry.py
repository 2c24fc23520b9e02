"""The registries of algorithms, walks, formats and writers, and running an algorithm."""

import functools
import inspect
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypeAlias, TypeVar, overload

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.registries import Registry
from tnx_crosswalk._utils.types import ComplexLike
from tnx_crosswalk.adapters.registry import ADAPTERS
from tnx_crosswalk.adapters.registry import register_adapter as register_adapter
from tnx_crosswalk.calling import declaration_of, respelled, wrap
from tnx_crosswalk.calling import taking_any_complex as taking_any_complex
from tnx_crosswalk.declarations import (
    CellKind,
    Declaration,
    DeclaredAxis,
    Returns,
    declare,
)
from tnx_crosswalk.exceptions import InvalidInputError

F = TypeVar("F", bound=Callable[..., Any])

#: A file being read, and the options of `read_complex`. Their classes belong to the
#: layer above this one, so they cannot be named here.
_Source: TypeAlias = Any
_Options: TypeAlias = Any


@dataclass(frozen=True)
class Format:
    """A file format: how to recognise it, and how to read it.

    Attributes
    ----------
    name : str
        What ``format=`` calls it.
    read : callable
        Parses a source, given the options of `read_complex`.
    suffixes : tuple of str
        The endings of its files' names.
    signature : callable, optional
        A test of the content that proves the format, whatever the suffix.
    hint : callable, optional
        A weaker test of the content, for a file that no signature or suffix identifies.
    claims : tuple of str
        Suffixes that usually mean this format, but do not prove it.
    tabular : bool
        Whether it holds tables, to which a layout such as ``format="incidence"`` applies.
    overridable : bool
        Whether a plug-in may take its name.
    """

    name: str
    read: Callable[[_Source, _Options], object]
    suffixes: tuple[str, ...] = ()
    signature: Callable[[_Source], object] | None = None
    hint: Callable[[_Source], object] | None = None
    claims: tuple[str, ...] = ()
    tabular: bool = False
    overridable: bool = False

    @property
    def __wrapped__(self) -> Callable[..., object]:
        # The registry unwraps an entry to tell whether it repeats an earlier definition.
        return self.read

    def __call__(self, source: _Source, options: _Options) -> Any:
        """Read a file."""
        return self.read(source, options)


@dataclass(frozen=True)
class Writer:
    """A file format that can be written.

    Attributes
    ----------
    name : str
        What ``format=`` calls it.
    write : callable
        Writes a complex to a binary file.
    suffixes : tuple of str
        The endings of the names that select it.
    """

    name: str
    write: Callable[..., object]
    suffixes: tuple[str, ...] = ()

    @property
    def __wrapped__(self) -> Callable[..., object]:
        # The registry unwraps an entry to tell whether it repeats an earlier definition.
        return self.write

    def __call__(self, K: ComplexLike, file: IO[bytes], path: Path) -> None:
        """Write `K` to `file`, which is to become `path`."""
        after_the_file = list(inspect.signature(self.write).parameters)[2:]
        if "path" in after_the_file:
            self.write(K, file, path=path)
        else:
            self.write(K, file)


# An entry point may name a function that has no decorator. These register such a one.


def _adopt_algorithm(name: str, function: Callable[..., object]) -> None:
    register_algorithm(function, name=name)


def _adopt_walk(name: str, function: Callable[..., object]) -> None:
    WALKS.add(name, function)


def _adopt_format(name: str, function: Callable[..., object]) -> None:
    # The registry holds a Format and not the function, so it cannot see that a
    # decorator has registered this one already.
    if name not in FORMATS.entries or FORMATS.entries[name].overridable:
        register_format(name, suffixes=[f".{name}"])(function)


def _adopt_writer(name: str, function: Callable[..., object]) -> None:
    if all(writer.write is not function for writer in WRITERS.entries.values()):
        register_writer(name, suffixes=[f".{name}"])(function)


ALGORITHMS: Registry = Registry(
    "algorithm", "tnx_crosswalk.algorithms", _adopt_algorithm
)
WALKS: Registry = Registry("walk", "tnx_crosswalk.operators.walks", _adopt_walk)
#: Whether each of the `WALKS` was registered as directed.
IS_DIRECTED: dict[str, bool] = {}
FORMATS: Registry = Registry(
    "format", "tnx_crosswalk.readwrite.catalogue", _adopt_format
)
WRITERS: Registry = Registry("writer", "tnx_crosswalk.readwrite.writing", _adopt_writer)


@contextmanager
def temporarily() -> Iterator[None]:
    """Undo, at the end, whatever the enclosed code registers. It serves tests."""
    saved = []
    for registry in (ALGORITHMS, WALKS, ADAPTERS, FORMATS, WRITERS):
        # Plug-ins load only once, so they must be part of what is restored.
        registry.load_plugins()
        saved.append((registry, dict(registry.entries)))
    was_directed = dict(IS_DIRECTED)
    try:
        yield
    finally:
        for registry, entries in saved:
            registry.entries = entries
        IS_DIRECTED.update(was_directed)


def _declaration_named(name: str) -> Declaration:
    return declaration_of(get_algorithm(name))


def _check_name(name: object, usage: str) -> str:
    if not isinstance(name, str) or not name:
        raise InvalidInputError(
            f"The name must be a non-empty string, not {brief(name)}: write {usage}."
        )
    return name


@overload
def register_algorithm(
    function: F,
    *,
    name: str | None = None,
    cells: Mapping[str, CellKind] | None = None,
    axes: Sequence[DeclaredAxis] = (),
    value: str | None = None,
    returns: Returns | None = None,
    forwards_to: str | None = None,
) -> F: ...
@overload
def register_algorithm(
    *,
    name: str | None = None,
    cells: Mapping[str, CellKind] | None = None,
    axes: Sequence[DeclaredAxis] = (),
    value: str | None = None,
    returns: Returns | None = None,
    forwards_to: str | None = None,
) -> Callable[[F], F]: ...
def register_algorithm(
    function: Callable[..., object] | None = None,
    *,
    name: str | None = None,
    cells: Mapping[str, CellKind] | None = None,
    axes: Sequence[DeclaredAxis] = (),
    value: str | None = None,
    returns: Returns | None = None,
    forwards_to: str | None = None,
) -> Callable[..., object]:
    """Add an algorithm to the registry, and so to `run`, `tabulate` and the command line.

    Parameters
    ----------
    function : callable
        Takes an `IndexedComplex` first. Callers may pass any kind of complex, and `weight`.
    name : str, optional
        By default the function's own.
    cells : mapping, optional
        The arguments that name cells, each as "one", "several" or "rank or several". By default
        they are told by name: `source`, `target`, `start`, `u` and `v` are one cell; `sources`,
        `targets`, `starts` and `states` are several; `among` is a rank or several.
    axes : list of Axis, optional
        What each dimension runs over, if the result is an array, a sparse matrix, or a
        dataclass whose fields are arrays of one shape.
    value : str, optional
        What a table calls the entries of that array. By default "value".
    returns : {"communities", "path", "positions"}, optional
        The result is a list of sets of cells; the cells that a walker visits, perhaps without
        end; or an array whose entries are positions of cells in the complex.
    forwards_to : str, optional
        The argument that names another algorithm, which this one runs with its `weight`, as
        `ranking` does with `by`. The complex then comes weighted, as it would to the other.

    Returns
    -------
    callable
        The function, now converting its first argument.

    Raises
    ------
    InvalidInputError
        If the name is taken, by anything but an earlier run of the same definition, or the
        declaration does not fit the function.

    See Also
    --------
    run, tabulate, Axis, register_walk

    Examples
    --------
    >>> @cw.register_algorithm
    ... def alternating_sum(K):
    ...     return sum((-1) ** k * count for k, count in enumerate(K.shape))
    >>> cw.run("alternating_sum", nx.cycle_graph(5))
    0
    """
    if function is None:
        return functools.partial(
            register_algorithm,
            name=name,
            cells=cells,
            axes=axes,
            value=value,
            returns=returns,
            forwards_to=forwards_to,
        )
    usage = "@register_algorithm(name='...')"
    name = _check_name(name or getattr(function, "__name__", None), usage)
    declaration = declare(
        function, cells, axes, value, returns, forwards_to, _declaration_named
    )
    algorithm = wrap(function, name, declaration)
    ALGORITHMS.add(name, algorithm)
    return algorithm


def register_walk(name: str, *, directed: bool = False) -> Callable[[F], F]:
    """Add a walk, which every function then accepts as ``walk=name``.

    Parameters
    ----------
    name : str
        The name of the walk.
    directed : bool, default False
        Whether W may be asymmetric, as in `Walk`. This holds where the walk is named.

    Returns
    -------
    callable
        A decorator for a function from an `IndexedComplex` to a non-negative matrix W, which
        is symmetric unless `directed`, with one row per simplex or else one per node; or to a
        `Relation`, such as the complex's own with other weights, or a `Projection`. It also
        takes a `Walk`. Either can be passed as ``walk=`` without a name, too.

    Raises
    ------
    InvalidInputError
        If the name is taken, by anything but an earlier run of the same definition.

    See Also
    --------
    Walk, Projection, Relation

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
    if not isinstance(directed, bool):
        raise InvalidInputError(
            f"directed must be True or False, not {brief(directed)}."
        )

    def register(function: F) -> F:
        WALKS.add(name, function)
        IS_DIRECTED[name] = directed
        return function

    return register


def register_format(
    name: str,
    *,
    suffixes: Iterable[str] = (),
    signature: bytes | Callable[[_Source], object] | None = None,
    hint: Callable[[_Source], object] | None = None,
) -> Callable[[F], F]:
    """Teach `read_complex` and the command line another file format.

    Parameters
    ----------
    name : str
        What ``format=`` calls it.
    suffixes : iterable of str, optional
        The endings of its files' names, such as ``".net"``.
    signature : bytes or callable, optional
        What its files begin with, whatever their names; or a test of the `source`.
    hint : callable, optional
        A test of the `source`, for a file that no signature or suffix tells.

    Returns
    -------
    callable
        A decorator for a function from a binary file to a table, a matrix or anything else
        that `as_complex` takes. The file has been unpacked, and held to the limits on size.
        The function is passed the keywords of `read_complex` that it names, and the `source`
        if it names that; see :doc:`/plugins`.

    Raises
    ------
    InvalidInputError
        If the name is taken, by anything but an earlier run of the same definition.

    See Also
    --------
    read_complex, register_writer, register_adapter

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
    endings = _as_endings(suffixes)

    def has_signature(source: _Source) -> object:
        if callable(signature):
            return signature(source)
        return bool(signature) and source.data.startswith(signature)

    def register(function: F) -> F:
        @functools.wraps(function)
        def read(source: _Source, options: _Options) -> object:
            keywords = _keywords_for(function, source, options)
            if "member" in keywords:
                # The reader makes the choice, so the option counts as used.
                source.picked = True
            with source.parsing(f"{name} file"):
                return function(io.BytesIO(source.data), **keywords)

        FORMATS.add(
            name, Format(name, read, endings, has_signature, hint, tabular=True)
        )
        return function

    return register


def register_writer(name: str, *, suffixes: Iterable[str] = ()) -> Callable[[F], F]:
    """Teach `write_complex` and the command line to write another file format.

    Parameters
    ----------
    name : str
        What ``format=`` and ``--to`` call it.
    suffixes : iterable of str, optional
        The endings of the names that select it, such as ``".net"``.

    Returns
    -------
    callable
        A decorator for a function that takes an `IndexedComplex` and an open binary file.
        What it writes is compressed as the name says, and replaces any old file only if
        the function returns. If it names `path`, it is also passed the file's final name.

    Raises
    ------
    InvalidInputError
        If the name or a suffix is taken, by anything but an earlier run of the same definition.

    See Also
    --------
    write_complex, list_writers, register_format

    Examples
    --------
    >>> @cw.register_writer("counts", suffixes=[".counts"])
    ... def write_counts(K, file):
    ...     file.write(str(K.shape).encode())
    >>> cw.write_complex([[0, 1, 2]], folder / "triangle.counts")
    >>> (folder / "triangle.counts").read_text()
    '(3, 3, 1)'
    """
    _check_name(name, "@register_writer('...')")
    endings = _as_endings(suffixes)

    def register(function: F) -> F:
        if not callable(function):
            raise InvalidInputError(
                f"The writer {name!r} must be a function, not {brief(function)}."
            )
        _check_suffixes_are_free(name, endings)
        WRITERS.add(name, Writer(name, function, endings))
        return function

    return register


def _check_suffixes_are_free(name: str, suffixes: tuple[str, ...]) -> None:
    """Refuse a suffix of another writer, as the choice would depend on the order of imports."""
    WRITERS.load_built_in()
    for other in WRITERS.entries.values():
        shared = [suffix for suffix in suffixes if suffix in other.suffixes]
        if shared and other.name != name:
            raise InvalidInputError(
                f"The suffix {shared[0]} already selects the writer {other.name!r}. Leave "
                f"it out, and choose {name!r} by name."
            )


def _as_endings(suffixes: Iterable[str]) -> tuple[str, ...]:
    """Return one suffix or several in lower case, each with its dot."""
    if isinstance(suffixes, str):
        suffixes = [suffixes]
    return tuple("." + ending.lower().lstrip(".") for ending in suffixes)


def _keywords_for(
    reader: Callable[..., object], source: _Source, options: _Options
) -> dict[str, object]:
    """Return those options of `read_complex` that a plug-in's reader names."""
    available = vars(options) | options.limits.options()
    available |= {"source": source, "encoding": source.encoding}

    keywords = {}
    after_the_file = list(inspect.signature(reader).parameters.values())[1:]
    for parameter in after_the_file:
        if parameter.name not in available:
            continue
        value = available[parameter.name]
        # An option that the user left out keeps the reader's own default.
        if value is not None or parameter.default is parameter.empty:
            keywords[parameter.name] = value
    return keywords


def list_formats() -> list[str]:
    """List the file formats that can be read, those of plug-ins included.

    Returns
    -------
    list of str
        The names, sorted.

    See Also
    --------
    register_format, read_complex

    Examples
    --------
    >>> "graphml" in cw.list_formats()
    True
    """
    return FORMATS.names()


def list_writers() -> list[str]:
    """List the file formats that can be written, those of plug-ins included.

    Returns
    -------
    list of str
        The names, sorted.

    See Also
    --------
    register_writer, write_complex

    Examples
    --------
    >>> {"gexf", "graphml", "vtu"} <= set(cw.list_writers())
    True
    """
    return WRITERS.names()


def list_algorithms() -> list[str]:
    """List the registered algorithms, those of plug-ins included.

    Returns
    -------
    list of str
        The names, sorted.

    See Also
    --------
    register_algorithm, run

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

    See Also
    --------
    register_walk, same_rank_walk, size_biased_walk, rank_biased_walk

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

    See Also
    --------
    list_algorithms, run

    Examples
    --------
    >>> cw.get_algorithm("pagerank") is cw.pagerank
    True
    """
    return ALGORITHMS.get(name)


def run(name: str, X: ComplexLike, /, **params: object) -> Any:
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

    See Also
    --------
    list_algorithms, register_algorithm

    Examples
    --------
    >>> round(cw.run("explorability", [[0, 1, 2]], walk="graph"), 9)
    2.0
    """
    return get_algorithm(name)(X, **checked_arguments(name, params))


def checked_arguments(name: str, params: Mapping[str, Any]) -> dict[str, Any]:
    """Return `params` as the algorithm `name` spells them, or raise if they do not fit it."""
    algorithm = get_algorithm(name)
    params = respelled(name, declaration_of(algorithm), params)
    signature = inspect.signature(algorithm)
    try:
        # None stands for the complex.
        signature.bind(None, **params)
    except TypeError as error:
        accepted = ", ".join(list(signature.parameters)[1:]) or "no parameters"
        raise InvalidInputError(f"{name}: {error}. It takes {accepted}.") from None
    return params
