"""The command ``run``."""

import tnx_crosswalk as cw
from tnx_crosswalk.cli.annotating import annotated, find_attributes
from tnx_crosswalk.cli.arguments import Request
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.commands.null import run_against_null
from tnx_crosswalk.cli.commands.windows import run_by_window
from tnx_crosswalk.cli.forecast import (
    draws_the_complex,
    may_have_picture,
    may_have_values_by_cell,
)
from tnx_crosswalk.cli.output import Record, ResultStream, ResultTable
from tnx_crosswalk.cli.pictures import check_plot, save_picture
from tnx_crosswalk.cli.reading import load_with_report
from tnx_crosswalk.cli.results import picture_of, printed_form
from tnx_crosswalk.cli.running import shown_part, whole_result
from tnx_crosswalk.cli.saving import (
    check_not_input,
    check_save,
    not_by_cell,
    save_result,
)
from tnx_crosswalk.drawing.layout import require_drawable


def run(call: Call) -> ResultTable | ResultStream | Record:
    """Run an algorithm by name."""
    options = call.options
    check_plot(options.plot)
    check_save(options)
    request = Request(call, options.name, options.name)
    if options.null is not None:
        return run_against_null(call, request)
    _refuse_without("null", ("side", "jobs"), call)
    if options.window is not None:
        if options.save is not None:
            raise cw.InvalidInputError(
                "--save does not go with --window. Leave out one of them."
            )
        return run_by_window(call, request)
    _refuse_without("window", ("step", "origin", "until"), call)
    if options.plot and not may_have_picture(request.declaration):
        raise _no_picture(request.name)
    if options.save is not None and not may_have_values_by_cell(request.declaration):
        raise not_by_cell(request.name)

    K, report = load_with_report(call)
    check_not_input(options.save, options, report)
    attributes = find_attributes(K, options.attribute)
    if options.plot and draws_the_complex(request.declaration):
        require_drawable(K)
    result, arguments = whole_result(K, request, options)
    # --top shortens only the table.
    if options.save is not None:
        save_result(K, request.name, result, arguments, options.save)
    labelled = shown_part(K, request, options, result, arguments)

    if options.plot:
        picture = picture_of(K, labelled)
        if picture is None:
            raise _no_picture(request.name)
        save_picture(options.plot, picture)
    return annotated(K, printed_form(request.name, labelled), attributes)


def _refuse_without(missing: str, flags: tuple[str, ...], call: Call) -> None:
    """Refuse any of the `flags`, which mean nothing without the `missing` one."""
    for flag in flags:
        if getattr(call.options, flag) is not None:
            raise cw.InvalidInputError(
                f"--{flag} goes with --{missing}. Pass both, or neither."
            )


def _no_picture(name: str) -> cw.InvalidInputError:
    return cw.InvalidInputError(
        f"The result of {name} has no picture. Leave out --plot."
    )
