"""Rows, HIF and atomlists, with the checks that they read back as the same complex."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.messages import MAX_DIM, Message, advise, mention
from tnx_crosswalk._utils.types import IntArray, Label
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.export import generating_cells
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.formats import atomlist, hif, native
from tnx_crosswalk.readwrite.metadata_json import memberships_at, with_metadata
from tnx_crosswalk.readwrite.records import AttributeDict, Records, label_kind
from tnx_crosswalk.readwrite.source import uncompressed_name
from tnx_crosswalk.registry import register_writer
from tnx_crosswalk.tables.spelling import as_integer

#: The delimiter of rows that a suffix selects. Any other suffix selects a space.
_DELIMITER_BY_SUFFIX = {".csv": "comma", ".tsv": "tab"}

#: Bytes of memory per row that is written, as Python objects.
_MEMORY_PER_ROW = 400.0

#: What a text file loses or cannot encode: NUL, surrogates and the byte-order mark.
_UNFIT_FOR_TEXT = re.compile(r"[\0\ud800-\udfff\ufeff]")

#: An atomlist has no quoting. So a label cannot hold white space, a brace or Ctrl-Z, be
#: empty, or open a comment.
_UNFIT_FOR_ATOMLIST = re.compile(r"[\s{\x1a]|^#?$")


@register_writer("rows", suffixes=[".txt", ".csv", ".tsv"])
def write_rows(K: IndexedComplex, file: IO[bytes], path: Path) -> None:
    """Write a row for each cell, with the delimiter that the suffix of `path` selects."""
    _check_fits(K, "rows")
    suffix = uncompressed_name(path).suffix.lower()
    delimiter = _DELIMITER_BY_SUFFIX.get(suffix, "space")
    records = _records_of(K, written_cells(K))
    _write_lines(file, native.write_rows(records, label_kind(K.nodes), delimiter))


@register_writer("hif", suffixes=[".json", ".hif"])
def write_hif(K: IndexedComplex, file: IO[bytes]) -> None:
    """Write HIF, with the names of groups, the attributes and the coordinates."""
    _check_fits(K, "hif")
    stated = written_cells(K)
    _write_lines(file, hif.write_hif(with_metadata(K, stated, _records_of(K, stated))))


@register_writer("atomlist", suffixes=[".atomlist"])
def write_atomlist(K: IndexedComplex, file: IO[bytes]) -> None:
    """Write TopoNetX's atomlist."""
    _check_fits(K, "atomlist")
    records = _records_of(K, written_cells(K))
    _write_lines(file, atomlist.write_atomlist(records, label_kind(K.nodes)))


def written_cells(K: IndexedComplex) -> IntArray:
    """Return the positions of the cells that a file lists: the maximal ones, or all if weighted."""
    weighted = K.weights is not None
    return generating_cells(len(K), K.cover_relation().faces, weighted)


def advise_format(format: str) -> Message:
    """Advise a format to write. As data that is ``to``, since ``format`` is the one to read."""
    return advise(f"format={format!r}", to=format)


def _mention_format(format: str) -> Message:
    return mention(f"format={format!r}", to=format)


def _check_fits(K: IndexedComplex, format: str) -> None:
    _check_complex_kind(K, format)
    kind_of_labels = label_kind(K.nodes)
    for label in K.nodes:
        _check_label(label, format, kind_of_labels)


def _check_complex_kind(K: IndexedComplex, format: str) -> None:
    advice: str
    if K.kind == "simplicial" or (K.kind == "hypergraph" and format == "hif"):
        return
    if K.kind == "hypergraph":
        advice = "Use " + advise_format("hif") + "."
    else:
        advice = "Pickle it, or save the result of to_toponetx()."
    raise InvalidInputError(
        _mention_format(format)
        + f" cannot hold a complex of the kind {K.kind!r}. "
        + advice
    )


def _check_label(label: Label, format: str, kind_of_labels: str) -> None:
    """Refuse a label that would not read back the same."""
    if type(label) is not int and not isinstance(label, str):
        raise InvalidInputError(
            f"The label {brief(label)} is no integer or string, so no file would give it "
            "back. Relabel the nodes, or pickle the complex."
        )
    if format == "hif":
        return

    text = str(label)
    reads_as_integer = kind_of_labels != "text" and as_integer(text) is not None
    changes_type = reads_as_integer == isinstance(label, str)
    unfit_for_format = format == "atomlist" and _UNFIT_FOR_ATOMLIST.search(text)
    if changes_type or unfit_for_format or _UNFIT_FOR_TEXT.search(text):
        raise InvalidInputError(
            _mention_format(format)
            + f" cannot hold the label {brief(label)} so that it reads back the same. Use "
            + advise_format("hif")
            + "."
        )


def _records_of(K: IndexedComplex, positions: IntArray) -> Records:
    """Return the cells at `positions` as records, with their weights."""
    count = len(positions)
    require_memory(
        _MEMORY_PER_ROW * count, f"Writing {count:,} rows", "Lower " + MAX_DIM + "."
    )

    attributes: list[AttributeDict]
    if K.weights is None:
        # The rows share one dictionary, which no writer changes.
        attributes = [{}] * count
    else:
        attributes = [{"weight": weight} for weight in K.weights[positions].tolist()]
    return Records(
        rows=list(K.cells_at(positions)),
        attributes=attributes,
        nodes={node: {} for node in K.nodes},
        hypergraph=K.kind == "hypergraph",
        memberships=memberships_at(K, positions),
    )


def _write_lines(file: IO[bytes], lines: Iterable[str]) -> None:
    with io.TextIOWrapper(file, "utf-8", newline="") as text:
        text.writelines(lines)
