"""Numbers on the simplices of a complex."""

from collections.abc import Callable, ItemsView, Iterator, Mapping, ValuesView
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from tnx_crosswalk._utils.arrays import frozen
from tnx_crosswalk._utils.checks import as_float, brief, check_integer, is_number, warn
from tnx_crosswalk._utils.interop import is_mapping, is_pandas
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import (
    Array,
    FloatArray,
    IntArray,
    Label,
    Simplex,
    SimplexLike,
)
from tnx_crosswalk.classes.arithmetic import aligned, calculate
from tnx_crosswalk.classes.complex import (
    IndexedComplex,
    check_pickle_version,
    iterate_cells,
    metadata_of,
    resolved_metadata,
)
from tnx_crosswalk.classes.groups import ByGroup, ByNode
from tnx_crosswalk.classes.notebook import html_table
from tnx_crosswalk.classes.order import check_input_order, checking_method_order
from tnx_crosswalk.classes.values import is_labelled, located_values
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound

if TYPE_CHECKING:
    import pandas as pd

#: What a pickle stores: its format version, the complex, the first position and the values.
#: Named scores add their name, and whether the user chose it.
_State: TypeAlias = (
    tuple[int, IndexedComplex, int, FloatArray]
    | tuple[int, IndexedComplex, int, FloatArray, str | None, bool]
)

#: What arithmetic matches with scores: a number, or values by label.
_Operand: TypeAlias = "float | np.number[Any] | Mapping[Any, float] | pd.Series"

# A pickle has the lowest format version that can hold its scores.
#: The format of scores without a name.
_PICKLE_VERSION_UNNAMED = 1
#: The format of scores with a name, and the newest.
_PICKLE_VERSION_NAMED = 2

#: Scores whose relative difference is at most this differ by rounding alone, and are ties.
_TIE_TOLERANCE = 1e-13

#: The scores that ``repr`` shows, so that it fits on a line.
_MAX_SCORES_IN_REPR = 4

#: The scores that a notebook shows, which keeps the table short.
_MAX_SCORES_IN_HTML = 10


def _with_scalar(
    operation: np.ufunc, *, reflected: bool = False
) -> Callable[["Scores", object], Array]:
    """Return a method that applies `operation` to the values and a scalar, on either side."""

    def method(scores: "Scores", other: object) -> Array:
        if not (is_number(other) or isinstance(other, np.generic)):
            return NotImplemented
        values = np.asarray(scores)
        return operation(other, values) if reflected else operation(values, other)

    return method


