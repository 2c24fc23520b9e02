"""The checks on a file that a command is to write, and the flag --save."""

import contextlib
import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

import tnx_crosswalk as cw
from tnx_crosswalk.classes.values import is_labelled
from tnx_crosswalk.readwrite.read import as_path
from tnx_crosswalk.readwrite.write import choose_writer, has_unwritable_suffix
from tnx_crosswalk.tables.origin import Report
from tnx_crosswalk.tabulation.labels import LabelledResult, label_result

#: The formats that have no place for attributes.
_WITHOUT_ATTRIBUTES = ("rows", "atomlist")
#: Only the name chooses the format of --save.
_ADVICE = "End the name in .graphml, .gexf, .vtu or .json."


def check_save(options: Namespace) -> None:
    """Refuse, before any work is done, a file of --save that could not hold the result."""
    if options.save is None:
        return
    path = as_path(options.save)
    if has_unwritable_suffix(path):
        raise cw.InvalidInputError(
            f"--save {options.save}: files with this suffix cannot be written. {_ADVICE}"
        )
    writer = choose_writer(path, None)
    if writer.name in _WITHOUT_ATTRIBUTES:
        raise cw.InvalidInputError(
            f"--save {options.save} would be written as {writer.name}, which has no place "
            f"for the result. {_ADVICE}"
        )


def check_not_input(
    destination: str | None, options: Namespace, report: Report
) -> None:
    """Refuse to write over a file that the complex was read from."""
    if destination is None or destination == "-":
        return
    path = as_path(destination)
    if not path.is_file():
        return

    inputs = [os.stat(file) for file in report.files if os.path.isfile(file)]
    if options.file == "-":
        # Standard input may come from the destination, or may have no file behind it.
        with contextlib.suppress(OSError, ValueError):
            inputs.append(os.fstat(sys.stdin.fileno()))
    if any(os.path.samestat(path.stat(), status) for status in inputs):
        raise cw.InvalidInputError(
            f"{path} is the input, which would be lost. Name another file to write."
        )


def save_result(
    K: cw.IndexedComplex, name: str, result: Any, arguments: dict[str, Any], file: str
) -> None:
    """Write the complex, with the result of the algorithm `name` as attributes."""
    # An iterator may never end, and a part of it must not pass for the whole.
    if isinstance(result, Iterator):
        raise not_by_cell(name)
    columns = _attributes(K, name, label_result(K, name, result, arguments))
    if not columns:
        raise not_by_cell(name)
    cw.write_complex(K.with_attributes(**columns), file)


def not_by_cell(name: str) -> cw.InvalidInputError:
    """Return the error for a result that --save cannot put on the cells."""
    return cw.InvalidInputError(
        f"--save needs values by cell, which {name} does not give. Leave it out, and "
        "print the result with --output csv or --output json."
    )


def _attributes(
    K: cw.IndexedComplex, name: str, labelled: LabelledResult
) -> dict[str, Any]:
    """Return a result's values by cell, under the name of each attribute. It may have none."""
    result = labelled.result
    if labelled.kind == "scores":
        return {name: result}
    if labelled.kind == "ranking":
        return {name: dict(result)}
    if labelled.kind == "communities":
        return {"community": [set(part) for part in result]}
    if labelled.kind == "classes":
        return _by_column(name, list(result), list(result.values()))
    if labelled.kind == "array":
        return _array_attributes(name, labelled)
    return {name: dict(result.items())} if _is_keyed_by_cell(K, labelled) else {}


def _is_keyed_by_cell(K: cw.IndexedComplex, labelled: LabelledResult) -> bool:
    """Tell whether a result is a mapping or a Series in which every key is a cell."""
    if labelled.kind == "frame" or not is_labelled(labelled.result):
        return False
    keys = list(labelled.result.keys())
    return bool(keys) and bool(K.positions(keys, strict=False).min() >= 0)


def _array_attributes(name: str, labelled: LabelledResult) -> dict[str, Any]:
    """Return the attributes of a vector or a matrix in which one axis runs over cells."""
    axes = labelled.axes
    over_cells = [i for i, axis in enumerate(axes) if axis.positions is not None]
    if len(over_cells) != 1 or len(axes) > 2:
        return {}

    [cell_axis] = over_cells
    cells = axes[cell_axis].labels
    array = labelled.result
    array = array.toarray() if sp.issparse(array) else np.asarray(array)
    if len(axes) == 1:
        return {name: dict(zip(cells, array.tolist(), strict=True))}

    columns = np.moveaxis(array, cell_axis, -1).tolist()
    by_cell = [dict(zip(cells, column, strict=True)) for column in columns]
    return _by_column(name, list(axes[1 - cell_axis].labels), by_cell)


def _by_column(name: str, labels: list[Any], columns: list[Any]) -> dict[str, Any]:
    """Name each column after the algorithm and its label, as in diffusion_embedding_0."""
    names = []
    for label in labels:
        parts = label if isinstance(label, tuple) else (label,)
        names.append("_".join(map(str, [name, *parts])))

    # The labels 1 and "1" read alike, and one column would replace the other.
    if len(set(names)) < len(names):
        names = [f"{each}_{number}" for number, each in enumerate(names)]
    return dict(zip(names, columns, strict=True))
