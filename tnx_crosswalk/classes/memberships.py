"""The weights γ of single memberships, from what a source holds to checked numbers.

Every reader and adapter hands them over as `Memberships`, in the field of that name of its
`Rows`. `Rows.to_complex` then applies the same rules to all, through the functions here.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tnx_crosswalk._utils.arrays import run_starts_mask
from tnx_crosswalk._utils.checks import (
    as_float,
    brief,
    is_integer,
    listed_attributes,
    warn,
)
from tnx_crosswalk._utils.interop import is_missing, plain
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.metadata import AttributeTable, select_names
from tnx_crosswalk.exceptions import InvalidInputError


class Memberships(NamedTuple):
    """The weights that a source gives to single memberships. They have not been checked.

    Attributes
    ----------
    values : numpy.ndarray
        One for each entry of the rows' codes: numbers, or objects of any type. None and NaN
        stand for a missing one.
    option : object
        The value of ``membership=`` that selects them: a name, a column's position or True.
    """

    values: Array
    option: object = True

    @classmethod
    def of_values(
        cls, values: Sequence[object], option: object = True
    ) -> "Memberships":
        """Take a list of values of any types."""
        return cls(np.fromiter(values, object, len(values)), option)

    @classmethod
    def of_records(
        cls, records: Sequence[Mapping[Any, object]], membership: object
    ) -> "Memberships":
        """Take from each membership's attributes the one that ``membership=`` names.

        By default that is "weight". One that is asked for and that no record has is refused.
        """
        name = attribute_name(membership)
        if is_requested(membership) and records:
            if not any(name in record for record in records):
                present = (key for record in records for key in record)
                raise missing_membership_attribute(membership, present)
            default = None
        else:
            # A source that states only the weights other than 1 still has some to warn of.
            default = 1
        return cls.of_values([record.get(name, default) for record in records], name)

    def at(self, entries: Array) -> "Memberships":
        """Keep some entries, given by their indices or by a mask."""
        return self._replace(values=self.values[entries])


class WeightedSets(NamedTuple):
    """Sorted rows without repeats, with the checked weight of each entry of `codes`."""

    codes: IntArray
    sizes: IntArray
    memberships: FloatArray
    notes: tuple[str, ...]


def check_membership(membership: object) -> str | int | bool | None:
    """Return the argument ``membership=``: None, True, False, a name or a column's position."""
    option = plain(membership)
    if option is None or isinstance(option, str | bool) or is_integer(option):
        return option  # type: ignore[no-any-return]
    raise InvalidInputError(
        mention("membership")
        + f" must be a name, such as 'weight', or True or False, not {brief(membership)}. "
        "A mapping from each group to {node: weight} is passed in place of the complex, with "
        + advise(close=False, membership=True)
        + "."
    )


def is_requested(membership: object) -> bool:
    """Tell whether ``membership=`` asks for weights. The column at position 0 does."""
    return membership is not None and membership is not False


def attribute_name(membership: object) -> object:
    """Return the attribute that ``membership=`` names, which by default is "weight"."""
    return (
        "weight" if membership is None or isinstance(membership, bool) else membership
    )


def missing_membership_attribute(
    membership: object, present: Iterable[object]
) -> InvalidInputError:
    """Return the error for an attribute of memberships that is not among those `present`."""
    return InvalidInputError(
        mention(membership=membership)
        + f": no membership has the attribute {attribute_name(membership)!r}. Those "
        f"present: {listed_attributes(present)}."
    )


def closed_error(membership: object) -> InvalidInputError:
    """Return the error for weights of memberships in a complex whose cells have faces."""
    return InvalidInputError(
        mention(membership=membership)
        + " needs a hypergraph, since the faces of a closed complex have no weights of "
        "memberships. Keep the groups whole with " + advise(close=False) + "."
    )


