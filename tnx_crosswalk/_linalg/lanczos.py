"""The leading eigenpairs of a symmetric operator, by block Lanczos with thick restarts.

One vector finds only one copy of a repeated eigenvalue, and symmetric complexes have
many. A block finds as many copies as it has vectors (Golub and Underwood, 1977; Wu and Simon,
SIAM J. Matrix Anal. Appl. 22, 2000).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._utils.types import Array

#: Multiplies each row of a block by the operator.
Operator = Callable[[Array], Array]


class Ritz(NamedTuple):
    """Approximate eigenvalues, descending, their residual norms, and their vectors."""

    values: Array
    residuals: Array
    vectors: Callable[[], Array]  # as rows; valid until the next step
    steps: int


def basis_size(width: int) -> int:
    """Return how many vectors the method holds for a block of this width."""
    return max(6 * width, 24)


def iterate(
    apply: Operator, known: Array, width: int, rng: np.random.Generator
) -> Iterator[Ritz]:
    """Yield ever better pairs for ever, orthogonal to the orthonormal rows of `known`."""
    first, n = known.shape
    room = min(basis_size(width), n - first - width)
    basis, H = np.empty((first + room + width, n)), np.zeros((room, room))
    basis[:first], own = known, basis[first:]
    own[:width] = _orthonormal(rng.standard_normal((width, n)), known, rng)
    size = steps = 0
    while True:
        last, size, steps = slice(size, size + width), size + width, steps + 1
        image, held = apply(own[last]), basis[: first + size]
        overlap = image @ held.T
        image -= overlap @ held
        H[last, :size] = overlap[:, first:]
        own[size : size + width] = block = _orthonormal(image, held, rng)
        values, Y = np.linalg.eigh(H[:size, :size])
        values, Y = values[::-1], np.ascontiguousarray(Y.T[::-1])
        residuals = np.linalg.norm(Y[:width, last] @ (image @ block.T), axis=1)
        yield Ritz(
            values[:width],
            residuals,
            lambda Y=Y, size=size: Y[:width] @ own[:size],  # type: ignore[misc]
            steps,
        )
        if size + width > room:
            kept = max(width, (room - width) // 2)
            own[:kept] = Y[:kept] @ own[:size]
            own[kept : kept + width], size = block, kept
            H[:kept, :kept] = np.diag(values[:kept])


def _orthonormal(block: Array, held: Array, rng: np.random.Generator) -> Array:
    """Return rows that span `block`, orthogonal to `held`; random where it has no rank."""
    while True:
        block = _unit_rows(block)
        block -= (block @ held.T) @ held
        lengths = np.linalg.norm(block, axis=1)
        if lengths.min() > 0.9:
            return _unit_rows(block)
        lost = ~(lengths > 1e-8)
        block[lost] = rng.standard_normal(block[lost].shape)


def _unit_rows(block: Array) -> Array:
    if len(block) > 1:
        return np.ascontiguousarray(np.linalg.qr(block.T)[0].T)
    return block / (np.linalg.norm(block) or 1)
