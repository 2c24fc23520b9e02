"""The checks on a file that a command is to write, and the flag --save."""

import contextlib
import os
import sys
from argparse import Namespace

import tnx_crosswalk as cw
from tnx_crosswalk.readwrite.read import as_path
from tnx_crosswalk.readwrite.write import choose_writer
from tnx_crosswalk.tables.origin import Report

#: The formats that have no place for attributes.
_WITHOUT_ATTRIBUTES = ("rows", "atomlist")


def check_save(options: Namespace) -> None:
    """Refuse, before any work is done, a file of --save that could not hold the result."""
    if options.save is None:
        return
    writer = choose_writer(as_path(options.save), None)
    if writer.name in _WITHOUT_ATTRIBUTES:
        raise cw.InvalidInputError(
            f"--save {options.save} would be written as {writer.name}, which has no place "
            "for the result. End the name in .graphml, .gexf, .vtu or .json."
        )


def check_not_input(
    destination: str | None, options: Namespace, report: Report
) -> None:
    """Refuse to write over a file that the complex was read from."""
    if destination is None or destination == "-":
        return
    path = as_path(destination)
    if not path.is_file():
        return

    inputs = [os.stat(file) for file in report.files if os.path.isfile(file)]
    if options.file == "-":
        # Standard input may come from the destination, or may have no file behind it.
        with contextlib.suppress(OSError, ValueError):
            inputs.append(os.fstat(sys.stdin.fileno()))
    if any(os.path.samestat(path.stat(), status) for status in inputs):
        raise cw.InvalidInputError(
            f"{path} is the input, which would be lost. Name another file to write."
        )