def no_memberships_error(membership: object) -> InvalidInputError:
    """Return the error for a source that has no weights of memberships."""
    return InvalidInputError(
        mention(membership=membership)
        + ": this input has no weights of single memberships. Leave the option out, or "
        "use an input that has them, with "
        + mention(close=False)
        + ": a table with a line for each membership, an incidence matrix, HIF, a "
        "hypergraph of HyperNetX or hypergraphx, or a mapping from each group to "
        "{node: weight}."
    )


def warn_of_unused(memberships: Memberships | None, *, closed: bool) -> list[str]:
    """Warn if weights that are not used would change a walk, and return the notes to keep."""
    if memberships is None:
        return []
    numbers = _as_floats(memberships.values)
    are_alike = (numbers == numbers[:1]).all() or np.isnan(numbers).all()
    if are_alike:
        return []

    options = {"close": False} if closed else {}
    note = warn(
        "The weights of single memberships were ignored. To use them, make the complex with "
        + advise(**options, membership=memberships.option)
        + ". To confirm that they are not wanted, make it with "
        + advise(membership=False)
        + "."
    )
    return [note]


def weighted_sets(rows: AttributeTable, memberships: Memberships) -> WeightedSets:
    """Check the weights of the `rows`' entries, and sort each row with them.

    A node that a row lists several times gets the sum, with a warning.
    """
    owners = np.repeat(np.arange(len(rows.sizes)), rows.sizes)

    def describe(entry: int) -> str:
        [node] = rows.labels[rows.codes[[entry]]].tolist()
        return (
            f"the node {brief(node)} in {_group_text(rows, owners, int(owners[entry]))}"
        )

    numbers = _as_floats(memberships.values)
    is_valid = (numbers > 0) & (numbers < np.inf)
    if not is_valid.all():
        entry = int(is_valid.argmin())
        raise _invalid_membership(describe(entry), memberships.values[entry])

    keys = faces.key(owners, rows.codes)
    order = np.argsort(keys, kind="stable")
    is_first = run_starts_mask(keys[order])
    kept = order[is_first]
    totals = np.bincount(np.cumsum(is_first) - 1, numbers[order]).astype(float)
    if np.isinf(totals).any():
        raise InvalidInputError(
            f"The membership weights of {describe(kept[totals.argmax()])} add up to more "
            "than a float holds. Divide all of them by the same factor."
        )

    notes: tuple[str, ...] = ()
    repeats = order[~is_first]
    if len(repeats):
        note = warn(
            f"{len(repeats):,} membership(s) repeat an earlier one, such as that of "
            f"{describe(repeats[0])}. Their weights were added. To confirm this, list each "
            "once, with the sum."
        )
        notes = (note,)
    sizes = np.bincount(owners[kept], minlength=len(rows.sizes))
    return WeightedSets(rows.codes[kept], sizes, totals, notes)


def _as_floats(values: Array) -> FloatArray:
    """Return values of any type as floats, with NaN for what is not a number."""
    if values.dtype.kind in "iuf":
        return values.astype(float, copy=False)
    return np.fromiter(map(as_float, values), float, len(values))


def _group_text(rows: AttributeTable, owners: IntArray, row: int) -> str:
    """Name a group for a message: by its name, or else by its index and its members."""
    [name] = select_names(rows.names, np.array([row])) or [None]
    if name is not None:
        return f"the group {brief(name)}"
    members = tuple(rows.labels[rows.codes[owners == row]].tolist())
    return f"the group {row} (counted from 0), {brief(members)},"


def _invalid_membership(membership: str, value: object) -> InvalidInputError:
    value = plain(value)
    found = brief(value)
    if isinstance(value, float) and np.isnan(value):
        found = "missing or not a number"
    elif is_missing(value):
        found = "missing"
    return InvalidInputError(
        f"The membership weight of {membership} is {found}. It must be a positive, finite "
        "number: correct it, or take the node out of the group, as an entry of 0 does in an "
        "incidence matrix."
    )
