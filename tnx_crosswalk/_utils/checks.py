"""Checks of scalar arguments."""

import difflib
import inspect
import math
import numbers
import random
import reprlib
import warnings
from collections.abc import Collection
from decimal import Decimal
from typing import Any

import numpy as np

from tnx_crosswalk._utils.interop import plain
from tnx_crosswalk.exceptions import InputWarning, InvalidInputError

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxtuple = _BRIEF.maxlist = 12


def brief(value: object) -> str:
    """Return a ``repr`` short enough for a message."""
    return _BRIEF.repr(plain(value) if isinstance(value, np.generic) else value)


def warn(message: str) -> str:
    """Warn of an input, at the caller's own line however deep we are; return `message`."""
    frame: Any = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("tnx_crosswalk."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
    return message


def is_number(value: object) -> bool:
    """Tell whether `value` is a real number of any library, which a bool is not."""
    value = plain(value)
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def is_integer(value: object) -> bool:
    """Tell whether `value` is an integer of any library, which a bool is not."""
    if type(value) is int:
        return True
    return is_number(value) and isinstance(plain(value), numbers.Integral)


def is_hashable(value: object) -> bool:
    """Tell whether `value`, with all that it holds, can be hashed."""
    try:
        hash(value)
    except TypeError:
        return False
    return True


def as_float(value: Any) -> float:
    """Return a number as a float, infinite if too large; NaN for anything else."""
    try:
        return float(plain(value)) if is_number(value) else math.nan
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    except ValueError:  # a signalling NaN
        return math.nan


def check_integer(value: Any, name: str, least: int = 0) -> int:
    """Return `value` as an int of at least `least`."""
    if not is_integer(value) or plain(value) < least:
        raise InvalidInputError(
            f"{name} must be an integer of at least {least}, not {brief(value)}."
        )
    return int(plain(value))


def check_fraction(value: Any, name: str) -> float:
    """Return `value` as a float in [0, 1]."""
    if not 0 <= as_float(value) <= 1:
        raise InvalidInputError(
            f"{name} must be a number from 0 to 1, not {brief(value)}."
        )
    return as_float(value)


def check_positive(value: Any, name: str) -> float:
    """Return `value` as a positive, finite float."""
    if not 0 < as_float(value) < math.inf:
        raise InvalidInputError(
            f"{name} must be a positive number, not {brief(value)}."
        )
    return as_float(value)


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`; otherwise name the near matches."""
    if isinstance(value, str) and value in choices:
        return value
    near = difflib.get_close_matches(str(value), choices)
    hint = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
    raise InvalidInputError(
        f"Unknown {name} {brief(value)}.{hint} Choose from: {', '.join(choices)}."
    )


def as_generator(seed: Any) -> np.random.Generator:
    """Return the random generator that `seed` stands for."""
    if seed is random or isinstance(seed, random.Random):
        return np.random.default_rng(seed.getrandbits(64))
    if seed is np.random or isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**32, size=4, dtype=np.uint32))
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed)
    if is_integer(seed) and plain(seed) >= 0:
        return np.random.default_rng(plain(seed))
    raise InvalidInputError(
        "seed must be None, a non-negative integer, a random.Random, or a NumPy Generator, "
        f"SeedSequence or RandomState, not {brief(seed)}."
    )
