"""Type aliases."""

import random
from collections.abc import Callable, Hashable
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Simplex: TypeAlias = tuple[Hashable, ...]
Seed: TypeAlias = (
    int
    | np.integer
    | np.random.Generator
    | np.random.SeedSequence
    | np.random.RandomState
    | random.Random
    | ModuleType
    | None
)

# Open-ended on purpose: adapters add types at run time.
ComplexLike: TypeAlias = Any
SimplexLike: TypeAlias = Any
Teleport: TypeAlias = Any
#: A registered name, a function from the complex to its links, or a `Walk`.
WalkLike: TypeAlias = str | Callable[[Any], Any]
