"""What the user has said about a table."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from tnx_crosswalk._utils.checks import brief, check_integer, is_hashable
from tnx_crosswalk._utils.interop import plain
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.memberships import is_requested
from tnx_crosswalk.exceptions import InvalidInputError

ROWS, EDGES, ADJACENCY, INCIDENCE = LAYOUTS = (
    "rows",
    "edgelist",
    "adjacency",
    "incidence",
)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments that `from_table` and `read_complex` share."""

    format: str | None = None
    columns: Label | Iterable[Label] | slice | None = None
    group: Label | Iterable[Label] | None = None
    weight: Label | None = None
    membership: Label | None = None  # True stands for the input's own, False for none
    time: Label | None = None  # True stands for the column that is named as a time
    until: Label | None = None
    date_format: str | None = None
    split: str | None = None
    header: int | None = None
    text_ids: bool = False
    simplices_by_contract: bool = False  # the rows were passed to `as_complex`
    declares_weights: bool = False  # the file says that its third column holds weights
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        if self.header is not None:
            lines = int(self.header) if isinstance(self.header, bool) else self.header
            object.__setattr__(self, "header", check_integer(lines, "header"))
        if self.format in (ADJACENCY, INCIDENCE) and self.chooses_columns:
            raise InvalidInputError(
                mention(format=self.format)
                + " reads all columns as a matrix. Leave out "
                + mention("columns")
                + ", "
                + mention("group")
                + " and "
                + mention("split")
                + "."
            )
        object.__setattr__(self, "membership", plain(self.membership))
        if not is_hashable(self.membership):
            raise InvalidInputError(
                mention("membership")
                + " must be a column, an attribute, True or False, not "
                f"{brief(self.membership)}."
            )
        if not isinstance(self.split, str | None):
            raise InvalidInputError(
                mention("split")
                + f" must be the text between two members, such as ';', not {brief(self.split)}."
            )

    @property
    def chooses_columns(self) -> bool:
        """Whether the user has said which columns hold what."""
        return self.columns is not None or self.group is not None or bool(self.split)

    @property
    def takes_memberships(self) -> bool:
        """Whether the user asks for the weights of single memberships."""
        return is_requested(self.membership)

    @property
    def asks_for_entries(self) -> bool:
        """Whether ``membership=`` could mean weights without a name, such as a matrix's."""
        return self.membership is True or self.membership == "weight"

    def chosen(self) -> list[object]:
        """List the names and positions of all columns that the user has chosen."""
        keys: list[object] = []
        for given in self.columns, self.group, self.weight, self.time, self.until:
            if isinstance(given, Iterable) and is_several(given):
                keys.extend(given)
            elif given is not None:
                keys.append(given)
        if self.takes_memberships and self.membership is not True:
            keys.append(self.membership)
        return [key for key in keys if as_slice(key) is None]


def as_slice(key: object) -> slice | None:
    """Return the range of positions that a key such as ``"1:"`` or a slice stands for."""
    if isinstance(key, slice):
        return key
    match = re.fullmatch(r"(-?\d+)?:(-?\d+)?", key) if isinstance(key, str) else None
    if match is None:
        return None
    return slice(*(int(end) if end else None for end in match.groups()))


def is_several(given: object) -> bool:
    """Tell whether an option lists columns, and is not the name of one."""
    return isinstance(given, Iterable) and not isinstance(given, str)