class Scores(Mapping[Simplex, float]):
    """A read-only mapping from simplex to float, backed by one array.

    A key is anything that `IndexedComplex.index` takes. ``np.asarray(scores)`` gives
    the values in simplex order, and `set_attributes` writes them onto your own object.

    ``+``, ``-``, ``*``, ``/``, ``**`` and ``abs`` give new scores. The other operand is a
    number, or scores, a mapping or a Series of the same cells, which are matched by label.
    With an array, or a Series on the left, NumPy or pandas calculates by position.

    Parameters
    ----------
    K : IndexedComplex
        The complex.
    values : array_like, mapping or pandas.Series
        One number per simplex, or one per node: by label, or else in the order of `K`.
    dim : int, optional
        The values are those of this dimension alone.
    name : str, optional
        What the values measure. It titles a column, an axis or a colour bar.

    Examples
    --------
    >>> scores = cw.Scores(cw.as_complex([["a", "b"]]), [1, 2, 3])
    >>> scores
    Scores({('a',): 1, ('b',): 2, ('a', 'b'): 3})
    >>> scores["b"], scores[{"a", "b"}]
    (2.0, 3.0)
    >>> 2 * scores - {("a", "b"): 6, "b": 1, "a": 0}
    Scores({('a',): 2, ('b',): 3, ('a', 'b'): 0})
    """

    __slots__ = ("_complex", "_is_name_chosen", "_name", "_start", "_values")

    # Between NumPy's scalars, which leave an operator to us, and its arrays, which keep it.
    __array_priority__ = -1.0

    def __init__(
        self,
        K: IndexedComplex,
        values: ArrayLike,
        *,
        dim: int | None = None,
        name: str | None = None,
    ) -> None:
        if not isinstance(K, IndexedComplex):
            raise InvalidInputError(
                f"Scores need an IndexedComplex, not {type(K).__name__}: "
                "call as_complex first."
            )

        # The ranges of positions that the values may cover. They start at the same place.
        spans = (range(len(K)), K.span(0)) if dim is None else (K.span(dim),)

        if is_labelled(values):
            values = _in_cell_order(K, values, spans, dim)
        array = np.array(values, float)
        if array.shape not in [(len(span),) for span in spans]:
            cells = f"simplex ({len(K)}) or per node"
            if dim is not None:
                cells = f"cell of dimension {dim}"
            raise InvalidInputError(
                f"Scores need one value per {cells} ({len(spans[-1])}), not an array of "
                f"shape {array.shape}."
            )

        self._complex = K
        self._start = spans[0].start
        self._values = frozen(array)
        self._name = _check_name(name)
        self._is_name_chosen = name is not None

    @property
    def complex(self) -> IndexedComplex:
        """The complex whose simplices are scored.

        Examples
        --------
        >>> cw.degree([[0, 1, 2]]).complex
        <IndexedComplex of shape (3, 3, 1)>
        """
        return self._complex

    @property
    def span(self) -> range:
        """The positions, in the complex, of the simplices that are scored.

        Examples
        --------
        >>> cw.degree([[0, 1, 2]]).of_dim(1).span
        range(3, 6)
        """
        return range(self._start, self._start + len(self))

    @property
    def name(self) -> str | None:
        """What the scores measure: the name that you gave, or else their algorithm's.

        The result of arithmetic has none.

        Examples
        --------
        >>> cw.Scores(cw.as_complex([[0, 1]]), [30, 41], name="age").name
        'age'
        """
        return self._name

    def with_name(self, name: str | None) -> "Scores":
        """Return the same scores under another `name`.

        Parameters
        ----------
        name : str or None
            The title of a column, an axis or a colour bar.

        Returns
        -------
        Scores
            They share the values.

        Examples
        --------
        >>> cw.degree([[0, 1]]).with_name("links").to_pandas().name
        'links'
        """
        name = _check_name(name)
        return scores_at(
            self._complex, self._start, self._values, name, is_chosen=name is not None
        )

    def top(
        self, n: int | None = None, *, ascending: bool = False, k: int | None = None
    ) -> list[tuple[Simplex, float]]:
        """List the highest scores, or the lowest.

        Parameters
        ----------
        n : int, optional
            How many; by default all.
        ascending : bool, default False
            List the lowest scores, from the lowest up.
        k : int, optional
            Another name for `n`.

        Returns
        -------
        list of (tuple, float)
            Cells and their scores. Scores that agree to 13 digits are ties, in simplex order.

        Examples
        --------
        >>> cw.degree([[0, 1, 2], [2, 3]]).top(2)
        [((2,), 3.0), ((0, 1), 3.0)]
        >>> cw.degree([[0, 1, 2], [2, 3]]).top(1, ascending=True)
        [((3,), 1.0)]
        """
        if n is not None and k is not None:
            raise InvalidInputError("n and k both say how many to list. Pass only one.")
        top = None
        if n is not None:
            top = check_integer(n, "n")
        if k is not None:
            top = check_integer(k, "k")

        positions = self._start + np.arange(len(self))
        return best_first(
            self._complex, positions, self._values, top, ascending=ascending
        )

    def of_dim(self, k: int) -> "Scores":
        """Keep the simplices of one dimension.

        Parameters
        ----------
        k : int
            The dimension.

        Returns
        -------
        Scores
            Empty if there is none.

        Examples
        --------
        >>> cw.degree([[0, 1, 2]]).of_dim(2)
        Scores({(0, 1, 2): 3})
        """
        span = self._complex.span(k)
        start = max(span.start - self._start, 0)
        stop = max(span.stop - self._start, 0)
        values = self._values[start:stop]
        return scores_at(
            self._complex,
            self._start + start,
            values,
            self._name,
            is_chosen=self._is_name_chosen,
        )

    def nodes(self) -> dict[Label, float]:
        """Return the nodes' scores by bare label, as networkx takes them.

        Returns
        -------
        dict
            From label to score.

        Examples
        --------
        >>> cw.degree([["a", "b"], ["b", "c"]]).nodes()
        {'a': 1.0, 'b': 2.0, 'c': 1.0}
        """
        return ByNode((label, value) for (label,), value in self.of_dim(0).items())

    def by_group(self) -> ByGroup[float]:
        """Return the groups' scores by name, as XGI and HyperNetX take them.

        Returns
        -------
        dict
            For each of the complex's `groups` that has a score here. Passed back as
            weights, colours or a column, its keys stand for groups, and never for nodes.

        Raises
        ------
        InvalidInputError
            If the complex came without names of groups.

        Examples
        --------
        >>> cw.degree({"duo": ["a", "b"], "solo": ["a"]}).by_group()
        {'duo': 2.0, 'solo': 1.0}
        """
        if not metadata_of(self._complex).has_group_names:
            raise InvalidInputError(
                "This complex has no named groups. Build it from a mapping of names to members, "
                "with "
                + advise(group=...)
                + ", or from a hypergraph whose edges have ids."
            )

        span = self.span
        positions = resolved_metadata(self._complex).groups()
        scores = ByGroup(
            (name, float(self._values[position - span.start]))
            for name, position in positions.items()
            if position in span
        )
        if not positions:
            warn(
                "by_group() is empty, as no group is a cell of this complex. If "
                + mention("max_dim")
                + " left them out, raise it, or keep the groups whole with "
                + advise(close=False)
                + "."
            )
        elif not scores:
            warn(
                "by_group() is empty, as these scores cover none of the groups' cells. "
                "Score all cells, as the default walk does, and leave out of_dim."
            )
        return scores

    def to_pandas(self) -> "pd.Series":
        """Convert to pandas.

        Returns
        -------
        pandas.Series
            The scores, indexed by simplex. It has the name that you gave them, or else "score".

        Examples
        --------
        >>> cw.degree([[0, 1]]).to_pandas().idxmax()
        (0, 1)
        """
        import pandas as pd

        index = pd.Index(list(self), dtype=object, name="simplex", tupleize_cols=False)
        name = self._name if self._is_name_chosen else "score"
        return pd.Series(self._values, index=index, name=name, copy=True)

    def items(self) -> ItemsView[Simplex, float]:
        """Return a view of the pairs of simplex and score.

        Examples
        --------
        >>> list(cw.degree([[0, 1]]).items())
        [((0,), 1.0), ((1,), 1.0), ((0, 1), 2.0)]
        """
        return _Items(self)

    def values(self) -> ValuesView[float]:
        """Return a view of the scores.

        Examples
        --------
        >>> sum(cw.degree([[0, 1]]).values())
        4.0
        """
        return _Values(self)

    def __getitem__(self, simplex: SimplexLike) -> float:
        offset = self._complex.index(simplex) - self._start
        if not 0 <= offset < len(self):
            raise SimplexNotFound(
                f"{brief(simplex)} has no score here: these scores cover the "
                "simplices of another dimension."
            )
        return float(self._values[offset])

    def __iter__(self) -> Iterator[Simplex]:
        return iterate_cells(self._complex, self.span)

    def __len__(self) -> int:
        return len(self._values)

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> Array:
        return np.array(self._values.view(), dtype=dtype, copy=copy)

    def __add__(self, other: _Operand) -> "Scores":
        return self._combine(np.add, other)

    def __radd__(self, other: _Operand) -> "Scores":
        return self._combine(np.add, other, reflected=True)

    def __sub__(self, other: _Operand) -> "Scores":
        return self._combine(np.subtract, other)

    def __rsub__(self, other: _Operand) -> "Scores":
        return self._combine(np.subtract, other, reflected=True)

    def __mul__(self, other: _Operand) -> "Scores":
        return self._combine(np.multiply, other)

    def __rmul__(self, other: _Operand) -> "Scores":
        return self._combine(np.multiply, other, reflected=True)

    def __truediv__(self, other: _Operand) -> "Scores":
        return self._combine(np.divide, other)

    def __rtruediv__(self, other: _Operand) -> "Scores":
        return self._combine(np.divide, other, reflected=True)

    def __pow__(self, other: _Operand) -> "Scores":
        return self._combine(np.power, other)

    def __rpow__(self, other: _Operand) -> "Scores":
        return self._combine(np.power, other, reflected=True)

    # NumPy's scalars leave every operator to this class. These give arrays, as with an array.

    def __eq__(self, other: object) -> Any:
        if isinstance(other, np.generic):
            return self._values == other
        return super().__eq__(other)

    def __ne__(self, other: object) -> Any:
        is_equal = self.__eq__(other)
        if is_equal is NotImplemented:
            return NotImplemented
        return ~is_equal if isinstance(is_equal, np.ndarray) else not is_equal

    __lt__ = _with_scalar(np.less)
    __le__ = _with_scalar(np.less_equal)
    __gt__ = _with_scalar(np.greater)
    __ge__ = _with_scalar(np.greater_equal)
    __floordiv__ = _with_scalar(np.floor_divide)
    __rfloordiv__ = _with_scalar(np.floor_divide, reflected=True)
    __mod__ = _with_scalar(np.remainder)
    __rmod__ = _with_scalar(np.remainder, reflected=True)

    def __neg__(self) -> "Scores":
        return scores_at(self._complex, self._start, 0 - self._values)

    def __pos__(self) -> "Scores":
        return scores_at(self._complex, self._start, self._values)

    def __abs__(self) -> "Scores":
        return scores_at(self._complex, self._start, np.abs(self._values))

    def _combine(
        self, operation: np.ufunc, other: object, *, reflected: bool = False
    ) -> "Scores":
        """Apply `operation` cell by cell, with `other` on the left if it is `reflected`."""
        K = self._complex
        operand: FloatArray | float
        if isinstance(other, Scores) and other.complex is K and other.span == self.span:
            operand = np.asarray(other)
        elif is_mapping(other) or is_pandas(other, "Series"):
            operand = aligned(K, self.span, other)
        elif is_number(other):
            operand = as_float(other)
        else:
            if isinstance(other, np.ndarray) and other.shape == self._values.shape:
                # NumPy takes over, and calculates by position.
                with checking_method_order({"operand": other}):
                    check_input_order(metadata_of(K), self.span, other)
            return NotImplemented

        sides = (operand, self._values) if reflected else (self._values, operand)
        return scores_at(K, self._start, calculate(K, self.span, operation, *sides))

    def __repr__(self) -> str:
        n_shown = min(len(self), _MAX_SCORES_IN_REPR)
        cells = self._complex.cells_at(self._start + np.arange(n_shown))
        entries = [
            f"{brief(cell)}: {score:.6g}"
            for cell, score in zip(cells, self._values[:n_shown], strict=True)
        ]
        if len(self) > n_shown:
            entries.append(f"... {len(self) - n_shown:,} more")
        return "Scores({" + ", ".join(entries) + "})"

    def _repr_html_(self) -> str:
        K = self._complex
        best = self.top(_MAX_SCORES_IN_HTML)
        positions = K.positions(cell for cell, _ in best).tolist()
        group_names = resolved_metadata(K).group_names()

        header = ["cell", "dim", title_of(self)]
        if group_names:
            header.append("groups")

        rows = []
        for (cell, score), position in zip(best, positions, strict=True):
            row = [cell, K.ranks[position], f"{score:.6g}"]
            if group_names:
                row.append(group_names.get(position, ()))
            rows.append(row)

        caption = f"Scores: the highest {len(best)} of {len(self):,}"
        return html_table(caption, header, rows)

    def __getstate__(self) -> _State:
        content = (self._complex, self._start, self._values)
        if self._name is None:
            return (_PICKLE_VERSION_UNNAMED, *content)
        return (_PICKLE_VERSION_NAMED, *content, self._name, self._is_name_chosen)

    def __setstate__(self, state: _State) -> None:
        check_pickle_version(state[0], _PICKLE_VERSION_NAMED)
        self._complex, self._start, values = state[1:4]
        self._values = frozen(values)
        self._name, self._is_name_chosen = state[4:] or (None, False)


