"""`write_complex`, and the checks that a written file reads back the same."""

import gzip
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO, cast

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import brief, check_choice, warn
from tnx_crosswalk._utils.files import replacing
from tnx_crosswalk._utils.messages import MAX_DIM, Message, advise, mention
from tnx_crosswalk._utils.types import ComplexLike, IntArray, Label
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.export import generating_cells
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.catalogue import format_of_suffix
from tnx_crosswalk.readwrite.formats import atomlist, hif, native
from tnx_crosswalk.readwrite.metadata_json import memberships_at, with_metadata
from tnx_crosswalk.readwrite.read import as_path
from tnx_crosswalk.readwrite.records import AttributeDict, Records, label_kind
from tnx_crosswalk.readwrite.source import COMPRESSIONS, uncompressed_name
from tnx_crosswalk.tables.spelling import as_integer

#: The values of ``format=``.
_FORMATS = ("rows", "hif", "atomlist")

#: The format that a suffix selects. Any other suffix selects rows.
_FORMAT_BY_SUFFIX = {".json": "hif", ".hif": "hif", ".atomlist": "atomlist"}

#: The suffixes that are an error without ``format=``. Those of other formats only warn.
_REFUSED_SUFFIXES = {
    ".obj",
    ".gml",
    ".graphml",
    ".ahorn",
    ".xlsx",
    ".xls",
    ".pkl",
    ".zip",
}

#: The delimiter of rows that a suffix selects. Any other suffix selects a space.
_DELIMITER_BY_SUFFIX = {".csv": "comma", ".tsv": "tab"}

#: Bytes of memory per row that is written, as Python objects.
_MEMORY_PER_ROW = 400.0

#: What a text file loses or cannot encode: NUL, surrogates and the byte-order mark.
_UNFIT_FOR_TEXT = re.compile(r"[\0\ud800-\udfff\ufeff]")

#: An atomlist has no quoting. So a label cannot hold white space, a brace or Ctrl-Z, be
#: empty, or open a comment.
_UNFIT_FOR_ATOMLIST = re.compile(r"[\s{\x1a]|^#?$")


def write_complex(
    X: ComplexLike, path: str | os.PathLike[str], *, format: str | None = None
) -> None:
    """Write a complex to a file, which is replaced whole or not at all.

    `read_complex` gives an equal complex back; pass it ``weight="weight"`` for the
    weights. Only HIF keeps the names of groups, the attributes and the coordinates. XGI opens
    rows and HIF, and TopoNetX an atomlist. A hypergraph with `memberships` is written as HIF,
    and comes back with those and with its weights, without any option.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes. Its labels must be integers or strings. Only HIF
        holds a hypergraph, and no format a cell, combinatorial or path complex.
    path : str or path
        The file. It is compressed if its name ends in .gz, .bz2 or .xz.
    format : {"rows", "hif", "atomlist"}, optional
        By default HIF for .json and .hif, an atomlist for .atomlist, and otherwise
        rows: with commas for .csv, tabs for .tsv, and spaces for other names.

    Raises
    ------
    InvalidInputError
        If the format cannot hold some label.
    OSError
        If the file cannot be written.

    See Also
    --------
    read_complex

    Examples
    --------
    >>> K = cw.as_complex([["a", "b", "c"], ["c", "d"]])
    >>> cw.write_complex(K, folder / "small.json")
    >>> cw.read_complex(folder / "small.json") == K
    True
    """
    path = as_path(path)
    format = _choose_format(path, format)

    K = as_complex(X)
    _check_complex_kind(K, format)
    kind_of_labels = label_kind(K.nodes)
    for label in K.nodes:
        _check_label(label, format, kind_of_labels)

    stated = written_cells(K)
    records = _records_of(K, stated)
    if format == "hif":
        lines = hif.write_hif(with_metadata(K, stated, records))
    elif format == "atomlist":
        lines = atomlist.write_atomlist(records, kind_of_labels)
    else:
        delimiter = _DELIMITER_BY_SUFFIX.get(_suffix(path), "space")
        lines = native.write_rows(records, kind_of_labels, delimiter)
    _write_atomically(path, lines)


def written_cells(K: IndexedComplex) -> IntArray:
    """Return the positions of the cells that a file lists: the maximal ones, or all if weighted."""
    weighted = K.weights is not None
    return generating_cells(len(K), K.cover_relation().faces, weighted)


def misleading_name(path: Path, format: str | None = None) -> str | None:
    """Return the format that a file's name suggests, if that is not the `format` written."""
    suffix = _suffix(path)
    selected = _FORMAT_BY_SUFFIX.get(suffix)
    if selected is not None and format in (None, selected):
        return None
    return format_of_suffix(suffix)


def _suffix(path: Path) -> str:
    return uncompressed_name(path).suffix.lower()


def _choose_format(path: Path, format: str | None) -> str:
    """Return the format to write, and warn if the name of the file suggests another."""
    if format is None:
        suffix = _suffix(path)
        if suffix in _REFUSED_SUFFIXES:
            raise InvalidInputError(
                f"{suffix} files cannot be written. End the name in .txt, .csv, .json or "
                ".atomlist, or pass "
                + _advise_format("rows")
                + ", "
                + advise("'hif'", to="hif")
                + " or "
                + advise("'atomlist'", to="atomlist")
                + "."
            )
        format = _FORMAT_BY_SUFFIX.get(suffix, "rows")
    format = check_choice(format, mention("format", to=...), _FORMATS)

    suggested = misleading_name(path, format)
    if suggested:
        warn(f"{path} is named as a {suggested} file, but is written as {format}.")
    return format


def _advise_format(format: str) -> Message:
    """Advise a format to write. As data that is ``to``, since ``format`` is the one to read."""
    return advise(f"format={format!r}", to=format)


def _mention_format(format: str) -> Message:
    return mention(f"format={format!r}", to=format)


def _check_complex_kind(K: IndexedComplex, format: str) -> None:
    advice: str
    if K.kind == "simplicial" or (K.kind == "hypergraph" and format == "hif"):
        return
    if K.kind == "hypergraph":
        advice = "Use " + _advise_format("hif") + "."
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
            + _advise_format("hif")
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


def _write_atomically(path: Path, lines: Iterable[str]) -> None:
    with (
        replacing(path) as draft,
        draft.open("xb") as stored,
        io.TextIOWrapper(_compressing(stored, path), "utf-8", newline="") as file,
    ):
        file.writelines(lines)


def _compressing(stored: IO[bytes], path: Path) -> IO[bytes]:
    """Return a stream that writes to `stored`, compressed as the name of `path` says."""
    suffix = path.suffix.lower()
    if suffix == ".gz":
        # Only gzip records a name and a time. Without a time, equal content gives equal bytes.
        stream = gzip.GzipFile(f"{path.stem}.gz", "wb", fileobj=stored, mtime=0)
        return cast(IO[bytes], stream)
    if suffix in COMPRESSIONS:
        return cast(IO[bytes], COMPRESSIONS[suffix].open(stored, "wb"))
    return stored
