"""From the text of a table to its cells: comments, separators, quotes and padding.

Arrow does the work, on pieces of the text and on all cores. Python sees only a sample.
"""

import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tnx_crosswalk._runtime.threads import in_threads
from tnx_crosswalk._utils.arrays import offsets_of, ranges
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source

SPREADSHEET_ERROR = r"#(?:N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL)!)"
BYTES_PER_CELL = 70  # of memory, from here to the finished complex
_SEPARATORS = "\t;,|"  # in order of precedence
_SAMPLE = 500  # lines from each end, from which the separator is told
_PIECE = 2**21  # bytes of text that are split at a time
_QUOTED = re.compile(r'"[^"]*+"')
_PADDING = re.compile(r"(?<!\s)\s++(?=[;,|])|(?<=[;,|])\s++")
_IN_QUOTES = r'"(?:[^"]|"")*"'
_REMARK = r'^((?:[^"]|"[^"]*")*?)(?:\s#(?:\s.*)?|([0-9])\s#.*)$'


@dataclass(frozen=True, eq=False)
class Cells:
    """The trimmed cells of the rows that hold something, end to end, as Arrow text.

    `lines` numbers the rows as the file does, and `comments` has the first of those.
    """

    values: Any
    sizes: Array
    lines: Array
    comments: list[tuple[int, str]] = field(default_factory=list)
    delimiter: str = ","

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "Cells":
        """Take rows that are split already."""
        values = pc.utf8_trim_whitespace(
            pa.array(chain.from_iterable(rows), pa.string())
        )
        sizes = np.fromiter(map(len, rows), np.int32, len(rows))
        return cls(values, sizes, np.array(lines, np.int32)).without_blank_rows()

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Array:
        """Where each row starts in `values`, and then where the last ends."""
        return offsets_of(self.sizes)

    def rows(self, count: int | None = None) -> list[list[str]]:
        """Return the first rows as lists, without the empty cells at their ends."""
        bounds = self.starts[: None if count is None else count + 1].tolist()
        flat = self.values[: bounds[-1]].to_pylist()
        rows = [flat[start:end] for start, end in pairwise(bounds)]
        for row in rows:
            while not row[-1]:
                row.pop()
        return rows

    def after(self, count: int) -> "Cells":
        """Drop the first rows."""
        start = int(self.sizes[:count].sum())
        return replace(
            self,
            values=self.values[start:],
            sizes=self.sizes[count:],
            lines=self.lines[count:],
        )

    def only(self, rows: Array) -> "Cells":
        """Keep the rows at these positions."""
        values = self.values.take(ranges(self.starts[rows], self.sizes[rows]))
        return replace(
            self, values=values, sizes=self.sizes[rows], lines=self.lines[rows]
        )

    def without_blank_rows(self) -> "Cells":
        """Drop the rows whose cells are all empty."""
        filled = pc.binary_length(self.values).to_numpy() > 0
        if filled.all() and self.sizes.all():
            return self
        counts = np.diff(offsets_of(filled)[self.starts])
        return self.only(np.flatnonzero(counts))

    def column(self, place: int, rest: bool = False) -> tuple[Any, Array | None]:
        """Return a column's filled cells, and their rows unless every row has one.

        With `rest`, the later columns are taken along.
        """
        rows, where = None, self.starts[:-1] + place
        if rest:
            counts = np.maximum(self.sizes - place, 0)
            rows, where = np.repeat(np.arange(len(self)), counts), ranges(where, counts)
        elif self.sizes.min(initial=place + 1) <= place:
            rows = np.flatnonzero(self.sizes > place)
            where = where[rows]
        cells = self.values.take(where)
        filled = pc.binary_length(cells).to_numpy() > 0
        if filled.all():
            return cells, rows
        return cells.filter(filled), np.flatnonzero(filled) if rows is None else rows[
            filled
        ]


