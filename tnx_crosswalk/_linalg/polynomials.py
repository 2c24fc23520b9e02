"""The Chebyshev recurrence, which serves every function of a walk's matrix."""

from collections.abc import Callable, Iterator

from tnx_crosswalk._utils.types import Array


def chebyshev_terms(twice: Callable[[Array], Array], x: Array) -> Iterator[Array]:
    """Yield T_k(A) x for k = 0, 1, ..., where `twice` returns 2Ax as a new array."""
    yield x
    older, x = x, twice(x) / 2
    while True:
        yield x
        new = twice(x)
        new -= older
        older, x = x, new
