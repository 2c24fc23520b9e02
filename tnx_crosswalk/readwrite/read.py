"""`read_complex`: open, recognise, parse, and close the rows."""

import logging
import os
import re
import sys
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path, PurePath
from typing import IO, Any

from tnx_crosswalk._utils.checks import brief, check_integer, is_integer
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.adapters.rows import close_records
from tnx_crosswalk.adapters.weights import check_weight, weigh_by_values
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.labels import number_labels
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.ragged import Rows, with_cliques
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite import catalogue
from tnx_crosswalk.readwrite.archives import member_of, zip_names
from tnx_crosswalk.readwrite.formats.benson import data_set_in
from tnx_crosswalk.readwrite.records import Options, Records
from tnx_crosswalk.readwrite.source import Report, Source
from tnx_crosswalk.readwrite.tabular import rows_of_frame
from tnx_crosswalk.registry import FORMATS, Format
from tnx_crosswalk.tables.names import is_weight

_LAYOUTS = ("table", "rows", "edgelist", "adjacency", "incidence")
_HOLDING_LAYOUTS = ("spreadsheet", "npz", "mtx")
_MOST_NESTED = 2  # archives

logger = logging.getLogger("tnx_crosswalk")


def read_complex(
    path: str | os.PathLike[str] | IO[bytes] | Source,
    *,
    format: str | None = None,
    max_dim: int | None = None,
    cliques: bool = False,
    weight: str | int | Mapping[Any, float] | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
    node_names: bool = False,
    text_ids: bool = False,
    header: int | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    columns: Any = None,
    group: Any = None,
    member: str | None = None,
    close: bool = True,
) -> IndexedComplex:
    r"""Read a complex from a file, which may be compressed. Nothing in it is executed.

    How it was read goes to the logger "tnx_crosswalk", at level INFO.

    Parameters
    ----------
    path : str, path or file object
        The file, a zip archive that holds it, or the folder of one of Benson's data
        sets. "-" is standard input.
    format : str, optional
        One of `list_formats`. By default it is recognised. For a table, "rows" (every
        cell is a node), "edgelist", "adjacency" and "incidence" name its layout.
    max_dim : int, optional
        Keep the simplices up to this dimension.
    cliques : bool, default False
        Fill the cliques of the edges. Otherwise the rows are taken as written.
    weight : str or mapping, optional
        An attribute or column, "count", or a mapping, as in `as_complex`. The third
        column of an edge list without a header is called "weight".
    max_simplices : int or None, default 20_000_000
        Refuse to build a larger complex. None lifts the limit.
    node_names : bool, default False
        Label the nodes of a Benson simplex list by their names.
    text_ids : bool, default False
        Keep ids as text. By default they are integers if all spell one.
    header : int, optional
        How many lines of title and header a table has. By default they are recognised.
    delimiter : str, optional
        The character between a table's cells; a space stands for any white space.
    comments : str, optional
        The characters that each open a comment line in a table.
    encoding : str, optional
        By default Unicode is recognised, and other text is read as Windows-1252 with
        a warning.
    columns, group : optional
        The columns of a table that hold the nodes, and the one whose lines form a
        simplex, as in `from_table`. The edges of a graph count as two columns.
    member : str, optional
        The file of an archive, the sheet of a workbook, or the array of an .npz file.
    close : bool, default True
        If false, return the hypergraph of the rows, as in `as_complex`.
        One that `write_complex` stored comes back as a hypergraph in any case.

    Returns
    -------
    IndexedComplex
        The closure of the rows.

    Raises
    ------
    InvalidInputError
        If the file is malformed, cut short or ambiguous. The message names the line.
    TooLargeError
        If the text passes 1 GB, or the complex `max_simplices`.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> path = folder / "friends.csv"
    >>> _ = path.write_text("source,target\nann,bo\nbo,cy\ncy,ann\n")
    >>> cw.read_complex(path).shape, cw.read_complex(path, cliques=True).shape
    ((3, 3), (3, 3, 1))
    """
    if delimiter is not None and not re.fullmatch(r'[^"\r\n\0]', str(delimiter)):
        raise InvalidInputError(
            f"delimiter must be one character, not {brief(delimiter)}."
        )
    if header is not None:
        header = (
            int(header) if isinstance(header, bool) else check_integer(header, "header")
        )
    is_column = weight is None or isinstance(weight, str) or is_integer(weight)
    values = None if is_column else check_weight(weight)
    options = Options(
        format,
        weight if is_column else None,
        node_names,
        text_ids,
        header,
        delimiter,
        comments,
        columns,
        group,
        member,
        Limits(max_dim, max_simplices, close),
    )
    source = path if isinstance(path, Source) else open_source(path, encoding)
    K = _read(source, options, cliques)
    report = source.report
    report.weight = options.weight if report.weight is None else report.weight
    logger.info("Read %s: %s.", source.path, report)
    return K if values is None else weigh_by_values(K, values, options.limits)


