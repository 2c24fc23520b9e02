"""Where an input comes from, and the report of how it was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.messages import Message, advise, as_keywords
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.exceptions import InvalidInputError

#: The number of a line, a place such as "row 3", or nothing for the whole.
Where = int | str | None

#: The warning for a file without data, in any format.
NO_ROWS = "the file holds no rows, so the complex is empty."


class Ambiguity(NamedTuple):
    """Another way to read the input, with the options that settle it."""

    text: str
    where: Where = None


@dataclass
class Report:
    """How an input was read.

    Attributes
    ----------
    format : str
        The format of a file.
    columns, group, weight, membership
        The columns that gave the nodes, the groups, the weights and those of memberships.
    skipped : list of str
        The lines and files that were passed over, in words.
    ignored : list
        The columns and attributes that had no effect.
    unused_weight : label or None
        The name of weights that were not asked for.
    notes : list of str
        The sentences that `Origin.note` has collected for the complex, each once.
    files : list of paths
        The files that were opened.
    roles : dict
        What each column of a table served for, by its name or position.
    delimiter : str
        What divides the cells of a text.
    """

    format: str = ""
    columns: list[Label] = field(default_factory=list)
    group: list[Label] = field(default_factory=list)
    weight: Label = None
    membership: Label = None
    skipped: list[str] = field(default_factory=list)
    ignored: list[Label] = field(default_factory=list)
    unused_weight: Label = None
    notes: list[str] = field(default_factory=list)
    files: list[PurePath] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    delimiter: str = ""

    def facts(self) -> dict[str, object]:
        """Return what there is to say, besides the notes."""
        facts = {
            "format": self.format,
            "node_columns": self.columns,
            "group_columns": self.group,
            "weight": self.weight,
            "membership": self.membership,
            "skipped": self.skipped,
            "ignored": self.ignored,
        }
        return {key: value for key, value in facts.items() if value not in (None, [])}

    def __str__(self) -> str:
        facts = self.facts().items()
        return ", ".join(f"{key.replace('_', ' ')} {value!r}" for key, value in facts)


@dataclass(eq=False, kw_only=True)
class Origin:
    """Where a table in memory sends its notes. `Source` does the same for a file."""

    report: Report = field(default_factory=Report)

    def advice(self, **options: object) -> Message:
        """Write options as they are passed to `from_table`."""
        return advise(f"from_table(X, {as_keywords(options)})", **options)

    def located(self, message: str, where: Where) -> str:
        """Put the place before a message."""
        place = f"{str(where).capitalize()} of the table" if where else "The table"
        return f"{place}: " + message

    def error(self, message: str, where: Where = None) -> InvalidInputError:
        """Return an error that names the place."""
        return InvalidInputError(self.located(message, where))

    def note(self, message: str, where: Where = None) -> None:
        """Add a sentence to the notes of the complex."""
        text = f"{place_of(where)}: " + message if where else message
        note = Message(text).capitalized()
        if note not in self.report.notes:
            self.report.notes.append(note)

    def warn(self, message: str, where: Where = None) -> None:
        """Note something that may change the result, and give an `InputWarning`."""
        self.note(message, where)
        warn(self.located(message, where))

    def offer_weights(self, name: Label) -> None:
        """Note that the weights called `name` were not used, and how to ask for them."""
        self.note(
            "the weights of groups or edges were ignored. "
            + advise(weight=name)
            + " takes them."
        )

    def skip(self, what: str) -> None:
        """Note that some lines or files were passed over."""
        self.report.skipped.append(what)
        self.note(f"skipped {what}.")

    def ignore(self, what: str, names: Iterable[Label] | None = None) -> None:
        """Note that `what`, or those of `what` with these `names`, had no effect."""
        if names is None:
            self.report.ignored.append(what)
            self.note(f"{what} were ignored.")
            return

        listed = list(names)
        if listed:
            self.report.ignored += listed
            self.note(f"{what} {listed} were ignored.")


def place_of(where: Where) -> str:
    """Put a place into words."""
    return where if isinstance(where, str) else f"line {where}"
