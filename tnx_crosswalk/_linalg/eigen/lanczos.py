"""The leading eigenpairs of a symmetric operator, by block Lanczos with thick restarts.

One vector finds only one copy of a repeated eigenvalue, and symmetric complexes have
many. A block finds as many copies as it has vectors (Golub and Underwood, 1977; Wu and Simon,
SIAM J. Matrix Anal. Appl. 22, 2000).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dgemm

from tnx_crosswalk._utils.types import Array

#: Multiplies each row of a block by the operator, into a new array.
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
    apply: Operator,
    known: Array,
    width: int,
    rng: np.random.Generator,
    start: Array | None = None,
) -> Iterator[Ritz]:
    """Yield ever better pairs for ever, orthogonal to the orthonormal rows of `known`."""
    first, n = known.shape
    room = min(basis_size(width), n - first - width)
    basis, H = np.empty((first + room + width, n)), np.zeros((room, room))
    basis[:first], own = known, basis[first:]
    start = rng.standard_normal((width, n)) if start is None else start
    own[:width] = _orthonormal(start, known, rng)
    size = steps = coupled = 0
    while True:
        last, size, steps = slice(size, size + width), size + width, steps + 1
        image, held = apply(own[last]), basis[: first + size]
        # Only rounding ties the image to older blocks, and that is taken out below.
        H[last, :size] = 0
        H[last, coupled:size] = overlap = image @ own[coupled:size].T
        image, coupled = less(image, overlap, own[coupled:size]), last.start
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
            own[kept : kept + width], size, coupled = block, kept, 0
            H[:kept, :kept] = np.diag(values[:kept])


def less(block: Array, shares: Array, rows: Array) -> Array:
    """Return ``block - shares @ rows``, in the place of `block` if it is in C order."""
    return dgemm(-1.0, rows.T, shares.T, 1.0, block.T, overwrite_c=True).T  # type: ignore[no-any-return]


def _orthonormal(block: Array, held: Array, rng: np.random.Generator) -> Array:
    """Return rows that span `block`, orthogonal to `held`; random where it has no rank."""
    while True:
        block = _unit_rows(block)
        block = less(block, block @ held.T, held)
        lengths = np.sqrt(np.einsum("ij,ij->i", block, block))
        if lengths.min() > 0.9:
            return _unit_rows(block)
        lost = ~(lengths > 1e-8)
        block[lost] = rng.standard_normal(block[lost].shape)


def _unit_rows(block: Array) -> Array:
    if len(block) > 1:
        # From the Gram matrix is five times as quick, where that is far from singular.
        gram = block @ block.T
        scale = 1 / np.sqrt(gram.diagonal() + np.finfo(float).tiny)
        values, vectors = np.linalg.eigh(gram * scale * scale[:, None])
        if values[0] > 1e-8:
            return (vectors / np.sqrt(values) @ vectors.T * scale) @ block
        return np.ascontiguousarray(np.linalg.qr(block.T)[0].T)
    return block / (np.linalg.norm(block) or 1)
