"""Sums of passage times over pairs of states, from a random estimate of a trace.

The sum
-------
By formula (3) of `formula`,

    Σ_ij x_i x_j T_ij = Σ_j x_j (slope_j G_jj + intercept_j).

Only the diagonal of G is costly. Its part of the sum is the trace of SGS, where S is
diagonal with S_jj = √(x_j slope_j). For a vector z of random signs, zᵀBz has the mean
tr B, and costs one solve (Hutchinson, Commun. Stat. Simul. Comput. 18, 1989).

Reducing the variance
---------------------
The variance of zᵀBz comes from the entries of B off its diagonal. Those of G share a
large constant, which depends on the ground. Let p = x / Σx and Π = I − p1ᵀ. Then ΠᵀGΠ
lacks that constant, and

    G_jj = (ΠᵀGΠ)_jj + (Gp)_j + (Gᵀp)_j − pᵀGp.

So only B = SΠᵀGΠS is sampled, and the other terms are computed exactly. If the samples
still scatter widely, a few eigenvectors dominate B. The images Bz of a batch nearly span
them, so the trace on that span is computed exactly too, and only its complement is
sampled (Hutch++; Meyer, Musco, Musco and Woodruff, SOSA 2021).

When to stop
------------
The samples can be as skewed as the square of a normal variable, and a few such samples
understate their spread. So there are at least 28 + 25g² of them, where g is their
skewness (Sugden, Smith and Jones, J. R. Stat. Soc. B 62, 2000). The standard error of n
samples is also widened, by the factor 1 + (4 + 3g²) / n. Sampling ends when two standard
errors are within the tolerance.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from tnx_crosswalk._linalg.engine import MIN_TOLERANCE, Work
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.formula import Identity
from tnx_crosswalk._markov.identities import with_identity
from tnx_crosswalk._markov.passage import kemeny, mean_over_pairs, with_uniform_jumps
from tnx_crosswalk._runtime.memory import fits, require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import dot, indicator
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: Samples are drawn in batches of this size, the fewest whose spread is trusted.
_BATCH_SIZE = 32

#: The most batches that are solved for together, before their spread is looked at again.
_MAX_BATCHES = 32

#: The most entries in the vectors that are solved for together, which bounds the memory.
_MAX_ENTRIES = 2**23

#: Bytes for each entry of a random vector: seven floats, with its image and temporaries.
_BYTES_PER_ENTRY = 56.0

#: Bytes for each state of the chain, for the vectors of the exact terms.
_BYTES_PER_STATE = 128

#: The most by which cancellation may amplify the error of a solve. Beyond this ratio of
#: the magnitude to the result, the sum is computed exactly.
_MAX_AMPLIFICATION = 1e3

#: The share of `rtol` that is left to the sampling. The rest covers the solves' error.
_SAMPLING_SHARE = 0.999

#: A looser `rtol` than this does not make the solves any rougher.
_MAX_RTOL_FOR_SOLVES = 0.01

#: Up to this many samples are drawn, even if the exact sum would take fewer solves.
_AFFORDABLE_SAMPLES = 4096

#: Deflation discards the samples so far and costs a batch of solves. So it is used only
#: if more samples than this would be needed without it.
_MAX_SAMPLES_WITHOUT_DEFLATION = 4 * _BATCH_SIZE

#: Deflation is also skipped up to this many states, of which its basis would span a
#: large part.
_MAX_STATES_WITHOUT_DEFLATION = 8 * _BATCH_SIZE

#: A way to draw samples. It takes the first three arguments of `_sample_trace`.
Sampler: TypeAlias = Callable[
    [Callable[[FloatArray], FloatArray], int, float], FloatArray | None
]


class SampledValue(NamedTuple):
    """An estimate, its standard error, and the number of samples, which is 0 if it is exact."""

    value: float
    stderr: float = 0.0
    samples: int = 0


class _SampleSpread(NamedTuple):
    """The standard error of a mean, relative to that mean, before and after widening."""

    plain_error: float
    widened_error: float
    squared_skewness: float


def estimate_mean_over_pairs(
    chain: Chain, among: IntArray, rtol: float, rng: np.random.Generator, method: str
) -> SampledValue:
    """Estimate ⟨T⟩ `among` some states, until two standard errors are within `rtol`.

    It is computed exactly if sampling would cost more, or would be unreliable.
    """
    sampler = partial(_sample_trace, rtol=rtol, rng=rng)
    estimate = sample_mean_over_pairs(chain, among, rtol, sampler, method)
    if estimate is None:
        return SampledValue(mean_over_pairs(chain, among, method))
    return estimate


def sample_mean_over_pairs(
    chain: Chain, among: IntArray, rtol: float, sampler: Sampler, method: str
) -> SampledValue | None:
    """Estimate ⟨T⟩ from the samples of `sampler`, with solves that are fine enough for `rtol`.

    Return None if it should be computed exactly.
    """
    n_pairs = len(among) * (len(among) - 1)
    weights = indicator(chain.n, among) / math.sqrt(n_pairs)
    return _estimate_paired_sum(chain, weights, among, 0, rtol, sampler, method)


def estimate_kemeny(
    chain: Chain, rtol: float, rng: np.random.Generator, method: str
) -> SampledValue:
    """Estimate Kemeny's constant, until two standard errors are within `rtol`.

    It is computed exactly if sampling would cost more, or would be unreliable.
    """
    uniform, offset = with_uniform_jumps(chain)
    states = np.arange(chain.n)
    sampler = partial(_sample_trace, rtol=rtol, rng=rng)
    estimate = _estimate_paired_sum(
        uniform, None, states, offset, rtol, sampler, method
    )
    if estimate is None:
        return SampledValue(kemeny(chain, method))
    return estimate


def _estimate_paired_sum(
    chain: Chain,
    weights: FloatArray | None,
    states: IntArray,
    offset: float,
    rtol: float,
    sampler: Sampler,
    method: str,
) -> SampledValue | None:
    """Estimate `offset` + Σ x_i x_j T_ij, or return None if it should be computed exactly.

    x is `weights`, or π if that is None. It must be 0 outside the `states`.
    """
    require_memory(
        _BYTES_PER_ENTRY * _BATCH_SIZE * len(states) + _BYTES_PER_STATE * chain.n,
        "The estimate",
        memory_remedy(None if chain.links.is_directed else chain.links),
    )
    if len(states) <= 1:
        return None

    # At α = 1 a sample is a quadratic form, whose error is the square of the solve's
    # if G is symmetric.
    safety_factor = 100 if chain.alpha == 1 and not chain.is_general else 1000
    tolerance = min(rtol, _MAX_RTOL_FOR_SOLVES) / safety_factor

    # A personalised walker's times depend on the smallest entries of a solution. The engine for
    # general chains gets those right at any tolerance.
    personalised = chain.alpha < 1 and chain.jump is not None and not chain.is_general
    error = MIN_TOLERANCE if personalised else tolerance / 10

    def task(identity: Identity) -> SampledValue | None:
        x = identity.equilibrium if weights is None else weights
        return _sample_paired_sum(identity, x, states, offset, tolerance, sampler)

    work = Work(solves=2, samples=2 * _BATCH_SIZE, error=error)
    among = None if weights is None else states
    return with_identity(chain, work, method, task, among)


def _sample_paired_sum(
    identity: Identity,
    x: FloatArray,
    states: IntArray,
    offset: float,
    tolerance: float,
    sampler: Sampler,
) -> SampledValue | None:
    """Split the sum into exact terms and tr B, and sample that with solves to `tolerance`."""
    engine = identity.engine
    slope, intercept, magnitude = identity.sums(x, states, paired=True)
    weights = x[states]
    total_weight = x.sum()
    p = weights / total_weight

    # Gp and Gᵀp.
    row_means = identity.potential(x, states) / total_weight
    column_means = identity.left_potential(x, states) / total_weight
    exact_part = offset + dot(
        weights, intercept + slope * (row_means + column_means - dot(p, row_means))
    )

    # The slopes may have overflowed, or all be 0 because every state is isolated.
    if not 0 < dot(weights, slope) < math.inf:
        return None
    scale = np.sqrt(weights * slope)[:, None]

    def multiply(z: FloatArray) -> FloatArray:
        """Return Bz = SΠᵀGΠSz."""
        z = scale * z
        z -= np.multiply.outer(p, z.sum(axis=0))
        z = engine.solve_roughly(states, z, tolerance)
        z -= np.einsum("j,jc", p, z)
        advance(z.shape[1])
        return np.multiply(scale, z, out=z)

    with bar("Sampling", None, unit="solves") as advance:
        samples = sampler(multiply, len(states), exact_part)
    if samples is None:
        return None

    mean = float(samples.mean())
    if not dot(weights, magnitude) <= _MAX_AMPLIFICATION * mean:
        return None

    # The error of the solves keeps the standard error above 0 even if all samples agree.
    # It is a bound, and so counts as two standard errors.
    solve_error = engine.rough_error(tolerance) / 2
    relative_error = math.hypot(_spread(samples).widened_error, solve_error)
    return SampledValue(mean, relative_error * mean, len(samples))


def _spread(samples: FloatArray) -> _SampleSpread:
    """Return the relative standard error of the mean of `samples`, and their skewness."""
    n = len(samples)
    deviations = samples / samples.mean() - 1
    standard_deviation = deviations.std(ddof=1)

    squared_skewness = 0.0
    if standard_deviation:
        squared_skewness = np.mean((deviations / standard_deviation) ** 3) ** 2

    plain_error = standard_deviation / math.sqrt(n)
    widened_error = plain_error * (1 + (4 + 3 * squared_skewness) / n)
    return _SampleSpread(plain_error, widened_error, squared_skewness)


def _sample_trace(
    multiply: Callable[[FloatArray], FloatArray],
    n: int,
    exact_part: float,
    rtol: float,
    rng: np.random.Generator,
) -> FloatArray | None:
    """Draw samples whose mean is `exact_part` + tr B, or None if too many are needed.

    `multiply` applies the `n` by `n` matrix B to the columns of its argument.
    """
    samples = np.empty(0)
    # Orthonormal columns, on whose span the trace is already in `exact_part`.
    basis = np.empty((n, 0))
    n_batches = 1
    while True:
        z = np.hstack(
            [rng.choice([-1.0, 1.0], (n, _BATCH_SIZE)) for _ in range(n_batches)]
        )
        z -= basis @ (basis.T @ z)
        image = multiply(z)
        samples = np.append(samples, exact_part + np.einsum("jc,jc->c", z, image))

        spread = _spread(samples)
        needed_for_skewness = 28 + 25 * spread.squared_skewness
        is_precise = 2 * spread.widened_error <= _SAMPLING_SHARE * rtol
        if is_precise and len(samples) >= needed_for_skewness:
            return samples

        # The standard error falls as the square root of the number of samples.
        needed_for_rtol = len(samples) * (2 * spread.plain_error / rtol) ** 2
        can_deflate = basis.size == 0 and n > _MAX_STATES_WITHOUT_DEFLATION
        if can_deflate and needed_for_rtol > _MAX_SAMPLES_WITHOUT_DEFLATION:
            basis = np.linalg.qr(image[:, -_BATCH_SIZE:])[0]
            exact_part += np.einsum("jc,jc", basis, multiply(basis))
            samples = np.empty(0)
            n_batches = 1
        elif needed_for_rtol <= max(n, _AFFORDABLE_SAMPLES):
            missing = max(needed_for_rtol, needed_for_skewness) - len(samples)
            n_batches = _next_batch_count(n, missing)
        else:
            # The exact diagonal takes at most n solves.
            return None


def _next_batch_count(n: int, missing: float) -> int:
    """Return how many batches to draw next, if `missing` more samples seem to be needed.

    Half of them are drawn at once, which gives many workers a share of the solves.
    """
    for_half = missing / 2 / _BATCH_SIZE
    for_memory = _MAX_ENTRIES / (n * _BATCH_SIZE)
    count = int(min(for_half, for_memory, _MAX_BATCHES))
    if count > 1 and fits(_BYTES_PER_ENTRY * count * _BATCH_SIZE * n):
        return count
    return 1