def _check_name(name: object) -> str | None:
    if name is not None and not isinstance(name, str):
        raise InvalidInputError(f"name must be a string or None, not {brief(name)}.")
    return name


def _in_cell_order(
    K: IndexedComplex, labelled: object, spans: tuple[range, ...], dim: int | None
) -> FloatArray:
    """Sort labelled values by position, and refuse them if they skip or repeat a cell."""
    positions, values = located_values(K, labelled, "values", spans)
    offsets = np.sort(positions) - spans[0].start
    if not np.array_equal(offsets, np.arange(len(positions))):
        cells = (
            "simplex, or for each node" if dim is None else f"cell of dimension {dim}"
        )
        raise InvalidInputError(f"Scores need exactly one value for each {cells}.")
    return values[np.argsort(positions)]


def scores_at(
    K: IndexedComplex,
    start: int,
    values: ArrayLike,
    name: str | None = None,
    *,
    is_chosen: bool = False,
) -> Scores:
    """Return the scores of the cells from position `start` on, without any check.

    A contiguous array of floats is not copied, and becomes read-only. Only a `name` that
    `is_chosen` by the user titles `to_pandas`, and a default such as an algorithm's does not.
    """
    # Like unpickling, this bypasses the constructor, which would check and copy.
    scores = Scores.__new__(Scores)
    array = np.ascontiguousarray(values, float)
    scores.__setstate__((_PICKLE_VERSION_NAMED, K, start, array, name, is_chosen))
    return scores


