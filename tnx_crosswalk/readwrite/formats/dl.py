"""UCINET's DL: one or several matrices, in full, by halves, or as lists of links."""

import re
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.matrices import matrix_rows
from tnx_crosswalk.tables.request import ADJACENCY, INCIDENCE
from tnx_crosswalk.tables.spelling import as_integer, as_number, distinct_integers

#: The number of a line, and a word on it.
Word = tuple[int, str]

_MISSING = 1e37  # UCINET writes 1E+38 for a value that is not known
_WORD = re.compile(r""""([^"]*)"|([^\s,;]+)""")
_SECTION = re.compile(
    r"(?i)\b(?:(row|col(?:umn)?|matrix|level)\s+)?(labels)(?:[\s,;=]*(embedded)\b\s*:?|\s*:)"
    r"|\b(data)\s*:"
)
_SETTING = re.compile(r"(?i)\b(n[rcm]?|format|diagonal)(?:[\s,;=]+|(?=\d))(\w+)")
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_SHORT |= {
    f"{a[0]}l{mode}": f"{a}list{mode}" for a in ("edge", "node") for mode in "12"
}


class _Axis:
    """The labels of the rows or the columns: listed, embedded in the data, or numbers."""

    def __init__(self, source: Source, size: int, listed: str, embedded: bool) -> None:
        self.source, self.size, self.embedded = source, size, embedded
        self.labels = _labels(source, listed, size)
        self._places = {label: at for at, label in enumerate(self.labels)}

    def places(self, words: list[Word]) -> list[int]:
        """Find the rows or columns that some words name."""
        if not self.embedded:
            return list(map(self._numbered, words))
        # Letter case tells labels apart only if the count leaves room for that.
        new = {text for _, text in words} - self._places.keys()
        fold = str.casefold if len(new) + len(self.labels) > self.size else str
        known = {fold(label): at for at, label in enumerate(self.labels)}
        for line, text in words:
            if text not in self._places:
                if fold(text) not in known:
                    if len(self.labels) == self.size:
                        raise self.source.error(
                            f"{brief(text)} is one label more than the {self.size:,} that "
                            "it declares. Correct the label, or the count.",
                            line,
                        )
                    known[fold(text)] = len(self.labels)
                    self.labels.append(text)
                elif self.labels[known[fold(text)]] != text:
                    self.source.note(
                        f"{text!r} is {self.labels[known[fold(text)]]!r}, as DL ignores case."
                    )
                self._places[text] = known[fold(text)]
        return [self._places[text] for _, text in words]

    def _numbered(self, word: Word) -> int:
        if (number := as_integer(word[1]) or 0) in range(1, self.size + 1):
            return number - 1
        if word[1] in self._places:
            return self._places[word[1]]
        raise self.source.error(
            f"{brief(word[1])} is not a number from 1 to {self.size:,}. Correct it, or "
            "put 'labels embedded' in the header.",
            word[0],
        )

    def nodes(self) -> Any:
        """Return a label for each row. One that has none goes by its number, from 1."""
        if not self.labels:
            return range(1, self.size + 1)
        labels = distinct_integers(self.labels)
        self.source.require_room(200 * self.size)
        taken = set(labels)
        unnamed = (n for n in range(1, 2 * self.size) if n not in taken)
        if missing := self.size - len(labels):
            self.source.note(f"{missing:,} node(s) have no label, and go by a number.")
        return labels + [next(unnamed) for _ in range(missing)]


def read_dl(source: Source, options: Options) -> Rows:
    """Read one matrix. With two modes, each column is a group of rows."""
    settings, listed, embedded, lines = _parts(source)
    sizes = [
        as_integer(settings.get(key, settings.get("n", ""))) for key in ("nr", "nc")
    ]
    count = as_integer(settings.get("nm", "1")) or 0
    form = settings.get("format", "fullmatrix")
    if (form := _SHORT.get(form, form)) not in _SHORT.values():
        raise source.error(
            f"this is DL's format {form!r}, which is not read. Export it as a fullmatrix, an "
            "edgelist or a nodelist."
        )
    height, width = (size or 0 for size in sizes)
    if min(height, width, count) < 1:
        raise source.error("its header needs N, or NR and NC. Add the count.", 1)
    options.limits.check(max(height, width))
    if count > len(source.text) or ("half" in form and height != width):
        raise source.error(
            f"its data cannot be {count:,} {form} of {height:,} by {width:,}. Correct the header.",
            1,
        )
    same = listed.get("row", "r").split() == listed.get("col", "c").split()
    modes = form.endswith("2") or height != width or ("n" not in settings and not same)
    row, column = (
        _Axis(
            source,
            size,
            listed.get(key) or listed.get("" if modes else other) or listed.get("", ""),
            bool({key, ""} & embedded),
        )
        for key, other, size in (("row", "col", height), ("col", "row", width))
    )
    names = _labels(source, listed.get("level", ""), count) or list(
        map(str, range(1, count + 1))
    )
    level = names.index(source.pick(names, options.member, "matrices"))
    if "list" in form:
        blocks = _blocks(source, lines, count)
        row.embedded |= column.embedded and not modes
        entries = _listed(
            source, blocks, level, row, column if modes else row, "edge" in form
        )
    else:
        words = [(line, text) for line, texts in lines for text in texts if text != "!"]
        hollow = settings.get("diagonal") == "absent" and not modes
        entries = _matrix(
            source, words, (level, count), row, column, form, hollow, modes
        )
    if (missing := entries[2] >= _MISSING).any():
        source.skip(f"{missing.sum():,} missing value(s)")
    matrix = sp.coo_array((entries[2] * ~missing, entries[:2]), (height, width))
    if "half" in form:
        matrix = matrix + matrix.T
    labels = (row if row.labels or modes else column).nodes()
    return matrix_rows(
        source,
        matrix,
        options,
        labels,
        INCIDENCE if modes else ADJACENCY,
        True,
        list(column.nodes()) if modes and column.labels else None,
    )


