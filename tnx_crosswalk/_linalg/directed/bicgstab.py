"""BiCGSTAB (van der Vorst, SIAM J. Sci. Stat. Comput. 13, 1992) on one vector or a block.

A chain that is grounded at a few states has one tiny eigenvalue, about the inverse of the time to
the ground. It is deflated. Given a *mode* near its eigenvector, and a *test* vector near its left
one, each product loses the multiple of A·mode that makes it orthogonal to the test vector. The
solution gains the same multiple of the mode.

The iteration's own residual drifts from the true one, so `refinement` checks what it returns.
"""

import itertools
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.cg.block import ratio_or_zero
from tnx_crosswalk._linalg.directed import kernels
from tnx_crosswalk._linalg.directed.blocks import as_rows, zeros
from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian, Entries, Steps
from tnx_crosswalk._linalg.directed.preconditioners import Preconditioner
from tnx_crosswalk._runtime.threads import run_in_threads
from tnx_crosswalk._utils.types import FloatArray

#: The share of its largest norm so far below which a residual is rounding noise.
_ATTAINABLE_REDUCTION = 1e-14

#: The same, as a share of the solution's norm: somewhat less than rounding that leaves.
_NOISE = 1e-17

#: Iterations after which the residual is deflated again. Rounding brings back a part that no
#: deflated step can remove.
_DEFLATION_INTERVAL = 4

#: The least cosine that the stabilising step assumes between a residual and its image. A smaller
#: one would cost the next coefficients their digits (Sleijpen and van der Vorst, Numer.
#: Algorithms 10, 1995).
_MIN_COSINE = 0.7

#: The fewest entries at which a product is worth two threads.
_MIN_THREADED_ENTRIES = 2_000_000


class System(NamedTuple):
    """A or Aᵀ, with all that an iteration needs.

    Attributes
    ----------
    A : DirectedLaplacian
        The matrix.
    transposed : bool
        Whether the system is Aᵀx = b.
    preconditioner : Preconditioner
        An approximate inverse of A.
    mode, image, test : ndarray
        The deflated vector, its product with the matrix, and the test vector, which is scaled
        so that its product with the image is 1. All are 0 at the grounds.
    shadow : ndarray
        The shadow residual. A random one does not break down on a sparse right-hand side.
    """

    A: DirectedLaplacian
    transposed: bool
    preconditioner: Preconditioner
    mode: FloatArray
    image: FloatArray
    test: FloatArray
    shadow: FloatArray


class _Product:
    """Preconditions and multiplies blocks of one width, on two threads if `threaded`."""

    def __init__(self, system: System, width: int, threaded: bool) -> None:
        self._system = system
        walk, jumps = system.preconditioner.steps_left(system.transposed)
        self._shares = [[walk, jumps]]
        if threaded and walk.entries.size + jumps.entries.size >= _MIN_THREADED_ENTRIES:
            self._shares = _halves(walk, jumps)
            self._second_total = zeros(system.A.n, width)

    def multiply(self, x: FloatArray, z: FloatArray, out: FloatArray) -> FloatArray:
        """Set `z` to the preconditioned `x`, and `out` to Az. Return its product with `test`."""
        system = self._system
        system.preconditioner.apply(x, z, out, system.transposed)
        subtract = kernels.subtract_steps
        if system.transposed:
            subtract = kernels.subtract_transposed_steps

        def multiply_share(number: int, stop: threading.Event | None = None) -> None:
            total = as_rows(out)
            if number == 1:
                total = as_rows(self._second_total)
                total.fill(0)
            for entries, factors in self._shares[number]:
                subtract(tuple(entries), factors, as_rows(z), total)

        if len(self._shares) == 1:
            multiply_share(0)
        else:
            run_in_threads(multiply_share, range(2))
            out += self._second_total
        out[system.A.grounds] = 0
        return _weighted_sum(system.test, out)


def _weighted_sum(weights: FloatArray, block: FloatArray) -> FloatArray:
    sums = np.zeros((1, block.shape[1]))
    kernels.weighted_sum(weights, as_rows(block), as_rows(sums))
    return sums[0]


def _halves(walk: Steps, jumps: Steps) -> list[list[Steps]]:
    """Split the steps into two equal shares. That does not depend on the number of threads."""
    small, large = sorted([walk, jumps], key=lambda steps: steps.entries.size)
    tail, head, weights, both_ways = large.entries
    cut = (
        len(tail)
        * (large.entries.size - small.entries.size)
        // (2 * large.entries.size)
    )
    first = Entries(tail[:cut], head[:cut], weights[:cut], both_ways)
    second = Entries(tail[cut:], head[cut:], weights[cut:], both_ways)
    return [[small, Steps(first, large.factors)], [Steps(second, large.factors)]]


