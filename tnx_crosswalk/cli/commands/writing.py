"""The commands that write a complex: ``generate`` and ``convert``."""

import sys
import tempfile
from argparse import Namespace
from pathlib import Path

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.commands.info import sizes
from tnx_crosswalk.cli.output import Record, ResultTable
from tnx_crosswalk.cli.pictures import check_plot, save_picture
from tnx_crosswalk.cli.reading import load_with_report
from tnx_crosswalk.cli.saving import check_not_input
from tnx_crosswalk.readwrite.read import as_path
from tnx_crosswalk.readwrite.write import choose_writer
from tnx_crosswalk.readwrite.writing.exact import written_cells


def generate(call: Call) -> ResultTable | Record | None:
    """Grow a complex, and write or list it."""
    options = call.options
    check_plot(options.plot)
    if options.destination:
        choose_writer(as_path(options.destination), options.to)
    elif options.to:
        raise cw.InvalidInputError(
            "--to needs the name of a file to write. Put it after N."
        )

    K = cw.preferential_attachment_complex(
        options.n,
        options.p,
        attachments=options.attachments,
        attractiveness=options.attractiveness,
        degree=options.degree,
        initial=options.initial,
        seed=options.seed,
    )
    save_picture(options.plot, lambda ax: cw.draw_complex(K, seed=0, ax=ax))
    if options.destination:
        return _write(K, options)
    return ResultTable(["simplex"], [[cell] for cell in K.cells_at(written_cells(K))])


def convert(call: Call) -> Record | None:
    """Read a complex and write it again."""
    options = call.options
    choose_writer(as_path(options.destination), options.to)
    K, report = load_with_report(call)
    check_not_input(options.destination, options, report)
    return _write(K, options)


def _write(K: cw.IndexedComplex, options: Namespace) -> Record | None:
    if options.destination != "-":
        cw.write_complex(K, options.destination, format=options.to)
        return sizes(K)

    if options.output != "table":
        warn(
            "--output has no effect on the complex that is written. --to sets its format."
        )
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "complex")
        cw.write_complex(K, file, format=options.to)
        sys.stdout.buffer.write(file.read_bytes())
    return None