def with_default_name(scores: Scores, name: str) -> Scores:
    """Return `scores` under the `name` of their algorithm, unless one was chosen for them."""
    if scores._is_name_chosen:  # noqa: SLF001
        return scores
    return scores_at(scores.complex, scores.span.start, np.asarray(scores), name)


def title_of(scores: object) -> str:
    """Return what to call scores in a picture: their own name, or a Series', or "score"."""
    name = getattr(scores, "name", None)
    return name if isinstance(name, str) else "score"


def best_first(
    K: IndexedComplex,
    positions: IntArray,
    values: FloatArray,
    top: int | None,
    ascending: bool = False,
) -> list[tuple[Simplex, float]]:
    """List the `top` cells at `positions` with their `values`, highest or lowest first.

    Ties go by position, so that rounding does not decide their order.
    """
    if not isinstance(ascending, bool | np.bool_):
        raise InvalidInputError(
            f"ascending must be True or False, not {brief(ascending)}."
        )
    order = np.argsort(values if ascending else -values, kind="stable")
    ranked = values[order]

    # Number the runs of tied values, then sort by run and by position within it.
    is_tied = np.isclose(ranked[1:], ranked[:-1], rtol=_TIE_TOLERANCE, atol=0)
    run = np.zeros(len(order), np.int64)
    run[1:] = np.cumsum(~is_tied)
    order = order[np.argsort(run * len(K) + positions[order], kind="stable")[:top]]

    pairs = list(zip(K.cells_at(positions[order]), values[order].tolist(), strict=True))
    cells_tell_all = K.kind == "simplicial" and not metadata_of(K).has_group_names
    return pairs if cells_tell_all else _Ranking(pairs, K)


