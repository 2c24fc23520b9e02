"""The heat kernel exp(−t(I − M)): diffusion, and the spectral dimension.

The *rates* λ are the eigenvalues of I − M, and its eigenvectors are the *modes*. Diffusion
is a series of some multiple of √t terms, from `heat_series`. After a long time few modes may
be left, and summing these is then quicker.

The spectral dimension is −2 d ln Z / d ln t, for the trace Z = Σ exp(−tλ). It comes from
all the rates, or from the series with the sampled traces of `traces`.
"""

import math

import numpy as np
from scipy.special import ive

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.eigen.smallest import eigenpair_seconds, smallest_eigenpairs
from tnx_crosswalk._linalg.eigen.spectrum import (
    smallest_eigenvalues,
    whole_spectrum_cost,
)
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._linalg.select import mode_budget, prefers_whole_spectrum
from tnx_crosswalk._markov.heat_series import (
    flow_by_series,
    series_length,
    series_seconds,
)
from tnx_crosswalk._markov.traces import TraceSampler
from tnx_crosswalk._runtime.memory import (
    MAX_SECONDS,
    fits,
    require_memory,
    require_time,
)
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.exceptions import ConvergenceError, TooLargeError

#: A term that has decayed by e to this power is lost in rounding beside 1.
_NEGLIGIBLE_DECAY = 37

#: Up to this time each entry is promised to about 1e-14, which only the series achieves.
#: So the promise, and not the cost, picks the route there.
_MAX_PRECISE_TIME = 1e6

#: The error that rounding may add to the series, up to that time and beyond it. Beyond it
#: 1e-7 is promised.
_PRECISE_TOLERANCE = 1e-14
_LATE_TOLERANCE = 1e-8

#: The factor by which the number of modes grows, while the last has not decayed.
_MODE_COUNT_GROWTH = 3

#: The time for which the series runs before the modes take over.
_SMOOTHING_TIME = 1000

#: The longest time for which Bessel's functions are accurate, and so is exp(−tλ) for a
#: rate with an absolute error of 1e-16.
_MAX_RESOLVED_TIME = 1e9

#: The absolute error of a rate that follows a much smaller one.
_RATE_ERROR = 1e-15

#: The most by which the scaling with √w may amplify the rounding in a mode. It leaves
#: half of a float's digits.
_MAX_MODE_AMPLIFICATION = 1e8

#: The number of samples that are drawn between two checks of the standard error.
_BATCH_SIZE = 32

#: The most samples that are drawn if the caller names no number.
_MAX_SAMPLES = 1024

#: A requested number of samples is cut to this, so that its cost can be computed.
_MAX_REQUESTED_SAMPLES = 2**62

#: Bytes for each link while sampling, to build and hold the normalised matrix.
_SAMPLING_BYTES_PER_LINK = 48

#: Bytes for each state while sampling, for the blocks of vectors in the recurrence.
_SAMPLING_BYTES_PER_STATE = 640

#: The standard error at which sampling ends, relative to the dimension or to 1.
PRECISION = 0.005


def flow(links: Links, p: FloatArray, time: float, method: str) -> FloatArray:
    """Return p exp(−t(I − M)). The error is absolute, and isolated states do not change."""
    linked = links.degree > 0
    if time == 0 or not p[linked].any():
        return p
    moving = np.where(linked, p, 0.0)

    # Uneven degrees amplify what is left out, by at most √(Σw / min w).
    unevenness = links.degree.sum() / links.degree[linked].min()
    decay = _NEGLIGIBLE_DECAY + math.log(unevenness) / 2
    if time <= _MAX_PRECISE_TIME:
        result = flow_by_series(links, moving, time, decay, _PRECISE_TOLERANCE)
    else:
        result = _late_flow(links, moving, time, decay, method)
    return np.where(linked, np.maximum(result, 0), p)


def _late_flow(
    links: Links, p: FloatArray, time: float, decay: float, method: str
) -> FloatArray:
    """Sum the slowest modes if they prove quicker than the series, and else the series."""
    # First move the heat off light states, where the modes would magnify their errors.
    p = flow_by_series(links, p, _SMOOTHING_TIME, decay, _LATE_TOLERANCE)
    time -= _SMOOTHING_TIME

    budget = mode_budget(series_seconds(links, time, decay, _LATE_TOLERANCE))
    try:
        result = _flow_by_modes(links, p, time, decay, method, budget)
    except (ConvergenceError, TooLargeError):
        if time > _MAX_RESOLVED_TIME or budget == math.inf:
            raise
        result = None

    if result is None:
        return flow_by_series(links, p, time, decay, _LATE_TOLERANCE)
    return result


