"""`write_complex`: the choice of a writer, compression, and replacing the old file."""

import dataclasses
import functools
import gzip
import os
from pathlib import Path
from types import AsyncGeneratorType, CoroutineType, GeneratorType
from typing import IO, cast

from tnx_crosswalk._utils.checks import check_choice, warn
from tnx_crosswalk._utils.files import replacing
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import ComplexLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.catalogue import format_of_suffix
from tnx_crosswalk.readwrite.read import as_path
from tnx_crosswalk.readwrite.source import COMPRESSIONS, uncompressed_name
from tnx_crosswalk.readwrite.writing.exact import advise_format
from tnx_crosswalk.registry import WRITERS, Writer

#: The writer for a name that stands for no format.
_DEFAULT_WRITER = "rows"

#: Suffixes under which rows would mislead, besides those that the readers go by.
_FOREIGN_SUFFIXES = {
    *(".bmp", ".eps", ".gif", ".jpeg", ".svg", ".tif", ".tiff", ".webp"),
    *(".doc", ".htm", ".pptx", ".yaml", ".yml"),
    *(".gdf", ".gephi", ".gv"),
    *(".mesh", ".meshb", ".pvtu", ".vti", ".vtm", ".vtr", ".vts"),
}


def write_complex(
    X: ComplexLike, path: str | os.PathLike[str], *, format: str | None = None
) -> None:
    """Write a complex to a file, which is replaced whole or not at all.

    Rows, HIF and atomlists store a complex: `read_complex` gives an equal one back, with the
    weights if it is passed ``weight="weight"``. Of these only HIF keeps the names of groups, the
    attributes and the coordinates. A hypergraph with `memberships` is written as HIF, and comes
    back with those and with its weights, without any option.

    GraphML and GEXF take results to Gephi, and VTU to ParaView: put them on the complex with
    ``with_attributes``. In GraphML and GEXF a graph stays a graph, and any other complex
    becomes its Hasse graph, which has a node for each cell. See :doc:`/files`.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes. Rows and atomlists hold a simplicial complex, and HIF
        also a hypergraph, with labels that are integers or strings. GraphML and GEXF hold any
        kind. VTU holds a simplicial or cell complex that has coordinates.
    path : str or path
        The file. It is compressed if its name ends in .gz, .bz2 or .xz.
    format : str, optional
        One of `list_writers`. By default the suffix chooses: .json or .hif, .atomlist,
        .graphml, .gexf, .vtu, or that of a plug-in. A name that stands for no format gets
        rows: with commas for .csv, tabs for .tsv, and otherwise spaces.

    Raises
    ------
    InvalidInputError
        If the format cannot hold the complex or some label, or if the suffix stands for a
        format that cannot be written.
    OSError
        If the file cannot be written.

    See Also
    --------
    read_complex, register_writer

    Examples
    --------
    >>> K = cw.as_complex([["a", "b", "c"], ["c", "d"]])
    >>> cw.write_complex(K, folder / "small.json")
    >>> cw.read_complex(folder / "small.json") == K
    True
    """
    path = as_path(path)
    writer = choose_writer(path, format)
    suggested = _suggested_format(path, writer)
    if suggested:
        warn(f"{path} is named as a {suggested} file, but is written as {writer.name}.")

    K = as_complex(X)
    with (
        replacing(path) as draft,
        draft.open("xb") as stored,
        _compressing(stored, path) as file,
    ):
        _checked(writer)(K, file, path)


def _checked(writer: Writer) -> Writer:
    """Return a writer that fails if `writer` hands its content back instead of writing it."""

    @functools.wraps(writer.write)
    def write(K: ComplexLike, file: IO[bytes], **options: object) -> None:
        result = writer.write(K, file, **options)
        if not _is_unwritten(result, file):
            return
        if isinstance(result, CoroutineType):
            # Python would otherwise warn that it was never awaited.
            result.close()
        raise InvalidInputError(
            f"The writer {writer.name!r} returned a {type(result).__name__} object, which "
            "is not saved. Make it a plain function, without yield or async, that calls "
            "file.write(data) on its second argument and returns nothing."
        )

    return dataclasses.replace(writer, write=write)


def _is_unwritten(result: object, file: IO[bytes]) -> bool:
    """Tell whether what a writer returned is content that belongs in `file`."""
    is_data = isinstance(result, bytes | bytearray | memoryview)
    has_not_run = isinstance(result, GeneratorType | CoroutineType | AsyncGeneratorType)
    if is_data or has_not_run:
        return True
    # A lambda passes on the count that file.write returns.
    if result is None or isinstance(result, int):
        return False
    return not file.closed and file.tell() == 0


def choose_writer(path: Path, format: str | None) -> Writer:
    """Return the writer that `format` names, or else the one that the name of the file selects."""
    if format is not None:
        check_choice(format, mention("format", to=...), WRITERS.names())
        return cast(Writer, WRITERS.get(format))

    if has_unwritable_suffix(path):
        writable = ", ".join(sorted(_writers_by_suffix()))
        raise InvalidInputError(
            f"{path}: {_suffix(path)} files cannot be written. End the name in one of "
            f"{writable}. To write another format under this name, pass "
            + advise_format("rows")
            + " or "
            + advise_format("hif")
            + "."
        )
    return _writer_of_name(path) or cast(Writer, WRITERS.get(_DEFAULT_WRITER))


def has_unwritable_suffix(path: Path) -> bool:
    """Tell whether the name stands for a format that has no writer."""
    return _writer_of_name(path) is None and bool(_known_format(path))


def _suffix(path: Path) -> str:
    return uncompressed_name(path).suffix.lower()


def _writers_by_suffix() -> dict[str, Writer]:
    writers = map(WRITERS.get, WRITERS.names())
    return {suffix: writer for writer in writers for suffix in writer.suffixes}


def _writer_of_name(path: Path) -> Writer | None:
    """Return the writer with the longest suffix that fits, such as .cells.json before .json."""
    writers = _writers_by_suffix()
    name = uncompressed_name(path).name.lower()
    fitting = [suffix for suffix in writers if name.endswith(suffix)]
    return writers[max(fitting, key=len)] if fitting else None


def _known_format(path: Path) -> str | None:
    """Return the format that the suffix stands for, whether or not it can be written."""
    suffix = _suffix(path)
    if suffix in _FOREIGN_SUFFIXES:
        return suffix.removeprefix(".")
    return format_of_suffix(suffix)


def _suggested_format(path: Path, writer: Writer) -> str | None:
    """Return the format that a file's name suggests, if that is not what `writer` writes."""
    selected = _writer_of_name(path)
    if selected is writer:
        return None
    # A name such as a.txt suits any text.
    if selected is None or selected.name == _DEFAULT_WRITER:
        return _known_format(path)
    return _known_format(path) or selected.name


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