def matches(texts: Any, pattern: str) -> Array:
    """Mark the Arrow texts in which a regular expression is found."""
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def split_cells(source: Source, options: Options) -> Cells:
    """Cut a table into trimmed cells."""
    data, delimiter = source.utf8(), options.delimiter
    start = 0
    if hint := re.match(rb'\s*"?sep=(.)"? *\n', data):
        delimiter, start = delimiter or hint[1].decode("latin-1"), hint.end()
    marks = ("#", "%", "//") if options.comments is None else tuple(options.comments)
    cuts = [start]
    while cuts[-1] < len(data) or len(cuts) == 1:
        cuts.append(data.find(b"\n", cuts[-1] + _PIECE) + 1 or len(data))
    pieces = list(pairwise(cuts))
    before = offsets_of([data.count(b"\n", *span) for span in pairwise([0, *cuts])])[1:]

    delimiter = delimiter or _separator(_sample(data, start, marks))
    gaps = (b" ", b"\t") if delimiter == " " else (delimiter.encode(),)
    count = before[-1] + sum(map(data.count, gaps))
    source.require_room(5 * len(data) + BYTES_PER_CELL * count + 40 * before[-1])
    parts: dict[int, Cells] = {}

    def split(number: int, stop: threading.Event) -> None:
        piece = data[slice(*pieces[number])]
        lines, numbers, comments = _lines(piece, int(before[number]) + 1, marks)
        parts[number] = replace(
            _split(source, piece, lines, numbers, delimiter), comments=comments
        )

    in_threads(split, range(len(pieces)))
    ordered = [parts.pop(number) for number in range(len(pieces))]
    cells = Cells(
        pa.concat_arrays([part.values for part in ordered]),
        np.concatenate([part.sizes for part in ordered]),
        np.concatenate([part.lines for part in ordered]),
        [comment for part in ordered for comment in part.comments],
        delimiter,
    )
    del ordered
    release_memory()
    if options.comments is None:
        _check_comments(source, cells)
    if cells.comments:
        source.report.skipped.append(f"comments, from line {cells.comments[0][0]}")
    return cells


def release_memory() -> None:
    """Have Arrow hand back what it has freed, which NumPy could not use otherwise."""
    if pa.total_allocated_bytes() > _PIECE:
        pa.default_memory_pool().release_unused()


def split_line(source: Source, line: str, number: int, delimiter: str) -> list[str]:
    """Cut one line as its table was cut."""
    lines = pa.array([line.strip(" ")])
    rows = _split(source, line.encode(), lines, np.array([number]), delimiter).rows()
    return rows[0] if rows else []


def _lines(
    piece: bytes, first: int, marks: tuple[str, ...]
) -> tuple[Any, Array, list[tuple[int, str]]]:
    """Return the lines that are no comments, their numbers, and the first comments."""
    whole = pa.array([piece.removesuffix(b"\n")], pa.binary()).view(pa.string())
    lines = pc.split_pattern(whole, "\n").values
    numbers, comments = np.arange(first, first + len(lines), dtype=np.int32), []
    if any(mark.encode() in piece for mark in marks):
        opening = "|".join(map(re.escape, marks))
        # A spreadsheet may have put a comment in quotes.
        marked = matches(lines, rf'^\s*(?:{opening}|"(?:{opening}) )')
        marked &= ~matches(lines, rf"^\s*{SPREADSHEET_ERROR}")
        places = np.flatnonzero(marked)[:1000].tolist()
        comments = [(first + at, lines[at].as_py().strip()) for at in places]
        lines, numbers = lines.filter(~marked), numbers[~marked]
        if "#" in marks and matches(lines, r"\s#").any():
            lines = pc.replace_substring_regex(lines, _REMARK, r"\1\2")
    return lines, numbers, comments


def _sample(data: bytes, start: int, marks: tuple[str, ...]) -> list[str]:
    """Return some lines from each end."""
    cut = data.find(b"\n", start + 2**17) + 1 or len(data)
    last = max(cut, data.rfind(b"\n", 0, max(len(data) - 2**16, 0)) + 1)
    head, tail = (
        _lines(piece, 1, marks)[0] for piece in (data[start:cut], data[last:])
    )
    lines = [line for line in head.to_pylist() + tail.to_pylist() if line.strip()]
    return lines[:_SAMPLE] + lines[_SAMPLE:][-_SAMPLE:]