def _flow_by_modes(
    links: Links, p: FloatArray, time: float, decay: float, method: str, budget: float
) -> FloatArray | None:
    """Sum the modes that have not yet decayed by e^−`decay`.

    Return None as soon as finding them is estimated to take over `budget` seconds in all.
    """
    result = np.zeros(links.n)
    for states, component in links.components():
        if not p[states].any():
            continue

        count = 1
        while True:
            if budget < math.inf:
                budget -= eigenpair_seconds(component, count, method, budget)
            if budget < 0:
                return None
            rates, modes = smallest_eigenpairs(component, count, method)
            _require_resolved(rates, time)
            if rates[-1] >= decay / time or count == component.n - 1:
                break
            count = min(_MODE_COUNT_GROWTH * count, component.n - 1)

        result[states] = _sum_modes(component, p[states], time, rates, modes)
    return result


def _sum_modes(
    links: Links, p: FloatArray, time: float, rates: FloatArray, modes: FloatArray
) -> FloatArray:
    """Return the part of the heat on connected `links` that is in equilibrium or in `modes`."""
    # The modes are those of the symmetric D^-½ W D^-½.
    root_degree = np.sqrt(links.degree)
    amplification = np.linalg.norm(p / root_degree) * root_degree.max()
    if amplification > _MAX_MODE_AMPLIFICATION:
        raise _too_uneven()
    amplitudes = np.exp(-time * rates) * (p / root_degree @ modes)
    stationary = p.sum() * links.degree / links.degree.sum()
    return stationary + root_degree * (modes @ amplitudes)


def _require_resolved(rates: FloatArray, time: float) -> None:
    """Refuse a `time` at which the error of the positive, ascending `rates` matters.

    The first has a small relative error, however tiny it is. The others may have only a
    small absolute one, so at a very long time they must have decayed for certain.
    """
    if time <= _MAX_RESOLVED_TIME or len(rates) < 2:
        return
    if rates[1] < _NEGLIGIBLE_DECAY / time + _RATE_ERROR:
        raise _too_uneven()


def _too_uneven() -> ConvergenceError:
    return ConvergenceError(
        "The slow modes span too many orders of magnitude to be found together. Even out the "
        "weights, or take a shorter time."
    )


def exact_dimension(
    links: Links, times: FloatArray, refine_tiny: bool = True
) -> FloatArray:
    """Return the spectral dimension 2t Σ λ exp(−tλ) / Z at each of the `times`.

    `refine_tiny` is as in `smallest_eigenvalues`.
    """
    require_memory(
        whole_spectrum_cost(links).bytes,
        f"The exact spectral dimension of {links.n:,} states",
        _sampling_advice(links, times),
    )
    rates = smallest_eigenvalues(links, links.n, "auto", refine_tiny)
    dimensions = np.empty(len(times))
    for position, time in enumerate(times):
        _require_resolved(rates[links.n_components :], time)
        weights = np.exp(-time * rates)
        dimensions[position] = time * (2 * rates @ weights / weights.sum())
    return dimensions