class _Ranking(list[tuple[Simplex, float]]):
    """A ranking that keeps its complex, which knows the cells' ranks and the groups' names."""

    def __init__(self, pairs: list[tuple[Simplex, float]], K: IndexedComplex) -> None:
        super().__init__(pairs)
        self.complex = K

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return _Ranking(found, self.complex) if isinstance(index, slice) else found

    def __copy__(self) -> "_Ranking":
        return _Ranking(self, self.complex)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        # Simplices tell their ranks, so a short list need not store a whole complex.
        if self.complex.kind == "simplicial":
            return list, (list(self),)
        return super().__reduce_ex__(protocol)


def ranks_of(cells: list[Simplex], source: object) -> IntArray:
    """Return the ranks of `cells`, which were taken from the scores or the ranking `source`.

    If that has no complex, as a plain list or dict has none, they are taken for simplices.
    """
    K: IndexedComplex | None = getattr(source, "complex", None)
    if K is None or K.kind == "simplicial":
        return np.array([len(cell) - 1 for cell in cells], int)
    return K.ranks[K.positions(cells)]


class _Items(ItemsView[Simplex, float]):
    """The items of `Scores`. Unlike the default view, it looks up no simplex."""

    _mapping: Scores

    def __iter__(self) -> Iterator[tuple[Simplex, float]]:
        return zip(self._mapping, self._mapping.values(), strict=True)


class _Values(ValuesView[float]):
    """The values of `Scores`. Unlike the default view, it looks up no simplex."""

    _mapping: Scores

    def __iter__(self) -> Iterator[float]:
        return map(float, np.asarray(self._mapping))
