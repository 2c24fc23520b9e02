"""Checks of scalar arguments."""

import difflib
import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np

from tnx_crosswalk._utils.types import Seed
from tnx_crosswalk.exceptions import InvalidInputError

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxtuple = _BRIEF.maxlist = 12


def brief(value: object) -> str:
    """Return a ``repr`` short enough for a message."""
    return _BRIEF.repr(value.item() if isinstance(value, np.generic) else value)


def is_number(value: object) -> bool:
    """Tell whether `value` is a real number, which a bool is not."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def as_float(value: Any) -> float:
    """Return a real number as a float, which is infinite if it is too large."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def check_integer(value: Any, name: str, least: int = 0) -> int:
    """Return `value` as an int of at least `least`."""
    if not (is_number(value) and isinstance(value, numbers.Integral)) or value < least:
        raise InvalidInputError(
            f"{name} must be an integer of at least {least}, not {brief(value)}."
        )
    return int(value)


def check_fraction(value: Any, name: str) -> float:
    """Return `value` as a float in [0, 1]."""
    if not is_number(value) or not 0 <= value <= 1:
        raise InvalidInputError(
            f"{name} must be a number from 0 to 1, not {brief(value)}."
        )
    return float(value)


def check_positive(value: Any, name: str) -> float:
    """Return `value` as a positive, finite float."""
    if not is_number(value) or not 0 < value < math.inf:
        raise InvalidInputError(
            f"{name} must be a positive number, not {brief(value)}."
        )
    return float(value)


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`; otherwise name the near matches."""
    if isinstance(value, str) and value in choices:
        return value
    near = difflib.get_close_matches(str(value), choices)
    hint = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
    raise InvalidInputError(
        f"Unknown {name} {brief(value)}.{hint} Choose from: {', '.join(choices)}."
    )


def as_generator(seed: Seed) -> np.random.Generator:
    """Return the random generator that `seed` stands for."""
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**32, size=4, dtype=np.uint32))
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed)
    if is_number(seed) and isinstance(seed, numbers.Integral) and seed >= 0:
        return np.random.default_rng(int(seed))
    raise InvalidInputError(
        "seed must be None, a non-negative integer, or a NumPy Generator, "
        f"SeedSequence or RandomState, not {brief(seed)}."
    )