def sampled_dimension(
    links: Links, times: FloatArray, samples: int | None, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Estimate the spectral dimension at each of the `times`, with its standard error.

    If `samples` is None, sampling goes on until the errors are within `PRECISION`. But
    once the samples that are still needed would take longer than the whole spectrum, the
    exact dimension is returned, with errors of 0. That choice depends on the sizes alone.
    """
    longest = float(times.max())
    n_terms = _trace_length(links, longest)
    spectrum = whole_spectrum_cost(links)

    def is_exact_better(n_samples: int) -> bool:
        seconds = math.inf
        if longest <= _MAX_RESOLVED_TIME:
            seconds = _sampling_seconds(links, n_samples, n_terms)
        return samples is None and prefers_whole_spectrum(spectrum, seconds)

    def exact() -> tuple[FloatArray, FloatArray]:
        # Where samples would do, so do rates with an absolute error.
        refine_tiny = longest > _MAX_RESOLVED_TIME
        return exact_dimension(links, times, refine_tiny), np.zeros(len(times))

    if is_exact_better(_BATCH_SIZE):
        return exact()

    if longest > _MAX_RESOLVED_TIME:
        raise TooLargeError(
            f"The spectral dimension is sampled up to t={_MAX_RESOLVED_TIME:g}. "
            "Take shorter times."
        )
    if samples is not None:
        samples = min(samples, _MAX_REQUESTED_SAMPLES)
    _require_resources(links, times, samples, n_terms)

    coefficients = _trace_coefficients(times, n_terms)
    sampler = TraceSampler(links, n_terms)
    max_samples = _MAX_SAMPLES if samples is None else samples
    # Samples of −2t dZ/dt and of Z, for each time.
    drawn = np.empty((2, len(times), 0))
    with bar("Sampling", samples, unit="samples") as advance:
        while True:
            size = min(_BATCH_SIZE, max_samples - drawn.shape[2])
            batch = coefficients @ sampler.sample(size, rng)
            drawn = np.concatenate([drawn, batch], axis=2)
            advance(size)

            ratio, error = _ratio_of_means(drawn[0], drawn[1])
            dimension = np.maximum(ratio, 0)
            excess = (error / (PRECISION * np.maximum(dimension, 1))).max()
            n_drawn = drawn.shape[2]
            if n_drawn == max_samples or (samples is None and excess <= 1):
                return dimension, error

            # The standard error falls as the root of the number of samples.
            n_missing = min(max_samples, n_drawn * excess**2) - n_drawn
            if is_exact_better(math.ceil(n_missing)):
                return exact()


def _trace_length(links: Links, time: float) -> int:
    """Count the terms of the series that a sampled dimension needs at this `time`."""
    # An estimate needs only a quarter of the digits. But the trace adds up n errors,
    # and its derivative multiplies them by t.
    decay = _NEGLIGIBLE_DECAY / 4 + math.log(links.n) + math.log1p(time)
    return series_length(time, decay)


def _sampling_seconds(links: Links, samples: int, n_terms: int) -> float:
    return costs.sampled_traces(costs.Sizes(links.n, len(links)), samples, n_terms)


def _sampling_bytes(links: Links, n_times: int, samples: int, n_terms: int) -> float:
    floats_per_term = 4 * n_times + samples
    return (
        8.0 * n_terms * floats_per_term
        + _SAMPLING_BYTES_PER_LINK * len(links)
        + _SAMPLING_BYTES_PER_STATE * links.n
    )


def _sampling_advice(links: Links, times: FloatArray) -> str:
    """Return the advice to sample the dimension, with a number of samples that is affordable."""
    longest = float(times.max())
    n_terms = _trace_length(links, longest)
    if longest <= _MAX_RESOLVED_TIME:
        for samples in (_MAX_SAMPLES, _BATCH_SIZE):
            is_in_time = _sampling_seconds(links, samples, n_terms) <= MAX_SECONDS
            if is_in_time and fits(
                _sampling_bytes(links, len(times), samples, n_terms)
            ):
                return "Estimate it with " + advise(samples=samples) + "."
    return (
        memory_remedy(links) + " Or take shorter times, and estimate it from samples."
    )


def _require_resources(
    links: Links, times: FloatArray, samples: int | None, n_terms: int
) -> None:
    """Refuse to sample the dimension if that would take too much time or memory."""
    what = f"Sampling the spectral dimension up to t={float(times.max()):g}"
    min_samples = _BATCH_SIZE if samples is None else samples
    max_samples = _MAX_SAMPLES if samples is None else samples

    seconds = _sampling_seconds(links, min_samples, n_terms)
    require_time(seconds, what, "Take shorter times, or fewer samples.")

    require_memory(
        _sampling_bytes(links, len(times), max_samples, n_terms),
        what,
        memory_remedy(links) + " Or take shorter times.",
    )


def _trace_coefficients(times: FloatArray, n_terms: int) -> FloatArray:
    """Return the coefficients of tr T_k(M) in −2t dZ/dt and in Z, each by time and order."""
    # The orders run from −1 to `n_terms`, as I_k′ is the mean of I_k−1 and I_k+1.
    bessel = ive(np.abs(np.arange(-1, n_terms + 1)), times[:, None])
    of_trace = bessel[:, 1:-1]
    of_slope = 2 * times[:, None] * (of_trace - (bessel[:, :-2] + bessel[:, 2:]) / 2)
    coefficients = np.array([of_slope, of_trace])
    coefficients[..., 1:] *= 2
    return coefficients


def _ratio_of_means(
    numerators: FloatArray, denominators: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the ratio of the means of each row, and its standard error by the delta method."""
    n = numerators.shape[1]
    mean_denominator = denominators.mean(axis=1)
    ratio = numerators.mean(axis=1) / mean_denominator
    residuals = numerators - ratio[:, None] * denominators
    variance = np.square(residuals).sum(axis=1) / n / max(n - 1, 1)
    return ratio, np.sqrt(variance) / mean_denominator
