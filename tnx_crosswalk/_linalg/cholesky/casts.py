"""Casts that give a kernel's index one type, and that a type checker takes for `int`.

numba compiles a helper anew for each type of its arguments. It also tests a signed index for
being negative, and need not test an unsigned one.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

int64 = cast(Callable[[int], int], np.int64)
uint32 = cast(Callable[[int], int], np.uint32)
uint64 = cast(Callable[[int], int], np.uint64)
