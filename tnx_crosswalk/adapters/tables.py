"""`from_table`."""

from typing import Any

from tnx_crosswalk._utils.checks import is_integer
from tnx_crosswalk.adapters.weights import check_weight, weigh_by_values
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.tables.frames import as_table
from tnx_crosswalk.tables.reading import Request, read_table


def from_table(
    table: Any,
    *,
    columns: Any = None,
    group: Any = None,
    weight: Any = None,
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
    columns : list, optional
        The columns that hold nodes, or lists of nodes. By default those named as
        source and target or as ``node1``, ``node2``, ...; or else all that are not
        named as a weight, a time or an index.
    group : column or list of columns, optional
        The lines that agree in this column form one simplex.
    weight : column, "count" or mapping, optional
        The column of weights, in which repeated simplices add theirs and the lines of
        one group must agree. Or as in `as_complex`.
    cliques : bool, default False
        Fill the cliques of the edges. Otherwise only the rows and their faces count.
    close : bool, default True
        If false, return the hypergraph of the rows, as in `as_complex`.
    max_dim, max_simplices
        As in `as_complex`.

    Returns
    -------
    IndexedComplex
        The closure of the rows.

    Raises
    ------
    InvalidInputError
        If the table could be read in several ways. The message names the options.

    Examples
    --------
    >>> calls = {"source": ["ann", "bo"], "target": ["bo", "cy"], "minutes": [2.5, 4]}
    >>> cw.from_table(calls, weight="minutes").weights
    array([1. , 1. , 1. , 2.5, 4. ])
    >>> seats = {"room": [1, 1, 1, 2, 2], "who": ["ann", "bo", "cy", "cy", "di"]}
    >>> cw.from_table(seats, group="room").shape
    (4, 4, 1)
    """
    limits = Limits(max_dim, max_simplices, close)
    is_column = weight is None or isinstance(weight, str) or is_integer(weight)
    values = None if is_column else check_weight(weight)
    request = Request(columns, group, weight if is_column else None)
    K = read_table(as_table(table), request).to_complex(limits, cliques)
    return K if values is None else weigh_by_values(K, values, limits)