def as_path(path: Any) -> Path:
    """Return `path` as a path."""
    if not isinstance(path, str | os.PathLike):
        raise InvalidInputError(f"path must be a string or a path, not {brief(path)}.")
    return Path(path).expanduser()


def open_source(path: Any, encoding: str | None) -> Source:
    """Return the file to read. `read_complex` takes it too, and fills in its report."""
    stream: Any = getattr(sys.stdin, "buffer", sys.stdin) if path == "-" else path
    if hasattr(stream, "read"):
        name = PurePath(str(getattr(stream, "name", "<stream>")))
        return Source(name, lambda: nullcontext(stream), encoding)
    (path := as_path(path)).stat()  # raises if there is nothing
    if path.is_dir():
        return data_set_in(path, Source.in_folder(path, encoding, Report()))
    return Source.on_disk(path, encoding, Report())


def _read(source: Source, options: Options, cliques: bool) -> IndexedComplex:
    source, options, format = _recognised(source, options)
    source.report.format = format.name
    if options.node_names and format.name != "benson":
        raise source.error(
            "only Benson's simplex lists have a file of names. Leave out node_names."
        )
    content = format.read(source, options)
    if options.chooses_columns and not source.report.group + source.report.columns:
        content = _as_two_columns(source, content, options)
    limits, weight = options.limits, options.weight
    if isinstance(content, Rows):
        if options.text_ids:
            labels, codes = number_labels(map(str, content.labels.tolist()))
            content = replace(content, labels=labels, codes=codes[content.codes])
        count = weight == "count" and content.weights is None
        return content.to_complex(limits, count=count, cliques=cliques)

    first = (
        replace(limits, max_dim=1)
        if cliques and not weight and limits.allows(1)
        else limits
    )
    if isinstance(content, Records):
        if options.text_ids:
            content = content.relabelled({label: str(label) for label in content.ids()})
        _report_attributes(source.report, content, weight)
        first = replace(first, close=first.close and not content.hypergraph)
        K = close_records(
            content.rows, content.attributes, content.nodes, weight, first
        )
    else:
        K = as_complex(content, weight=weight, **first.options())
    return with_cliques(K, limits) if cliques else K


def _recognised(source: Source, options: Options) -> tuple[Source, Options, Format]:
    """Look into any archive, and return the file to read with its format."""
    stated = None if options.format is None else FORMATS.get(options.format)
    for _ in range(_MOST_NESTED + 1):
        binary = b"\0" in source.data[:512] or zip_names(source)
        looks = stated is None or binary or "MatrixMarket" in source.head[:20]
        found = catalogue.recognise(source) if looks else stated
        if found is not None:
            holds = options.format in _LAYOUTS and found.name in _HOLDING_LAYOUTS
            return source, options, found if stated is None or holds else stated
        source = member_of(source, options.member, catalogue.names_a_network)
        options = replace(options, member=None)
    raise source.error("it lies too deep in archives. Unpack them first.")


def _as_two_columns(source: Source, content: Any, options: Options) -> Rows:
    """Apply the choice of columns to the edges of a graph."""
    if not isinstance(content, Records) or any(len(row) != 2 for row in content.rows):
        raise source.error(
            f"columns and group apply to tables and to the edges of a graph, not to this "
            f"{source.report.format} file. Leave them out."
        )
    pairs = zip(content.rows, content.attributes, strict=True)
    table = [{"source": u, "target": v} | data for (u, v), data in pairs]
    if options.columns is None:
        other = "target" if str(options.group) in ("0", "source") else "source"
        options = replace(options, columns=[other])
    return rows_of_frame(source, table, options)


def _report_attributes(report: Report, records: Records, weight: Any) -> None:
    names = dict.fromkeys(name for data in records.attributes for name in data)
    report.ignored += [name for name in names if name != weight]
    if weight is None:
        report.unused_weight = next(filter(is_weight, names), None)