def _parts(
    source: Source,
) -> tuple[dict[str, str], dict[str, str], set[str], list[tuple[int, list[str]]]]:
    """Return the settings, the lists of labels, which are embedded, and the lines of data."""
    text, listed, embedded = source.text, dict[str, str](), set[str]()
    key, start, plain = None, 0, ""
    for found in _SECTION.finditer(text):
        between = text[start : found.start()]
        if key is None:
            plain += between
        else:  # a setting may follow the labels, on a line of its own
            listed[key], *rest = re.split(
                r"(?im)^\s*(?=(?:format|diagonal|n[rcm]?)\s*=)", between
            )
            plain += " ".join(["", *rest])
        if found[4]:
            settings = {k.lower(): v.lower() for k, v in _SETTING.findall(plain)}
            numbered = enumerate(
                text[found.end() :].split("\n"), text.count("\n", 0, found.end()) + 1
            )
            lines = [
                (line, words) for line, each in numbered if (words := _words(each))
            ]
            return settings, listed, embedded, lines
        axis = (found[1] or "").lower().replace("matrix", "level").removesuffix("umn")
        embedded |= {axis} if found[3] else set()
        key, start = None if found[3] else axis, found.end()
    raise source.error(
        "it has no line 'data:', so it may be cut short. Fetch it again."
    )


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _labels(source: Source, text: str, count: int) -> list[str]:
    """Cut a list of labels. They may hold spaces, if each has its line or its comma."""
    for labels in _words(text), text.split("\n"), re.split("[,\n]", text):
        labels = [label.strip().strip('"') for label in labels if label.strip()]
        if len(labels) in (0, count) and len(set(labels)) == len(labels):
            return labels
    raise source.error(
        f"{brief(_words(text))} are not {count:,} different labels. Correct them."
    )


def _number(source: Source, word: Word) -> float:
    if (value := as_number(word[1])) is None:
        raise source.error(
            f"{brief(word[1])} is no number. Put 0 where there is no link.", word[0]
        )
    return value


def _blocks(source: Source, lines: list[Any], count: int) -> list[list[Any]]:
    """Divide the lines among the matrices, between which stands a "!"."""
    blocks: list[list[Any]] = [[]]
    for line, words in lines:
        if words in (["!"], ["|"]):
            blocks.append([])
        else:
            blocks[-1].append((line, words))
    if len(blocks) < count or any(blocks[count:]):
        raise source.error(
            f"it declares {count:,} matrices, and has {len(blocks):,}, so it may be cut short. "
            "Put a line '!' between each two."
        )
    return blocks


def _listed(
    source: Source,
    blocks: list[list[Any]],
    level: int,
    row: _Axis,
    column: _Axis,
    edges: bool,
) -> tuple[Any, Any, Any]:
    """Return the rows, columns and values of an edge list, or a node list."""
    lines = [each for block in blocks for each in block]  # any of which may name a node
    end = 2 if edges else None
    firsts = [(line, words[0]) for line, words in lines]
    others = [(line, text) for line, words in lines for text in words[1:end]]
    row.places(firsts + others if row is column else firsts)
    links: list[Any] = [
        (
            (line, words[0]),
            (line, text),
            _number(source, (line, words[2])) if edges and words[2:] else 1.0,
        )
        for line, words in blocks[level]
        for text in words[1:end]
    ]
    if edges and any(words[3:] for _, words in lines):
        source.ignore("the cells after an edge's value")
    u, v, values = ([link[at] for link in links] for at in range(3))
    return (
        np.array(row.places(u), int),
        np.array(column.places(v), int),
        np.array(values),
    )


def _matrix(
    source: Source,
    words: list[Word],
    levels: tuple[int, int],
    row: _Axis,
    column: _Axis,
    form: str,
    hollow: bool,
    modes: bool,
) -> tuple[Any, Any, Any]:
    """Return the rows, columns and values of a matrix that is written out, or of its half."""
    height, width, (level, count) = row.size, column.size, levels
    size = (
        height * (height + 1) // 2 if "half" in form else height * width
    ) - hollow * height
    size += row.embedded * height + column.embedded * width
    if len(words) != size * count:
        raise source.error(
            f"its header calls for {size * count:,} cells, and {len(words):,} follow, so it "
            "may be cut short. Fetch it again, or correct the header.",
            words[-1][0] if words else None,
        )
    stream = iter(words[level * size :])
    heads = [next(stream) for _ in range(width * column.embedded)]
    names, entries = [], []
    for i in range(height):
        names += [next(stream)] if row.embedded else []
        span = range(i * (form == "upperhalf"), i + 1 if form == "lowerhalf" else width)
        values = (
            (j, _number(source, next(stream))) for j in span if not hollow or j != i
        )
        entries += [(i, j, value) for j, value in values if value]
    i, j, values = np.reshape(entries, (-1, 3)).T
    across = row if row.embedded and not modes else column
    rows = np.array(row.places(names) or range(height))
    columns = np.array(across.places(heads) or (range(width) if modes else rows))
    if not modes and row.labels and set(row.labels) == set(column.labels) and not heads:
        columns = np.array([row.labels.index(label) for label in column.labels])
    return rows[i.astype(int)], columns[j.astype(int)], values