class Iteration:
    """A run of BiCGSTAB from 0, for the columns of `b`. It may use two threads if `threaded`.

    Attributes
    ----------
    residual : ndarray
        The residual that the recurrences imply.
    norms : ndarray
        Its Euclidean norm in each column.
    attainable : ndarray
        The norms below which further steps gain nothing.
    idle_products : int
        The products since one of the norms last fell to half of its previous low.
    """

    def __init__(self, system: System, b: FloatArray, threaded: bool) -> None:
        n, width = b.shape
        self._system = system
        self._product = _Product(system, width, threaded)
        self._y = zeros(n, width)
        self._z = zeros(n, width)
        self.residual = zeros(n, width)
        self.residual[:] = b

        # The multiple of the mode in the solution. It is large, and so is kept apart.
        self._level = np.zeros(width)
        self._deflate_residual()
        initial_norms = np.maximum(self.norms, np.sqrt(np.einsum("ic,ic->c", b, b)))
        self.attainable = _ATTAINABLE_REDUCTION * initial_norms
        self.idle_products = 0
        self._halved_norms = self.norms

    def solution(self) -> FloatArray:
        """Return the current solution as a new array."""
        x = self._system.mode[:, None] * self._level
        x += self._y
        return x

    def products(self, stop: threading.Event) -> Iterator[None]:
        """Iterate until `stop` is set, and yield after each product with the matrix."""
        r = self.residual
        p, v, t = (zeros(*r.shape) for _ in range(3))
        p[:] = r
        for count in itertools.count(1):
            if stop.is_set():
                return
            if count % _DEFLATION_INTERVAL == 0:
                self._deflate_residual()

            # The step of BiCG, along the direction p.
            rho = self._shadow_product
            level, (shadow_v, _, _) = self._multiply(p, v)
            alpha = ratio_or_zero(rho, shadow_v)
            self._advance(alpha, level, v)
            yield

            # The step along the residual, which makes it about as short as it can.
            level, (_, r_t, t_t) = self._multiply(r, t)
            least_r_t = _MIN_COSINE * self.norms * np.sqrt(t_t)
            omega = ratio_or_zero(
                np.copysign(np.maximum(np.abs(r_t), least_r_t), r_t), t_t
            )
            self._advance(omega, level, t)
            yield

            beta = ratio_or_zero(self._shadow_product * alpha, rho * omega)
            coefficients = np.stack([beta * self._is_running(), omega])
            kernels.update_direction(*map(as_rows, (coefficients, r, v, p)))

    def _deflate_residual(self) -> None:
        """Make the residual orthogonal to the test vector, by a step along the mode."""
        level = _weighted_sum(self._system.test, self.residual)
        self._level += level
        self._shadow_product, _, squares = self._deflate(self.residual, level)
        self.norms = np.sqrt(squares)

    def _is_running(self) -> FloatArray:
        """Mark the columns that can still gain. The others stand still, lest they break down."""
        return self.norms > self.attainable

    def _multiply(
        self, x: FloatArray, out: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Precondition `x`, and set `out` to its deflated product with the matrix.

        Return the multiple of the mode that was taken out, and the sums of `_deflate`.
        """
        level = self._product.multiply(x, self._z, out)
        return level, self._deflate(out, level)

    def _deflate(self, v: FloatArray, level: FloatArray) -> FloatArray:
        """Subtract `level` times the image from `v`, and return shadow·v, r·v and v·v."""
        system = self._system
        sums = np.zeros((3, len(level)))
        kernels.deflate(
            as_rows(level[None]),
            system.image,
            system.shadow,
            *map(as_rows, (self.residual, v, sums)),
        )
        return sums

    def _advance(self, length: FloatArray, level: FloatArray, v: FloatArray) -> None:
        """Move along the vector that was multiplied last, whose deflated product is `v`."""
        length = length * self._is_running()
        sums = np.zeros((3, len(length)))
        kernels.advance(
            *map(as_rows, (length[None], self._z, v)),
            self._system.shadow,
            *map(as_rows, (self._y, self.residual, sums)),
        )
        self._level -= length * level
        self._shadow_product = sums[0]
        self.norms = np.sqrt(sums[1])

        noise = np.maximum(
            _ATTAINABLE_REDUCTION * self.norms, _NOISE * np.sqrt(sums[2])
        )
        self.attainable = np.maximum(self.attainable, noise)
        has_halved = self.norms < self._halved_norms / 2
        self._halved_norms = np.where(has_halved, self.norms, self._halved_norms)
        self.idle_products = 0 if has_halved.any() else self.idle_products + 1
