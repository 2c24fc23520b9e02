"""`from_table`, the public entry to the package `tables` for data that is in memory."""

from collections.abc import Iterable, Mapping

from tnx_crosswalk._utils.checks import check_choice
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import Label, SimplexLike
from tnx_crosswalk.adapters.weights import WeightMapping, mapped_weights, split_weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.classes.weights import weigh
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.tables.frames import as_table
from tnx_crosswalk.tables.reading import read_table
from tnx_crosswalk.tables.request import LAYOUTS, Request


def from_table(
    table: object,
    *,
    columns: Label | Iterable[Label] | slice | None = None,
    group: Label | Iterable[Label] | None = None,
    weight: str | int | Mapping[SimplexLike, float] | None = None,
    membership: Label | None = None,
    time: Label | None = None,
    date_format: str | None = None,
    split: str | None = None,
    header: int | None = None,
    format: str | None = None,
    cliques: bool = False,
    close: bool = True,
    max_dim: int | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
) -> IndexedComplex:
    """Return the complex of a table that has one line per simplex, or per membership.

    A column is given by its name, or else by its position from 0. Missing cells are
    padding. Labels keep the types that they have in the table.

    Parameters
    ----------
    table : data frame, records, mapping, array or rows
        A frame of pandas, polars or any library with the Arrow stream interface; a list
        of dicts, named tuples or dataclasses; a mapping from name to column; or rows.
    columns : list or slice, optional
        The columns that hold nodes, or lists of nodes. By default those named as
        source and target or as ``node1``, ``node2``, ...; or else all that are not
        named as a weight, a time or an index. A slice, or text such as ``"1:"``, gives a
        range of positions, for rows of any length.
    group : column or list of columns, optional
        The lines that agree in this column form one simplex, which keeps that name.
    weight : column, "count" or mapping, optional
        The column of weights, in which repeated simplices add theirs and the lines of
        one group must agree. Or as in `as_complex`.
    membership : column or bool, optional
        The column that gives each line's node its weight within its group, for a hypergraph.
        Repeated memberships add theirs, with a warning. True takes the entries of an incidence
        matrix, or the column that is named as a weight. False says that they are not wanted.
    time : column, optional
        The column of times: numbers, or dates. With `cliques`, a clique counts only if its
        edges occur at one instant. For windows of time, see `snapshots`.
    date_format : str, optional
        How the dates in `time` are written, as for ``strptime``, such as "%d/%m/%Y". It is
        needed only where they could be read in two ways.
    split : str, optional
        What divides the members that a cell lists, such as ";". "" says that none does.
    header : int, optional
        How many of the rows are a title and a header, if the columns have no names.
    format : {"rows", "edgelist", "adjacency", "incidence"}, optional
        Every cell is a node; the first two are; or the table is such a matrix.
    cliques : bool, default False
        Fill the cliques of the edges. Otherwise only the rows and their faces count.
    close : bool, default True
        If false, return the hypergraph of the rows, as in `as_complex`.
    max_dim, max_simplices
        As in `as_complex`.

    Returns
    -------
    IndexedComplex
        The closure of the rows. Its `notes` name what was left out.

    Raises
    ------
    InvalidInputError
        If the table cannot be read as it stands. The message names the options.

    Warns
    -----
    InputWarning
        If it could be read in another way, and no option settles that; or if it has weights
        of memberships, and `membership` is not given.

    See Also
    --------
    read_complex, snapshots, as_complex

    Examples
    --------
    >>> calls = {"source": ["ann", "bo"], "target": ["bo", "cy"], "minutes": [2.5, 4]}
    >>> cw.from_table(calls, weight="minutes").weights
    array([1. , 1. , 1. , 2.5, 4. ])
    >>> seats = {"room": [1, 1, 1, 2, 2], "who": ["ann", "bo", "cy", "cy", "di"]}
    >>> cw.from_table(seats, group="room").shape
    (4, 4, 1)
    >>> cw.from_table({"members": ["ann;bo;cy", "cy;di"]}, split=";").shape
    (4, 4, 1)
    >>> seats["hours"] = [2, 1, 1, 5, 1]
    >>> H = cw.from_table(seats, group="room", membership="hours", close=False)
    >>> sorted(H.memberships.tolist())
    [1.0, 1.0, 1.0, 2.0, 5.0]
    """
    limits = Limits(max_dim, max_simplices, close)
    weight_column, weight_mapping = split_weight(weight)
    check_date_format(date_format, time)
    if format:
        format = check_choice(format, "format", LAYOUTS)
    request = Request(
        format=format,
        columns=columns,
        group=group,
        weight=weight_column,
        membership=membership,
        time=time,
        date_format=date_format,
        split=split,
        header=header,
        limits=limits,
    )

    rows = read_table(as_table(table), request)
    return _build_complex(rows, request, weight_mapping, cliques=cliques)


def _build_complex(
    rows: Rows,
    request: Request,
    weights: "WeightMapping | None",
    *,
    cliques: bool,
) -> IndexedComplex:
    """Build the complex of the rows that were read for a `request`.

    `weights` go by cell or by group, as `split_weight` returns them.
    """
    K = rows.to_complex(
        request.limits,
        weight=request.weight,
        membership=request.membership,
        cliques=cliques,
    )
    if weights is None:
        return K
    return weigh(K, mapped_weights(K, weights, request.limits))


def check_date_format(date_format: str | None, time: object) -> None:
    """Refuse a format of dates if no times are read, since it would have no effect."""
    if date_format is not None and time is None:
        raise InvalidInputError(
            mention("date_format")
            + " applies only to the times. Name their column with "
            + advise(time=...)
            + ", or leave the format out."
        )
