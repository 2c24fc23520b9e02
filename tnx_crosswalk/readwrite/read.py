"""`read_complex`: open a file, read its rows, and build their complex."""

import logging
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path, PurePath
from typing import IO, Any, cast

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.messages import advise, message_of
from tnx_crosswalk._utils.types import ComplexLike, Label
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.adapters.tables import check_date_format
from tnx_crosswalk.adapters.weights import mapped_weights, split_weight
from tnx_crosswalk.classes.complex import IndexedComplex, without_memberships
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.ragged import Rows, with_cliques
from tnx_crosswalk.classes.weights import weigh
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError
from tnx_crosswalk.readwrite.content import read_content
from tnx_crosswalk.readwrite.formats.benson import data_set_in
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.triangles import has_unfilled_triangle
from tnx_crosswalk.tables.origin import Report

logger = logging.getLogger("tnx_crosswalk")


def read_complex(
    path: str | os.PathLike[str] | IO[bytes] | Source,
    *,
    format: str | None = None,
    max_dim: int | None = None,
    cliques: bool = False,
    weight: str | int | Mapping[Any, float] | None = None,
    membership: Label | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
    node_names: bool = False,
    text_ids: bool = False,
    header: int | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    columns: Label | Iterable[Label] | None = None,
    group: Label | Iterable[Label] | None = None,
    time: Label | None = None,
    date_format: str | None = None,
    split: str | None = None,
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
    membership : column, attribute or bool, optional
        The weights of single memberships, for a hypergraph: a column as in `from_table`, or
        an attribute of HIF's incidences. True takes the entries of an incidence matrix, or
        what is called "weight". False says that they are not wanted. A complex that
        `write_complex` stored with them comes back whole without any option.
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
    time : column or attribute, optional
        The times, as in `from_table`. Benson's lists call theirs "time".
    date_format : str, optional
        How the dates in `time` are written, as for ``strptime``, such as "%d/%m/%Y". It is
        needed only where they could be read in two ways.
    split : str, optional
        What divides the members that a cell lists, as in `from_table`.
    member : str, optional
        The file of an archive, the sheet of a workbook, or one of several arrays,
        matrices or networks.
    close : bool, default True
        If false, return the hypergraph of the rows, as in `as_complex`.
        One that `write_complex` stored comes back as a hypergraph in any case.

    Returns
    -------
    IndexedComplex
        The closure of the rows. Its `notes` name what was left out.

    Raises
    ------
    InvalidInputError
        If the file is malformed, cut short or ambiguous. The message names the line.
    TooLargeError
        If the text passes 1 GB, or the complex `max_simplices`.
    OSError
        If the file cannot be opened.

    Warns
    -----
    InputWarning
        If it could be read in another way, and no option settles that; or if it has weights
        of memberships, and `membership` is not given.

    See Also
    --------
    write_complex, from_table, snapshots, list_formats

    Examples
    --------
    >>> path = folder / "friends.csv"
    >>> _ = path.write_text("source,target\nann,bo\nbo,cy\ncy,ann\n")
    >>> cw.read_complex(path).shape, cw.read_complex(path, cliques=True).shape
    ((3, 3), (3, 3, 1))
    """
    weight_name, weight_mapping = split_weight(weight)
    check_date_format(date_format, time)
    options = Options(
        format=format,
        weight=weight_name,
        membership=membership,
        time=time,
        date_format=date_format,
        node_names=node_names,
        text_ids=text_ids,
        header=header,
        delimiter=delimiter,
        comments=comments,
        columns=columns,
        group=group,
        split=split,
        member=member,
        limits=Limits(max_dim, max_simplices, close),
    )
    source = open_source(path, encoding)
    K = _read(source, options, cliques)
    if not cliques and options.limits.allows(2) and has_unfilled_triangle(K):
        source.note(
            "the file holds only pairs. "
            + advise(cliques=True)
            + " fills its triangles and larger cliques."
        )

    report = source.report
    if report.weight is None:
        report.weight = weight_name
    logger.info("Read %s: %s.", source.path, report)

    K = K.with_notes([*report.notes, *K.notes])
    if weight_mapping is None:
        return K
    return weigh(K, mapped_weights(K, weight_mapping, options.limits))


def timed_rows(source: Source, options: Options) -> Rows:
    """Return the rows of a file, each with its time, and with the notes on the file."""
    rows = cast(Rows, read_content(source, options))
    return rows.without_notes().with_notes(*source.report.notes, *rows.metadata.notes)


def _read(source: Source, options: Options, cliques: bool) -> IndexedComplex:
    """Build the complex of a file. A refusal for its size names the file."""
    try:
        content = read_content(source, options)
        if isinstance(content, Rows):
            return _convert_rows(content, options, cliques)
        return _convert_object(content, options, cliques)
    except TooLargeError as error:
        names_the_file = str(error).startswith((f"{source.path}:", f"{source.path},"))
        if not names_the_file:
            error.args = (source.located(message_of(error), None),)
        raise


def _convert_rows(rows: Rows, options: Options, cliques: bool) -> IndexedComplex:
    """Build the complex of rows. A stored hypergraph keeps its memberships unasked."""
    is_stored = rows.kind == "hypergraph" and rows.memberships is not None
    K = rows.to_complex(
        options.limits,
        weight=options.weight,
        membership=True if is_stored else options.membership,
        cliques=cliques,
    )
    return without_memberships(K) if options.membership is False else K


def _convert_object(X: ComplexLike, options: Options, cliques: bool) -> IndexedComplex:
    """Convert what a plug-in has read, if that is a complex or has an adapter."""
    limits = options.limits
    # The cliques include every face, so only weights need the higher cells of `X`.
    edges_suffice = cliques and not options.weight and limits.allows(1)
    first_limits = replace(limits, max_dim=1) if edges_suffice else limits
    weight = cast(str | None, options.weight)
    membership = cast(str | bool | None, options.membership)
    K = as_complex(X, weight=weight, membership=membership, **first_limits.options())
    return with_cliques(K, limits) if cliques else K


def as_path(path: object) -> Path:
    """Return `path` as a path."""
    if not isinstance(path, str | os.PathLike):
        raise InvalidInputError(f"path must be a string or a path, not {brief(path)}.")
    return Path(path).expanduser()


def open_source(path: object, encoding: str | None) -> Source:
    """Return the file to read. `read_complex` takes it too, and fills in its report."""
    if isinstance(path, Source):
        return path
    if path == "-":
        path = getattr(sys.stdin, "buffer", sys.stdin)
    if hasattr(path, "read"):
        stream = cast(IO[bytes], path)
        name = PurePath(str(getattr(stream, "name", "<stream>")))
        return Source(name, lambda: nullcontext(stream), encoding)

    location = as_path(path)
    # This raises the system's own error if nothing is there.
    location.stat()
    if location.is_dir():
        return _open_folder(location, encoding)
    return Source.on_disk(location, encoding, Report())


def _open_folder(folder: Path, encoding: str | None) -> Source:
    """Return the main file of a folder that holds one of Benson's data sets."""
    if any(folder.rglob("*.parquet")) and not any(folder.glob("*.txt*")):
        raise InvalidInputError(
            f"{folder}: this is a folder of Parquet files, which is not read. Load it with "
            "pandas.read_parquet, and pass the frame to from_table."
        )
    return data_set_in(folder, Source.in_folder(folder, encoding, Report()))
