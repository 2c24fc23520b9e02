"""Running a command, and saying what went wrong in the command line's own terms."""

import contextlib
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from tnx_crosswalk.cli.parser import PROGRAM, build_parser

_ARGUMENTS = "format|weight|header|delimiter|encoding|comments|method|walk|density|by"
#: From the library's words to the flags, in the order in which they are replaced.
_FLAGS = {
    r"\btext_ids=True": "--text-ids",
    r"(?<=Use )format='hif'": "--to hif",
    r"\bformat=(?='rows', 'hif')": "--to ",
    rf"\b({_ARGUMENTS})=(?:'(\w+)'|(?=['\d]))": r"--\1 \2",
    rf"\b({_ARGUMENTS})=(?=[.,])": r"--\1",
    r"\bmax_simplices=": "--max-simplices ",
    r"\b(max|largest|node)_(dim|simplices|component|names)\b": r"--\1-\2",
    r"\balpha < 1": "--alpha below 1",
    r"\bestimate_explorability\b": "'explore --estimate'",
    r"^Unknown (walk|format) ": r"Unknown --\1 ",
    r"^(p|rtol|delimiter) must": r"--\1 must",
    r" as initial\b": " with --initial",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    parser = build_parser()
    options, extra = parser.parse_known_args(arguments)
    # argparse has closed the list of positionals before it meets one after a flag.
    if (
        options.command == "generate"
        and not options.destination
        and len(extra) == 1
        and not extra[0].startswith("-")
    ):
        options.destination = extra.pop()
    if options.command == "run" and all(re.match(r"\w+=", each) for each in extra):
        options.param += extra
    elif extra:
        hint = (
            "; give an algorithm's arguments as --param KEY=VALUE"
            if options.command == "run"
            else ""
        )
        parser.error(f"unrecognized arguments: {' '.join(extra)}{hint}")
    try:
        return _run(options)
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        say(
            f"error: {error.filename}: {error.strerror}."
            if error.filename
            else f"error: {error}"
        )
    except MemoryError:
        say("error: out of memory. Lower --max-dim.")
    return 1


def _run(options: Any) -> int:
    from tnx_crosswalk._utils.progress import showing
    from tnx_crosswalk.cli import commands, output
    from tnx_crosswalk.exceptions import CrosswalkError

    try:
        with _messages_to_stderr(options.verbose), showing(options.progress):
            output.show(getattr(commands, options.command)(options), options.output)
    except CrosswalkError as error:
        say(f"error: {in_flags(str(error))}")
        return 1
    return 0


@contextlib.contextmanager
def _messages_to_stderr(verbose: bool) -> Iterator[None]:
    logger, handler = logging.getLogger("tnx_crosswalk"), logging.StreamHandler()
    level = logger.level
    if verbose:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(
                f"warning: {in_flags(str(message))}"
            )
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def in_flags(message: str) -> str:
    """Reword a message of the library so that it names flags, not arguments."""
    for words, flag in _FLAGS.items():
        message = re.sub(words, flag, message)
    return message


def say(message: str) -> None:
    """Write one line to standard error."""
    print(f"{PROGRAM}: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """Spell out the characters that would break a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
