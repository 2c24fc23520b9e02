"""Checks of scalar arguments."""

import difflib
import inspect
import math
import numbers
import random
import reprlib
import warnings
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import cast

import numpy as np

from tnx_crosswalk._utils.interop import plain
from tnx_crosswalk._utils.messages import Message, mention
from tnx_crosswalk.exceptions import InputWarning, InvalidInputError

#: An error message lists at most this many attributes, to stay readable.
_MAX_LISTED_ATTRIBUTES = 12

#: The most characters of one value that a message quotes.
_MAX_QUOTED_CHARACTERS = 80

#: The most items of a tuple or a list that a message quotes.
_MAX_QUOTED_ITEMS = 12

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _MAX_QUOTED_CHARACTERS
_BRIEF.maxother = _MAX_QUOTED_CHARACTERS
_BRIEF.maxtuple = _MAX_QUOTED_ITEMS
_BRIEF.maxlist = _MAX_QUOTED_ITEMS


def brief(value: object) -> str:
    """Return a ``repr`` short enough for a message."""
    if isinstance(value, np.generic):
        value = plain(value)
    return _BRIEF.repr(value)


def quote_option(name: str, value: object) -> Message:
    """Return an option as the user has passed it, short enough for a message."""
    return mention(f"{name}={brief(value)}", **{name: value})


def warn(message: str) -> str:
    """Issue an `InputWarning` at the first caller outside the package; return `message`."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("tnx_crosswalk."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, InputWarning, stacklevel=level)
    return message


def listed_attributes(names: Iterable[object]) -> str:
    """List the distinct names of some attributes, for an error message."""
    texts = sorted(map(brief, set(names)))
    return ", ".join(texts[:_MAX_LISTED_ATTRIBUTES]) or "none"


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


def as_float(value: object) -> float:
    """Return a number as a float, infinite if too large; NaN for anything else."""
    try:
        if not is_number(value):
            return math.nan
        return float(plain(value))
    except OverflowError:
        return math.inf if plain(value) > 0 else -math.inf
    except ValueError:
        # Decimal's signalling NaN cannot be converted.
        return math.nan


def check_integer(value: object, name: str, least: int = 0) -> int:
    """Return `value` as an int of at least `least`."""
    if not is_integer(value) or plain(value) < least:
        raise InvalidInputError(
            mention(name)
            + f" must be an integer of at least {least}, not {brief(value)}."
        )
    return int(plain(value))


def check_fraction(value: object, name: str) -> float:
    """Return `value` as a float in [0, 1]."""
    number = as_float(value)
    if not 0 <= number <= 1:
        raise InvalidInputError(
            mention(name) + f" must be a number from 0 to 1, not {brief(value)}."
        )
    return number


def check_positive(value: object, name: str) -> float:
    """Return `value` as a positive, finite float."""
    number = as_float(value)
    if not 0 < number < math.inf:
        raise InvalidInputError(
            mention(name) + f" must be a positive number, not {brief(value)}."
        )
    return number


def check_choice(value: object, name: str, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`; otherwise name the near matches."""
    if isinstance(value, str) and value in choices:
        return value

    hint = ""
    near_matches = difflib.get_close_matches(str(value), choices)
    if near_matches:
        hint = f" Did you mean {' or '.join(map(repr, near_matches))}?"
    raise InvalidInputError(
        "Unknown "
        + mention(name)
        + f" {brief(value)}.{hint} Choose from: {', '.join(choices)}."
    )


def as_generator(seed: object) -> np.random.Generator:
    """Return the random generator that `seed` stands for.

    A NumPy `Generator` is returned itself. An older kind of generator, or the module that
    holds a global one, is advanced to seed a new one.
    """
    if seed is random:
        return np.random.default_rng(random.getrandbits(64))
    if isinstance(seed, random.Random):
        return np.random.default_rng(seed.getrandbits(64))
    if seed is np.random or isinstance(seed, np.random.RandomState):
        # The module has the methods of its global RandomState.
        state = cast(np.random.RandomState, seed)
        return np.random.default_rng(state.randint(2**32, size=4, dtype=np.uint32))
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed)
    if is_integer(seed) and plain(seed) >= 0:
        return np.random.default_rng(plain(seed))
    raise InvalidInputError(
        mention("seed")
        + " must be None, a non-negative integer, a random.Random, or a NumPy Generator, "
        f"SeedSequence or RandomState, not {brief(seed)}."
    )