def _separator(lines: list[str]) -> str:
    """Return the separator that most lines have; a space stands for any white space."""
    bare = [_PADDING.sub("", _QUOTED.sub("x", line).strip()) for line in lines]
    divided = [line for line in bare if re.search(r"[\s;,|]", line)]
    counts = {mark: sum(mark in line for line in divided) for mark in _SEPARATORS}
    best = max(counts, key=counts.__getitem__)
    if 2 * counts[best] < len(divided) or not divided:
        return " "
    # Numbers that spaces divide too, or tabs that only align them.
    numbers_only = all(re.fullmatch(r"[-0-9.\s]+", line) for line in divided)
    return " " if best == "\t" and numbers_only and _are_aligned(lines) else best


def _are_aligned(lines: list[str]) -> bool:
    spaced = any(re.search(r"\d +-?\d", line) for line in lines)
    return spaced or len({line.count("\t") for line in lines}) > 1


def _split(
    source: Source, piece: bytes, lines: Any, numbers: Array, delimiter: str
) -> Cells:
    padded = not piece.isascii() or any(
        gap in piece for gap in (b" ", b"\t", b"\f", b"\v") if gap != delimiter.encode()
    )
    if delimiter == " ":
        lines = pc.utf8_trim_whitespace(lines)
    if b'"' in piece:
        rows = _split_quoted(lines, delimiter)
    elif delimiter == " ":
        rows = pc.utf8_split_whitespace(lines)
    else:
        rows = pc.split_pattern(lines, delimiter)
    values, sizes = rows.values, pc.list_value_length(rows).to_numpy()
    values = pc.utf8_trim_whitespace(values) if padded or b'"' in piece else values
    if b'"' in piece:
        closed = r'^"((?:[^"]|"")*)"' + ("$" if delimiter == " " else r'([^"].*)?$')
        quoted = pc.starts_with(values, '"')
        if (
            unclosed := quoted.to_numpy(zero_copy_only=False) & ~matches(values, closed)
        ).any():
            raise source.error(
                "a quote is not closed on its line, so the file is cut short or a cell holds "
                "a line break. Close the quote, or remove the break.",
                int(np.repeat(numbers, sizes)[unclosed.argmax()]),
            )
        inner = pc.replace_substring_regex(
            values, closed, r"\1" if delimiter == " " else r"\1\2"
        )
        inner = pc.utf8_trim_whitespace(pc.replace_substring(inner, '""', '"'))
        values = pc.if_else(quoted, inner, values)
    return Cells(values, sizes, numbers).without_blank_rows()


def _split_quoted(lines: Any, delimiter: str) -> Any:
    """Split where a separator is not within quotes, marking those places first by NUL."""
    if delimiter == " ":
        cell = rf"({_IN_QUOTES}|\S+)\s+"
    else:
        code = rf"\x{{{ord(delimiter):x}}}"
        cell = rf"( *{_IN_QUOTES}[^{code}]*|[^{code}]*){code}"
    ended = pc.binary_join_element_wise(lines, "", delimiter)
    marked = pc.replace_substring_regex(ended, cell, "\\1\0")
    return pc.split_pattern(pc.utf8_slice_codeunits(marked, 0, -1), "\0")


def _check_comments(source: Source, cells: Cells) -> None:
    """Refuse to drop a line such as ``#jazz,#blues`` where labels are hashtags."""
    tight = [(n, text) for n, text in cells.comments if re.match(r"#\w", text)]
    if tight and (not len(cells) or pc.any(pc.starts_with(cells.values, "#")).as_py()):
        raise source.error(
            f"{brief(tight[0][1])} could be a comment or a row. Pass comments='#' for "
            "the one, or comments='' for the other.",
            tight[0][0],
        )
