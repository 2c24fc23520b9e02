"""``run --window``: one line for each window of time."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from itertools import chain

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.messages import message_of
from tnx_crosswalk.cli.annotating import annotated, find_attributes
from tnx_crosswalk.cli.arguments import Request
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.forecast import may_have_measure
from tnx_crosswalk.cli.output import Record, ResultStream, ResultTable
from tnx_crosswalk.cli.pictures import save_picture
from tnx_crosswalk.cli.reading import load_windows
from tnx_crosswalk.cli.results import printed_form
from tnx_crosswalk.cli.running import labelled_result
from tnx_crosswalk.tabulation.labels import label_ranking

#: The columns that describe the window, and not the result.
_WINDOW_COLUMNS = ("start", "nodes", "simplices")

#: The column that is plotted if a result has it among others: the mean passage time.
_MAIN_MEASURE = "explorability"


def run_by_window(call: Call, request: Request) -> ResultStream:
    """Give each window a line. One in which the algorithm fails has the reason instead."""
    options = call.options
    if options.plot and not may_have_measure(request.declaration):
        raise _no_measure(request.name)

    first_result, lines = _first_result(_lines(call, request))
    # The header is printed before it is known whether a window will fail.
    columns = list(dict.fromkeys([*_WINDOW_COLUMNS, *first_result, "error"]))
    if options.plot:
        measure = _measure(first_result, request.name)
        lines = _plotting(lines, measure, options)
    return ResultStream(columns, map(_with_start_as_text, lines))


def _lines(call: Call, request: Request) -> Iterator[Record]:
    """Yield the line of each window. If all fail, raise the first error at the end."""
    first_error = None
    failures = 0
    count = 0
    for start, K in load_windows(call):
        line: Record = {"start": start, "nodes": len(K.labels), "simplices": len(K)}
        try:
            line |= _one_line(K, request, call.options)
        except cw.CrosswalkError as error:
            line["error"] = call.spell(message_of(error))
            first_error = first_error or error
            failures += 1
        count += 1
        yield line

    if first_error is not None and failures == count:
        raise first_error
    if failures:
        warn(f"{failures:,} of {count:,} windows have no result; see 'error'.")


def _first_result(lines: Iterator[Record]) -> tuple[Record, Iterator[Record]]:
    """Return the first line with a result, which shows the columns, and then all lines."""
    failed: list[Record] = []
    for line in lines:
        if "error" not in line:
            return line, chain(failed, [line], lines)
        # Failures tend to have one reason, which then takes memory once.
        failed.append(line | {"error": sys.intern(str(line["error"]))})
    return {}, iter(())


def _one_line(K: cw.IndexedComplex, request: Request, options: Namespace) -> Record:
    """Return a result as one line: of scores the best, and of another table all its rows."""
    attributes = find_attributes(K, options.attribute)
    labelled = labelled_result(K, request, options)
    if labelled.kind == "scores":
        labelled = label_ranking(labelled.result.top(1))
    elif labelled.kind == "ranking" and options.ascending and options.top is None:
        labelled = label_ranking(labelled.result[:1])

    table = annotated(K, printed_form(request.name, labelled), attributes)
    if not isinstance(table, ResultTable):
        return table
    rows = [list(row) for row in table.rows]
    # With --top 3, a window that has only one cell keeps the columns of the others.
    if labelled.kind == "ranking" and len(rows) == 1 and options.top in (None, 1):
        line = dict(zip(table.columns, rows[0], strict=True))
        del line["rank"]
        return line
    return {request.name: rows}


def _measure(line: Record, name: str) -> str:
    """Choose the column to plot."""
    measures = [
        column
        for column, value in line.items()
        if column not in _WINDOW_COLUMNS and isinstance(value, float)
    ]
    if not measures:
        raise _no_measure(name)
    return _MAIN_MEASURE if _MAIN_MEASURE in measures else measures[0]


def _plotting(
    lines: Iterator[Record], measure: str, options: Namespace
) -> Iterator[Record]:
    """Pass the lines on, and plot their `measure` after the last."""
    values = {}
    for line in lines:
        values[line["start"]] = line.get(measure)
        yield line

    label = measure
    if measure == "score":
        label = "lowest score" if options.ascending else "highest score"
    save_picture(options.plot, lambda ax: cw.plot_windows(values, label=label, ax=ax))


def _with_start_as_text(line: Record) -> Record:
    start = line["start"]
    return line | {"start": start.isoformat()} if hasattr(start, "isoformat") else line


def _no_measure(name: str) -> cw.InvalidInputError:
    return cw.InvalidInputError(
        f"{name} gives no number for each window to plot. Leave out --plot."
    )
