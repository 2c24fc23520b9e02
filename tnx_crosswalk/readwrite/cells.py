"""From the text of a table to its cells: comments, separators, quotes and padding."""

import csv
import re
from dataclasses import dataclass

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source

SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL)!)")
_SEPARATORS = "\t;,|"  # in order of precedence
_SAMPLE = 500  # lines from each end, from which the separator is told
_QUOTED = re.compile(r'"[^"]*+"')
_PADDING = re.compile(r"(?<!\s)\s++(?=[;,|])|(?<=[;,|])\s++")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_REMARK = re.compile(r'"[^"]*+"|(?<=\s)#(?:\s.*|$)|(?<=[0-9]\s)#.*')


@dataclass
class Cells:
    """The rows that hold something, their line numbers, and the comments with theirs."""

    rows: list[list[str]]
    lines: list[int]
    comments: list[tuple[int, str]]


def split_cells(source: Source, options: Options) -> Cells:
    """Cut a table into trimmed cells. Empty cells at the end of a row are dropped."""
    lines = [
        (n, line) for n, line in enumerate(source.text.split("\n"), 1) if line.strip()
    ]
    delimiter = options.delimiter
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "))):
        delimiter, lines = delimiter or hint[1], lines[1:]
    marks = ("#", "%", "//") if options.comments is None else tuple(options.comments)
    starts = marks + tuple(f'"{mark} ' for mark in marks)  # as a spreadsheet saves one
    comments = [
        (n, line.strip())
        for n, line in lines
        if line.lstrip().startswith(starts)
        and not SPREADSHEET_ERROR.match(line.lstrip())
    ]
    skipped = {n for n, _ in comments}
    lines = [each for each in lines if each[0] not in skipped]
    if "#" in marks:
        lines = [
            (n, _without_remark(line) if "#" in line else line) for n, line in lines
        ]
    delimiter = delimiter or _separator(
        [line for _, line in lines[:_SAMPLE] + lines[_SAMPLE:][-_SAMPLE:]]
    )

    cells = Cells([], [], comments)
    for number, line in lines:
        if row := _split(source, number, line, delimiter):
            cells.rows.append(row)
            cells.lines.append(number)
    if options.comments is None:
        _check_comments(source, cells)
    return cells


def _without_remark(line: str) -> str:
    return _REMARK.sub(lambda found: found[0] if found[0][0] == '"' else "", line)


def _separator(lines: list[str]) -> str:
    """Return the separator that most lines have; a space stands for any white space."""
    bare = [_PADDING.sub("", _QUOTED.sub("x", line).strip()) for line in lines]
    divided = [line for line in bare if re.search(r"[\s;,|]", line)]
    counts = {mark: sum(mark in line for line in divided) for mark in _SEPARATORS}
    best = max(counts, key=counts.__getitem__)
    if 2 * counts[best] < len(divided) or not divided:
        return " "
    numbers_only = all(re.fullmatch(r"[-0-9.\s]+", line) for line in divided)
    return " " if best == "\t" and numbers_only else best


def _split(source: Source, number: int, line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        row = (
            line.split()
            if delimiter == " "
            else [c.strip() for c in line.split(delimiter)]
        )
    elif delimiter == " ":
        words = _WORD.findall(line)
        if any(bare.startswith('"') for _, bare in words):
            raise _open_quote(source, number)
        row = [bare or quoted.replace('""', '"').strip() for quoted, bare in words]
    else:
        try:  # a quote that is left open swallows the mark at the end
            *row, mark = next(
                csv.reader(
                    [f"{line}{delimiter}."], delimiter=delimiter, skipinitialspace=True
                )
            )
        except csv.Error as error:
            raise source.error(f"{error}. Shorten the cell.", number) from None
        if mark != ".":
            raise _open_quote(source, number)
        row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def _open_quote(source: Source, number: int) -> Exception:
    return source.error(
        "a quote is not closed on its line, so the file is cut short or a cell holds a "
        "line break. Close the quote, or remove the break.",
        number,
    )


def _check_comments(source: Source, cells: Cells) -> None:
    """Refuse to drop a line such as ``#jazz,#blues`` where labels are hashtags."""
    tight = [(n, text) for n, text in cells.comments if re.match(r"#\w", text)]
    if tight and (
        not cells.rows or any(c[:1] == "#" for row in cells.rows for c in row)
    ):
        raise source.error(
            f"{brief(tight[0][1])} could be a comment or a row. Pass comments='#' for "
            "the one, or comments='' for the other.",
            tight[0][0],
        )
