"""Austin Benson's simplex lists: the sizes of the rows in one file, their ids in another."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite.cells import split_cells
from tnx_crosswalk.readwrite.records import Options, Records, as_integer
from tnx_crosswalk.readwrite.source import Source, plain_name

_PART = re.compile(r"(.*?)(nverts|simplices)\.txt", re.I)


def is_benson(path: Path) -> bool:
    """Tell whether `path` is a folder, or one file of such a pair."""
    if path.is_dir():
        return True
    if not (part := _PART.fullmatch(plain_name(path).name)):
        return False
    named_so = part[1].endswith("-") or part[2].lower() == "nverts"
    return named_so or bool(_named(path.parent, f"{part[1]}nverts.txt"))


def read_benson(source: Source, options: Options) -> Records:
    """Read the pair of files that `source` holds or belongs to."""
    path = source.path
    folder, files = (path, path.iterdir()) if path.is_dir() else (path.parent, [path])
    stems = {
        match[1] for file in files if (match := _PART.fullmatch(plain_name(file).name))
    }
    if len(stems) != 1:
        raise source.error(
            f"this is not one data set with a NAME-nverts.txt and a NAME-simplices.txt "
            f"({len(stems)} found). Name the file to read."
        )
    stem = stems.pop()

    def part(name: str, remedy: str) -> Source:
        if not (found := _named(folder, f"{stem}{name}.txt")):
            raise source.error(f"{stem}{name}.txt is missing. {remedy}")
        return Source(path if path in found else found[0], source.encoding)

    remedy = (
        "Put both files in one folder, or pass format='rows' for one simplex per line."
    )
    size_file, id_file = part("nverts", remedy), part("simplices", remedy)
    sizes, ids = _integers(size_file), _integers(id_file)
    if sizes and min(sizes) < 1:
        raise size_file.error(
            f"a row cannot have {min(sizes)} nodes. Correct the file."
        )
    if sum(sizes) != len(ids):
        raise id_file.error(
            f"it has {len(ids):,} ids, but the sizes in {size_file.path.name} sum to "
            f"{sum(sizes):,}. One is cut short or from another data set: fetch both again."
        )
    labels: list[int] | list[str] = list(map(str, ids)) if options.text_ids else ids
    if options.node_names:
        names = _names(part("node-labels", "Leave out node_names."), set(ids))
        labels = [names[node] for node in ids]
    bounds = offsets_of(np.array(sizes, np.int64)).tolist()
    rows = [tuple(labels[start:end]) for start, end in pairwise(bounds)]
    return Records(rows if options.weight else list(dict.fromkeys(rows)))


def _named(folder: Path, name: str) -> list[Path]:
    return sorted(
        file
        for file in folder.iterdir()
        if plain_name(file).name.lower() == name.lower()
    )


def _integers(source: Source) -> list[int]:
    if re.fullmatch(r"(?:[0-9]{0,18}+\n)*+[0-9]{0,18}", source.text):
        return list(map(int, source.text.split()))
    cells, values = split_cells(source, Options()), []
    for line, row in zip(cells.lines, cells.rows, strict=True):
        if len(row) > 1 or (value := as_integer(row[0])) is None:
            raise source.error(
                f"{brief(row)} is not one integer. Correct the line.", line
            )
        values.append(value)
    return values


def _names(source: Source, used: set[int]) -> dict[int, str]:
    names: dict[int, str] = {}
    owners: dict[str, int] = {}
    for line, text in source.lines():
        first, *name = text.split(None, 1)
        if (node := as_integer(first)) is None or not name:
            raise source.error(
                f"{brief(text)} is not an id and a name. Correct it.", line
            )
        if node in used and owners.setdefault(name[0], node) != node:
            raise source.error(
                f"two nodes are called {brief(name[0])}, and would merge. Leave out node_names.",
                line,
            )
        names[node] = name[0]
    if unnamed := used - names.keys():
        raise source.error(f"node {min(unnamed)} has no name. Leave out node_names.")
    return names
