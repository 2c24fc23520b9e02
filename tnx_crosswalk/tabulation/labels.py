"""Labels for whatever an algorithm returns. `tabulate` and the command both build on them."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import islice, product
from typing import Any, Literal, TypeAlias, cast

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.checks import is_number
from tnx_crosswalk._utils.interop import is_array, is_pandas, to_numpy
from tnx_crosswalk.calling import declaration_of
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.scores import Scores, ranks_of
from tnx_crosswalk.declarations import Declaration
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.axes import Axis, AxisLabels, labels_along
from tnx_crosswalk.registry import checked_arguments, get_algorithm

Kind: TypeAlias = Literal[
    "record", "scores", "classes", "ranking", "communities", "path", "array", "frame",
    "fields", "mapping", "sequence",
]  # fmt: skip

#: The items that are taken from an iterator by default, since it may never end.
DEFAULT_LIMIT = 100

#: The names of the axes of an array that declares none, by its number of dimensions.
_UNDECLARED_AXES = {1: ("index",), 2: ("row", "column")}


@dataclasses.dataclass(frozen=True)
class LabelledResult:
    """A result as a table with one value to a row. A cell is always a tuple here.

    ===========  ==================================  ====================================
    kind         result                              columns
    ===========  ==================================  ====================================
    record       scalar, dataclass, dict by text     the algorithm's name, or the fields
    scores       `Scores`                            cell, dim, score
    classes      dict of `Scores`                    class, cell, dim, score
    ranking      list of (cell, number)              rank, cell, dim, score
    communities  list of sets of cells               community, cell
    path         list or iterator of cells           step, cell
    array        array or sparse matrix              the axes, and the declared value
    fields       dataclass of arrays                 the axes, and the fields
    frame        DataFrame                           its two axes, value
    mapping      any other mapping                   key, value
    sequence     any other iterable                  index, value
    ===========  ==================================  ====================================

    Attributes
    ----------
    kind : str
        One of the above.
    result : object
        The result, to draw. An iterator has been cut to a list.
    columns : list of str
        The names of the columns. An array without declared axes has "index", or "row" and
        "column". A record's nested fields are joined by dots.
    rows : iterable of tuple
        Made on demand, and to be read once. A record has one. A sparse matrix has one for each
        entry that is not zero.
    axes : tuple of AxisLabels
        Those of an array or a frame.
    """

    kind: Kind
    result: Any
    columns: list[str]
    rows: Iterable[tuple[Any, ...]]
    axes: tuple[AxisLabels, ...] = ()


def label_result(
    K: IndexedComplex,
    name: str,
    result: Any,
    params: Mapping[str, Any],
    limit: int = DEFAULT_LIMIT,
) -> LabelledResult:
    """Label the `result` of ``run(name, K, **params)``, by what that algorithm declares.

    The caller may have cut a list short, or turned `Scores` into a ranking. At most `limit`
    items are taken from an iterator. Raises `InvalidInputError` if the result does not fit the
    declaration. Before the work, ``declaration_of(get_algorithm(name))`` tells which arguments
    are `cells`, and whether it `returns` communities; `aliases_of` gives their other spellings.
    """
    declaration = declaration_of(get_algorithm(name))
    if isinstance(result, Iterator):
        result = list(islice(result, limit))

    if declaration.is_array:
        arguments = declaration.with_defaults(checked_arguments(name, params))
        if dataclasses.is_dataclass(result) and not is_array(result):
            return _declared_fields(K, name, result, declaration, arguments)
        return _declared_array(K, name, result, declaration, arguments)
    if declaration.returns == "communities":
        if not _is_partition(K, result):
            raise _misfit(name, "communities", "no list of sets of the complex's cells")
        return _communities(K, result)
    if declaration.returns == "path":
        if not isinstance(result, list | tuple) or not _are_cells(K, result):
            raise _misfit(name, "a path", "no sequence of the complex's cells")
        return _path(K, result)
    return _of_cells(K, result) or _without_cells(name, result)


def _misfit(name: str, declared: str, found: str) -> InvalidInputError:
    return InvalidInputError(
        f"{name} declares {declared}, but returned {found}. Correct its register_algorithm."
    )


def _of_cells(K: IndexedComplex, result: Any) -> LabelledResult | None:
    """Label a result whose type shows that it is about cells. Return None for any other."""
    if isinstance(result, Scores):
        return LabelledResult(
            "scores", result, ["cell", "dim", "score"], _scored(result)
        )
    if isinstance(result, Mapping) and _is_list_of(list(result.values()), Scores):
        rows = ((key, *row) for key, each in result.items() for row in _scored(each))
        return LabelledResult(
            "classes", result, ["class", "cell", "dim", "score"], rows
        )
    if _is_list_of(result, tuple) and all(map(_is_scored_cell, result)):
        return label_ranking(result)
    if _is_list_of(result, Set) and _is_partition(K, result):
        return _communities(K, result)
    if _is_list_of(result, tuple) and _are_cells(K, result):
        return _path(K, result)
    return None


def _without_cells(name: str, result: Any) -> LabelledResult:
    """Label a result by its own keys, fields or positions."""
    if isinstance(result, np.ndarray | np.generic) and result.ndim == 0:
        result = result.item()
    if is_pandas(result, "DataFrame"):
        return _frame(result)
    if sp.issparse(result) or isinstance(result, np.ndarray):
        return _array(result, result, _counted_axes(result.shape), "value")
    if dataclasses.is_dataclass(result) and not isinstance(result, type):
        return _record(result, dataclasses.asdict(result))
    if isinstance(result, Mapping) and all(isinstance(key, str) for key in result):
        return _record(result, result)
    return _collection(result) or _record(result, {name: _scalar(result)})


def _collection(result: Any) -> LabelledResult | None:
    if isinstance(result, Mapping):
        return LabelledResult("mapping", result, ["key", "value"], result.items())
    if is_pandas(result, "Series"):
        return LabelledResult("sequence", result, ["index", "value"], result.items())
    is_single = isinstance(result, str | bytes | IndexedComplex)
    if isinstance(result, Iterable) and not is_single:
        return LabelledResult("sequence", result, ["index", "value"], enumerate(result))
    return None


def _scalar(result: object) -> object:
    return repr(result) if isinstance(result, IndexedComplex) else result


def label_ranking(ranked: list[Any]) -> LabelledResult:
    """Label pairs of cell and score, of which there may be none."""
    dims = ranks_of([cell for cell, _ in ranked], ranked).tolist()
    rows = (
        (index + 1, cell, dims[index], score)
        for index, (cell, score) in enumerate(ranked)
    )
    return LabelledResult("ranking", ranked, ["rank", "cell", "dim", "score"], rows)


def _scored(scores: Scores) -> Iterable[tuple[Any, ...]]:
    """Return each cell with its rank and its score."""
    ranks = scores.complex.ranks[scores.span.start : scores.span.stop].tolist()
    return zip(scores, ranks, scores.values(), strict=True)


def _communities(K: IndexedComplex, parts: Any) -> LabelledResult:
    rows = (
        (index, cell)
        for index, part in enumerate(parts)
        for cell in K.cells_at(np.sort(K.positions(part)))
    )
    return LabelledResult("communities", parts, ["community", "cell"], rows)


def _path(K: IndexedComplex, visits: Any) -> LabelledResult:
    cells = K.cells_at(K.positions(list(visits)))
    return LabelledResult("path", visits, ["step", "cell"], enumerate(cells))


def _record(result: object, fields: Mapping[str, Any]) -> LabelledResult:
    flat = _flat(fields)
    return LabelledResult("record", result, list(flat), [tuple(flat.values())])


def _flat(fields: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in fields.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _frame(frame: Any) -> LabelledResult:
    axes = (
        AxisLabels(frame.index.name or "row", frame.index.tolist(), "values"),
        AxisLabels(frame.columns.name or "column", frame.columns.tolist(), "values"),
    )
    table = _array(frame, frame.to_numpy(), axes, "value")
    return dataclasses.replace(table, kind="frame")


def _counted_axes(shape: tuple[int, ...]) -> tuple[AxisLabels, ...]:
    """Return numbers for the rows and columns. Deeper arrays are a sequence of their first axis."""
    names = _UNDECLARED_AXES.get(len(shape), ("index",))
    return tuple(
        AxisLabels(name, range(size)) for name, size in zip(names, shape, strict=False)
    )


def _declared_array(
    K: IndexedComplex,
    name: str,
    result: Any,
    declaration: Declaration,
    arguments: Mapping[str, Any],
) -> LabelledResult:
    array = _as_array(name, result)
    declared = cast(tuple[Axis, ...], declaration.axes)
    if declared and len(declared) != array.ndim:
        names = [axis.name for axis in declared]
        raise _misfit(name, f"the axes {names}", f"an array of shape {array.shape}")

    axes = []
    for axis, size in zip(declared, array.shape, strict=False):
        axes.append(labels_along(axis, K, arguments, size))
        expected = len(axes[-1].labels)
        if expected != size:
            raise _misfit(
                name, f"{expected:,} entries along the axis {axis.name!r}", f"{size:,}"
            )

    if declaration.returns == "positions":
        array = _cells_in(K, name, array)
    return _array(
        array, array, tuple(axes) or _counted_axes(array.shape), declaration.value
    )


def _declared_fields(
    K: IndexedComplex,
    name: str,
    result: Any,
    declaration: Declaration,
    arguments: Mapping[str, Any],
) -> LabelledResult:
    """Label a dataclass in which each field is a dense array along the declared axes."""
    names = [field.name for field in dataclasses.fields(result)]
    arrays = [getattr(result, each) for each in names]
    if not arrays or any(map(sp.issparse, arrays)):
        raise _misfit(name, "an array", f"a {type(result).__name__}")

    first, *others = (
        _declared_array(K, name, array, declaration, arguments) for array in arrays
    )
    rows = (
        (*labelled_entry, *(row[-1] for row in other_rows))
        for labelled_entry, *other_rows in zip(
            first.rows, *(other.rows for other in others), strict=True
        )
    )
    return LabelledResult("fields", result, [*first.columns[:-1], *names], rows)


def _as_array(name: str, result: Any) -> Any:
    """Return a sparse matrix as it is, and a list or any library's array as NumPy's."""
    if sp.issparse(result):
        return result
    if is_array(result):
        return to_numpy(result)
    if not isinstance(result, list | tuple):
        raise _misfit(name, "an array", f"a {type(result).__name__}")
    try:
        return np.array(result)
    except ValueError:
        raise _misfit(name, "an array", "rows of different lengths") from None


def _cells_in(K: IndexedComplex, name: str, positions: Any) -> Any:
    """Replace each position in an array by its cell."""
    is_integer = not sp.issparse(positions) and positions.dtype.kind in "iu"
    if not is_integer or ((positions < 0) | (positions >= len(K))).any():
        raise _misfit(
            name, "positions", f"no dense array of integers from 0 to {len(K) - 1:,}"
        )
    distinct, inverse = np.unique(positions, return_inverse=True)
    cells = np.fromiter(K.cells_at(distinct), object, len(distinct))
    return cells[inverse].reshape(positions.shape)


def _array(
    result: Any, array: Any, axes: tuple[AxisLabels, ...], value: str
) -> LabelledResult:
    columns = [*(axis.name for axis in axes), value]
    return LabelledResult("array", result, columns, _entries(array, axes), axes)


def _entries(array: Any, axes: tuple[AxisLabels, ...]) -> Iterator[tuple[Any, ...]]:
    """Yield each entry of an array after its labels, one row of the array at a time."""
    if sp.issparse(array):
        indices, values = nonzero_entries(array)
        labels = [
            map(axis.labels.__getitem__, along.tolist())
            for axis, along in zip(axes, indices, strict=True)
        ]
        yield from zip(*labels, values.tolist(), strict=True)
        return

    *outer, last = axes
    array = np.asarray(array)
    prefixes = product(*(axis.labels for axis in outer))
    for prefix, index in zip(
        prefixes, np.ndindex(array.shape[: len(outer)]), strict=True
    ):
        for label, value in zip(last.labels, array[index].tolist(), strict=True):
            yield (*prefix, label, value)


def nonzero_entries(matrix: Any) -> tuple[list[Any], Any]:
    """Return the indices along each axis of a sparse array's entries, and their values."""
    entries = sp.coo_array(matrix, copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    indices = [entries.row, entries.col][-entries.ndim :]
    return indices, entries.data


def _is_list_of(result: object, kind: type) -> bool:
    if not isinstance(result, list) or not result:
        return False
    return all(isinstance(each, kind) for each in result)


def _is_scored_cell(pair: tuple[object, ...]) -> bool:
    return len(pair) == 2 and isinstance(pair[0], tuple) and is_number(pair[1])


def _are_cells(K: IndexedComplex, cells: Iterable[Any]) -> bool:
    return bool(K.positions(list(cells), strict=False).min(initial=0) >= 0)


def _is_partition(K: IndexedComplex, parts: object) -> bool:
    if not isinstance(parts, list | tuple):
        return False
    return all(isinstance(part, Set | list) and _are_cells(K, part) for part in parts)
