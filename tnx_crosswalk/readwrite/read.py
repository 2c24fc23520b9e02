"""`read_complex`, and how it tells the format."""

import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from tnx_crosswalk._utils.checks import brief, check_choice, check_integer
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.adapters.rows import close_records
from tnx_crosswalk.adapters.weights import check_weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.rows import with_cliques
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite import atoms, benson, graphs, hif, native, obj, tables
from tnx_crosswalk.readwrite.records import Options, Records
from tnx_crosswalk.readwrite.source import Source, plain_name

Reader = Callable[[Source, Options], Records]

_READERS: dict[str, Reader] = {
    "rows": partial(tables.read_table, layout="rows"),
    "edgelist": partial(tables.read_table, layout="edgelist"),
    "benson": benson.read_benson,
    "hif": partial(hif.read_json, format="hif"),
    "xgi": partial(hif.read_json, format="xgi"),
    "ahorn": atoms.read_ahorn,
    "atomlist": atoms.read_atomlist,
    "obj": obj.read_obj,
    "gml": graphs.read_gml,
    "graphml": graphs.read_graphml,
}
_BY_SUFFIX: dict[str, Reader] = {
    ".csv": tables.read_table,
    ".tsv": tables.read_table,
    ".json": hif.read_json,
} | {
    f".{name}": _READERS[name]
    for name in ("hif", "ahorn", "atomlist", "obj", "gml", "graphml")
}
_BY_OPENING: dict[str, Reader] = {
    r"\A\s*<(\?xml|graphml|!)": graphs.read_graphml,
    r"^ *graph\s*\[": graphs.read_gml,
    r'\A\s*\{.*\}[ \t]*\n\s*\S|\A\s*\{.*"_?format-version"': atoms.read_ahorn,
    r'\A\s*(\{\s*["}]|\[\s*\[)': hif.read_json,
    r"^v( +-?[0-9]*\.[0-9]\S*){3}": obj.read_obj,
    r"^ *[^\s,{#%]+(,[^\s,{]+)+ +\{": atoms.read_ahorn,
}


def read_complex(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    max_dim: int | None = None,
    cliques: bool = False,
    weight: str | Mapping[Any, float] | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
    node_names: bool = False,
    text_ids: bool = False,
    header: int | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
) -> IndexedComplex:
    r"""Read a complex from a file, which may be compressed. Nothing in it is executed.

    Parameters
    ----------
    path : str or path
        The file, or the folder of one of Benson's data sets.
    format : str, optional
        "rows" (one simplex per line), "edgelist", "benson", "hif", "xgi", "ahorn",
        "atomlist", "obj", "gml" or "graphml". By default it is recognised.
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
    limits = Limits(max_dim, max_simplices)
    weight = check_weight(weight)
    if delimiter is not None and not re.fullmatch(r'[^"\r\n]', str(delimiter)):
        raise InvalidInputError(
            f"delimiter must be one character, not {brief(delimiter)}."
        )
    if header is not None:
        header = (
            int(header) if isinstance(header, bool) else check_integer(header, "header")
        )
    name = weight if isinstance(weight, str) else None
    options = Options(name, node_names, text_ids, header, delimiter, comments)

    source = Source(_data_file(as_path(path)), encoding)
    reader = (
        _recognise(source)
        if format is None
        else _READERS[check_choice(format, "format", _READERS)]
    )
    if node_names and reader is not benson.read_benson:
        raise source.error(
            "only Benson's simplex lists have a file of names. Leave out node_names."
        )
    records = reader(source, options)

    edges_suffice = cliques and name is None and limits.allows(1)
    first = Limits(1, max_simplices) if edges_suffice else limits
    K = close_records(records.rows, records.attributes, records.nodes, name, first)
    K = with_cliques(K, limits) if cliques else K
    return (
        as_complex(K, max_dim=max_dim, weight=weight)
        if weight is not None and name is None
        else K
    )


def as_path(path: Any) -> Path:
    """Return `path` as a path."""
    if not isinstance(path, str | os.PathLike):
        raise InvalidInputError(f"path must be a string or a path, not {brief(path)}.")
    return Path(path).expanduser()


def _data_file(path: Path) -> Path:
    """Look into the folder of a Benson hyperedge list."""
    path.stat()  # raises if there is nothing
    found = list(path.glob("hyperedges-*")) if path.is_dir() else []
    return found[0] if len(found) == 1 else path


def _recognise(source: Source) -> Reader:
    name = plain_name(source.path)
    if source.path.is_dir():
        return benson.read_benson
    if native.is_native(source):
        return _READERS["rows"]
    start = source.text[:65536]
    if re.match(r"[^\n]*\{[^\n]*'tnx-crosswalk': \{", start):
        return atoms.read_atomlist
    if re.match(r'\{"network-type": "asc",\n', start):
        return hif.read_json
    if benson.is_benson(source.path):
        return benson.read_benson
    if name.name.startswith("hyperedges-"):
        return _READERS["rows"]
    if name.suffix.lower() in _BY_SUFFIX:
        return _BY_SUFFIX[name.suffix.lower()]
    for opening, reader in _BY_OPENING.items():
        if re.search(opening, start, re.M):
            return reader
    has_dictionary = (
        re.search(r"^[^#%{\n]+ \{ *(['\"}]|$)", source.text, re.M)
        if "{" in source.text
        else None
    )
    return atoms.read_atomlist if has_dictionary else tables.read_table
