"""From a file to `Rows`, whatever its format has parsed: a table, a matrix or records."""

from collections.abc import Mapping
from dataclasses import replace

import scipy.sparse as sp

from tnx_crosswalk._utils.checks import quote_option
from tnx_crosswalk._utils.messages import advise, mention, message_of
from tnx_crosswalk._utils.types import ComplexLike, Label
from tnx_crosswalk.adapters.containers import content_of
from tnx_crosswalk.adapters.registry import find_adapter
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.labels import encode_labels
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.attributes import rows_of_records
from tnx_crosswalk.readwrite.formats.benson import with_hyperedge_labels
from tnx_crosswalk.readwrite.recognition import find_format
from tnx_crosswalk.readwrite.records import Options, Records
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.registry import Format
from tnx_crosswalk.tables.frames import as_table
from tnx_crosswalk.tables.label_checks import has_gaps_among_integers
from tnx_crosswalk.tables.matrices import matrix_rows, takes_weights
from tnx_crosswalk.tables.reading import read_table
from tnx_crosswalk.tables.spelling import is_gap
from tnx_crosswalk.tables.table import Table

#: The formats of JSON that other programs fill from tables, with their words for a gap.
_PLAIN_JSON = ("json", "jsonl", "node-link")


def read_content(source: Source, options: Options) -> "Rows | ComplexLike":
    """Return the rows of a file. What was noted about it is in ``source.report``.

    A plug-in may instead return a complex, or an object that has an adapter. That is passed
    on as it is, unless ``options.time`` asks for times, which only rows have.
    """
    content = _parse(*find_format(source, options))
    if options.time is None:
        return content

    if not isinstance(content, Rows) or (content.times is None and len(content.sizes)):
        raise source.error(
            f"this {source.report.format} file has no times. Read one that has."
        )
    return content


def _parse(source: Source, options: Options, format: Format) -> "Rows | ComplexLike":
    """Read a file of a known format, and apply the options that all formats share."""
    source.report.format = format.name
    if options.node_names and format.name != "benson":
        raise source.error(
            "only Benson's simplex lists have a file of names. Leave out "
            + mention("node_names")
            + "."
        )

    content = _interpret(source, format.read(source, options), options)
    if options.member is not None and not source.picked:
        source.warn(
            f"it has no part {options.member!r}, and was read whole. Leave out "
            + mention(member=...)
            + "."
        )

    was_a_table = bool(source.report.group or source.report.columns)
    is_empty = isinstance(content, Rows) and not len(content.sizes)
    if options.chooses_columns and not was_a_table and not is_empty:
        content = _edges_as_table(source, content, options)

    if options.takes_memberships and not is_empty:
        _check_has_memberships(source, content, options)

    if isinstance(content, Records):
        if options.text_ids:
            content = content.relabelled(_ids_as_text(source, list(content.ids())))
        rows = rows_of_records(source, content, options)
    elif isinstance(content, Rows):
        rows = with_hyperedge_labels(source, content, options)
        if options.text_ids:
            rows = _with_text_ids(source, rows)
    else:
        return content

    # The labels of a table have been checked.
    if format.name in _PLAIN_JSON and not source.report.columns:
        _check_gaps(source, rows)
    return rows


def _check_has_memberships(source: Source, content: object, options: Options) -> None:
    """Refuse ``membership=`` for rows that came without such weights."""
    if not isinstance(content, Rows | Records) or content.memberships is not None:
        return
    message = (
        quote_option("membership", options.membership)
        + f": this {source.report.format} file has no weights of single memberships. "
        "Leave the option out"
    )
    if isinstance(content, Records) and _has_attributed_edges(content):
        message += (
            ". If its edges link members to their groups, pass "
            + advise(group=1)
            + ", or "
            + advise(group=0)
            + " if the groups come first"
        )
    raise source.error(message + ".")


def _has_attributed_edges(records: Records) -> bool:
    return any(records.attributes) and all(len(row) == 2 for row in records.rows)


def _check_gaps(source: Source, rows: Rows) -> None:
    """Warn of a word for a missing value among integer ids."""
    if has_gaps_among_integers(rows):
        word = next(filter(is_gap, rows.labels))
        source.warn(
            f"{word!r} was read as a node. Remove it if it marks a gap, or use "
            + advise(text_ids=True)
            + " to take every id as text."
        )


def _interpret(source: Source, content: ComplexLike, options: Options) -> ComplexLike:
    """Turn a matrix, a table or a plain container into rows. Return all else as it is."""
    if sp.issparse(content):
        return matrix_rows(source, content, options)
    if isinstance(content, Rows | Records | IndexedComplex):
        return content
    if find_adapter(type(content)):
        return content

    if not isinstance(content, Table):
        content = _container_content(source, content, options)
    if isinstance(content, Rows):
        # This refuses any weight but "count".
        takes_weights(source, options, False)
        return content
    return _table_rows(source, content, options)


def _container_content(
    source: Source, X: ComplexLike, options: Options
) -> Table | Rows:
    """Return what a container holds. It is a table if the options name any column."""
    # The values of a mapping are groups, unless a weight names one as a column.
    weight_is_column = isinstance(X, Mapping) and options.chosen() not in (
        [],
        ["count"],
    )
    has_columns = (
        options.chooses_columns or options.time is not None or weight_is_column
    )
    try:
        return as_table(X) if has_columns else content_of(X, options.membership)
    except InvalidInputError as error:
        raise source.error("with X as its content: " + message_of(error)) from None


def _table_rows(source: Source, table: Table, options: Options) -> Rows:
    """Read a table that is in a file, so that its messages name the file."""
    rows = read_table(replace(table, origin=source), options)
    # The source has these notes, and may get more.
    return rows.without_notes()


def _edges_as_table(source: Source, content: object, options: Options) -> Rows:
    """Apply the choice of columns to the edges of a graph."""
    if not isinstance(content, Records) or any(len(row) != 2 for row in content.rows):
        raise source.error(
            mention("columns")
            + " and "
            + mention("group")
            + " apply to tables and to the edges of a graph, not to this "
            f"{source.report.format} file. Leave them out."
        )

    edges = zip(content.rows, content.attributes, strict=True)
    lines = [{"source": u, "target": v} | data for (u, v), data in edges]
    if options.columns is None:
        groups_by_source = str(options.group) in ("0", "source")
        options = replace(options, columns=["target" if groups_by_source else "source"])
    return _table_rows(source, as_table(lines), options)


def _with_text_ids(source: Source, rows: Rows) -> Rows:
    """Return the rows with every label as text."""
    texts = _ids_as_text(source, rows.labels.tolist())
    labels, new_codes = encode_labels(list(texts.values()))
    metadata = rows.metadata.relabelled(str)
    return replace(rows, labels=labels, codes=new_codes[rows.codes], metadata=metadata)


def _ids_as_text(source: Source, ids: list[Label]) -> dict[Label, Label]:
    """Return the text of each of some distinct ids, unless two have the same."""
    texts: dict[Label, Label] = dict(zip(ids, map(str, ids), strict=True))
    if len(set(texts.values())) < len(ids):
        raise source.error(
            "two of its ids would be one as text. Leave out "
            + mention("text_ids")
            + "."
        )
    return texts
