"""The weights of HIF's incidences, which are those of single memberships.

The schema gives an incidence an optional "weight" and "attrs". HyperNetX writes both on
every incidence, with the weight 1 by default. XGI writes and reads neither.
"""

import math
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from tnx_crosswalk._utils.checks import as_float, brief, quote_option
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables import vocabulary
from tnx_crosswalk.tables.memberships import (
    differ,
    invalid_membership,
    unused_memberships,
)

_Incidence: TypeAlias = dict[str, Any]

#: What other libraries give an incidence that states no weight.
_DEFAULT_WEIGHT = 1


def read_memberships(
    source: Source, incidences: list[_Incidence], membership: Label
) -> list[list[float]]:
    """Return the weights that `membership` names: a list for each edge, as they first occur."""
    name = "weight" if membership is True else membership
    present = _attribute_names(incidences)
    if incidences and name not in present:
        remedy = "Leave the option out."
        if present:
            remedy = "Name one, as in " + advise(membership=present[0]) + "."
        raise source.error(
            quote_option("membership", membership)
            + f": no incidence has {brief(name)}. They have the attributes {brief(present)}. "
            + remedy
        )

    by_edge: dict[Label, list[float]] = {}
    for number, incidence in enumerate(incidences, 1):
        value = _value(incidence, name)
        weight = as_float(value)
        if not 0 < weight < math.inf:
            raise source.error(
                invalid_membership(incidence["node"], incidence["edge"], value),
                f"record {number} of 'incidences'",
            )
        by_edge.setdefault(incidence["edge"], []).append(weight)

    source.report.membership = name
    source.ignore("the incidences' attributes", (key for key in present if key != name))
    return list(by_edge.values())


def report_unused(
    source: Source, incidences: list[_Incidence], membership: Label, is_closed: bool
) -> None:
    """Warn of weights that differ, unless `membership` is False. Note all else."""
    present = _attribute_names(incidences)
    candidates = filter(vocabulary.is_membership, present) if membership is None else ()
    unused = next((name for name in candidates if _differ(incidences, name)), None)
    if unused is not None:
        what = f"the incidences' {unused!r}"
        source.warn(*unused_memberships(what, unused, is_closed))
        others = (name for name in present if name != unused)
        source.ignore("the incidences' attributes", others)
    elif present:
        source.ignore("the weights and attributes of single memberships")


def _attribute_names(incidences: list[_Incidence]) -> list[Label]:
    """List the attributes that any incidence has, with "weight" first."""
    has_weights = any("weight" in incidence for incidence in incidences)
    keys = chain.from_iterable(each["attrs"] for each in incidences if "attrs" in each)
    return list(dict.fromkeys(chain(["weight"] if has_weights else [], keys)))


def _value(incidence: _Incidence, name: Label, default: object = None) -> object:
    """Return an attribute. The field "weight" outranks one of that name in "attrs"."""
    if name == "weight" and "weight" in incidence:
        return incidence["weight"]
    return incidence.get("attrs", {}).get(name, default)


def _differ(incidences: list[_Incidence], name: Label) -> bool:
    values = (_value(incidence, name, _DEFAULT_WEIGHT) for incidence in incidences)
    return differ(np.fromiter(map(as_float, values), float))
