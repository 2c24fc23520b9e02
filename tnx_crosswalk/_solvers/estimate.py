"""The mean passage time between the first states, from a random trace estimate.

Only the diagonal of G is costly. For a vector z of random signs, z_j (Gz)_j has the
mean G_jj (Hutchinson's estimator). The constant vector, along which G is largest, is
projected out and handled exactly.
"""

import math

import numpy as np

from tnx_crosswalk._solvers.chain import Chain
from tnx_crosswalk._solvers.engine import Work
from tnx_crosswalk._solvers.identities import Identity, with_identity
from tnx_crosswalk._solvers.passage import mean_over_pairs
from tnx_crosswalk._solvers.reduction import WIDTH
from tnx_crosswalk._utils.arrays import dot
from tnx_crosswalk._utils.memory import require_memory
from tnx_crosswalk._utils.progress import bar
from tnx_crosswalk._utils.types import Array

_BATCH = 2 * WIDTH  # samples at a time, and the fewest whose spread is trusted
_AFFORDABLE = 4096  # samples that are drawn even where solving exactly takes fewer


def estimate_mean_over_pairs(
    chain: Chain, count: int, rtol: float, rng: np.random.Generator, method: str
) -> tuple[float, float, int]:
    """Sample until two standard errors are within `rtol`; return mean, error, samples.

    Where sampling would cost more than the exact mean, that is returned.
    """
    require_memory(32.0 * _BATCH * chain.n, "The estimate", "Lower max_dim.")
    x = np.zeros(chain.n)
    x[:count] = 1

    def task(identity: Identity) -> Array | None:
        engine = identity.engine
        slope, intercept, size = identity.sums(x, slice(count), True)
        rows = engine.solve(x)[:count] / count
        columns = engine.solve_left(x)[:count] / count if chain.jump_matrix else rows
        known = intercept.sum() + dot(slope, rows + columns - rows.mean())
        samples, b = np.empty(0), np.zeros((chain.n, _BATCH))
        with bar("Sampling", None, unit="samples") as advance:
            while True:
                z = rng.choice([-1.0, 1.0], (count, _BATCH))
                b[:count] = z - z.mean(axis=0)
                Gz = engine.solve_roughly(b, min(rtol, 0.01) / 1e3)[:count]
                drawn = np.einsum("j,jc,jc->c", slope, z, Gz - Gz.mean(axis=0))
                samples = np.append(samples, known + drawn)
                advance(_BATCH)
                needed = (2 * samples.std(ddof=1) / (rtol * samples.mean())) ** 2
                sound = size.sum() <= engine.amplification * samples.mean()
                if not (sound and needed <= max(count, _AFFORDABLE)):
                    return None
                if needed <= len(samples):
                    return samples / (count * (count - 1))

    samples = with_identity(chain, Work(2 + _BATCH // 8), method, task)
    if samples is None:
        return mean_over_pairs(chain, count, method), 0.0, 0
    stderr = samples.std(ddof=1) / math.sqrt(len(samples))
    return float(samples.mean()), float(stderr), len(samples)
