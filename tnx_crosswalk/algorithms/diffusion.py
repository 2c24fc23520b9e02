"""The spectrum of the walk's Laplacian, and the diffusion that it generates.

M is the transition matrix of the walk, without teleportation. The Laplacian I − M has its
eigenvalues λ in [0, 2], and exp(−t(I − M)) is the heat kernel at time t.
"""

import math
from collections.abc import Iterable

import numpy as np

from tnx_crosswalk._linalg.eigen.modes import right_modes
from tnx_crosswalk._linalg.eigen.spectrum import smallest_eigenvalues
from tnx_crosswalk._markov import heat
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._utils.arrays import indicator
from tnx_crosswalk._utils.checks import (
    as_float,
    as_generator,
    brief,
    check_integer,
    warn,
)
from tnx_crosswalk._utils.types import ComplexLike, FloatArray, Seed, WalkLike
from tnx_crosswalk.algorithms._common import disconnected_error
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.scores import Scores, scores_at
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.axes import Axis
from tnx_crosswalk.operators.states import start_of
from tnx_crosswalk.operators.walks import links_of
from tnx_crosswalk.registry import register_algorithm

#: Up to this many states the spectral dimension is promised to be exact, whatever sampling
#: would save. The whole spectrum then takes a few seconds.
_MAX_EXACT_STATES = 5000

#: Entries of an eigenvector whose magnitudes are relatively this close count as tied, so
#: that rounding cannot decide its sign.
_SIGN_TIE_RTOL = 1e-6


@register_algorithm(axes=[Axis("mode", over="count")])
def laplacian_spectrum(
    X: ComplexLike,
    k: int | None = None,
    *,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> FloatArray:
    """Return the smallest eigenvalues of the random-walk Laplacian I − M.

    M is the transition matrix of the walk. The symmetric normalised Laplacian has the same
    eigenvalues. There is one 0 for each connected component. Each value has a relative error of
    at most 1e-8, or an absolute error of at most 1e-15.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    k : int, optional
        The number of eigenvalues. The default is all of them, which is limited to
        components of up to 20,000 states.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    numpy.ndarray
        The eigenvalues in ascending order, repeated by multiplicity. They lie in [0, 2].

    Raises
    ------
    InvalidInputError
        If `k` exceeds the number of states.
    TooLargeError
        If computing `k` eigenvalues would not fit in memory.

    See Also
    --------
    spectral_gap, spectral_communities, diffusion_embedding

    References
    ----------
    F. R. K. Chung, *Spectral Graph Theory*, AMS, 1997.

    Examples
    --------
    >>> cw.laplacian_spectrum(nx.cycle_graph(6), 5, walk="graph").round(9)
    array([0. , 0.5, 0.5, 1.5, 1.5])
    """
    links = links_of(X, walk, "laplacian_spectrum")
    k = links.n if k is None else _check_mode_count(k, links.n, links.n)
    with solving(method, progress):
        return smallest_eigenvalues(links, k, method)


@register_algorithm(cells={"start": "one"})
def diffuse(
    X: ComplexLike,
    start: object,
    time: float,
    *,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Return the distribution p exp(−t(I − M)) of a continuous-time random walk at time t.

    The walker starts from the distribution p and steps at rate 1, by the transition matrix M.
    Unlike `evolve`, this converges even if the walk has period 2.

    The cost is of the order of √t products with M, and the absolute error of each entry is
    about 1e-14. For t above 10⁶ the error may be up to 1e-7, and the result comes from the
    slowest eigenvectors if that is quicker.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    start : simplex or weights
        Where the walker starts, as in `evolve`. Weights are scaled to sum to 1.
    time : float
        The time t, which must not be negative.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    method, progress
        The solver and the progress display; see `explorability`. The solver is used only
        for t above 10⁶.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Scores
        A distribution over the walk's states.

    See Also
    --------
    evolve, diffusion_embedding, spectral_dimension

    References
    ----------
    N. Masuda, M. A. Porter and R. Lambiotte, *Random walks and diffusion on networks*,
    Phys. Rep. 716, 2017.

    Examples
    --------
    >>> round(cw.diffuse([[0, 1, 2], [2, 3]], 0, 2)[0, 1, 2], 7)
    0.1224885
    """
    time = _check_time(time, "time")
    links = links_of(X, walk, "diffuse")
    initial = start_of(X, links.span, start)
    if isinstance(initial, int):
        initial = indicator(links.n, np.array([initial]))

    with solving(method, progress, reproducible=True):
        distribution = heat.flow(links, initial, time, method)
    return scores_at(X, links.span.start, distribution)


@register_algorithm(axes=[Axis("cell"), Axis("mode", over="count", start=1)])
def diffusion_embedding(
    X: ComplexLike,
    k: int,
    *,
    time: float = 0,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> FloatArray:
    """Return the diffusion map: `k` coordinates for each state.

    Euclidean distances between the rows approximate diffusion distances, which compare the
    distributions that `diffuse` gives from two states.

    Each column is exp(−tλ)ψ, where λ is one of the `k` smallest non-zero eigenvalues of the
    Laplacian I − M, and ψ is its right eigenvector. ψ is scaled so that Σ π_i ψ_i² = 1 for the
    stationary distribution π. Its sign makes its entry of largest magnitude positive, or the
    first of several that agree to six digits. For a repeated eigenvalue the columns are an
    arbitrary basis, which is the same in every run with the same `method`.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    k : int
        The number of coordinates, less than the number of states.
    time : float, default 0
        The time t, which must not be negative. A longer time shrinks the faster modes.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    numpy.ndarray
        Indexed by ``[state, k]``, with the states in the order of the complex.

    Raises
    ------
    DisconnectedError
        If the walk has several components.
    ConvergenceError
        If the weights are so uneven that a column may be off by 1e-8 of its largest entry.

    See Also
    --------
    laplacian_spectrum, spectral_communities, diffuse

    References
    ----------
    R. R. Coifman and S. Lafon, *Diffusion maps*, Appl. Comput. Harmon. Anal. 21, 2006.

    Examples
    --------
    >>> cw.diffusion_embedding(nx.path_graph(4), 1, walk="graph").round(3).ravel()
    array([ 1.414,  0.707, -0.707, -1.414])
    """
    time = _check_time(time, "time")
    links = links_of(X, walk, "diffusion_embedding")
    k = _check_mode_count(k, links.n - 1, links.n)
    if links.n_components > 1:
        raise disconnected_error(X, links, "heat does not flow between all states")

    with solving(method, progress, reproducible=True):
        eigenvalues, eigenvectors = right_modes(links, k, method)
    for column, eigenvalue in zip(eigenvectors.T, eigenvalues, strict=True):
        column *= _sign_of_largest(column) * math.exp(-time * float(eigenvalue))
    # Adding zero turns −0.0 into 0.0.
    return np.add(eigenvectors, 0.0, order="C")


@register_algorithm(
    axes=[Axis("time", over="values", argument="times")], value="dimension"
)
def spectral_dimension(
    X: ComplexLike,
    times: float | Iterable[float],
    *,
    samples: int | None = None,
    seed: Seed = None,
    walk: WalkLike = "adjacent",
    progress: bool | None = None,
    weight: Weight = None,
) -> FloatArray:
    """Return the running spectral dimension −2 d ln Z / d ln t at some times t.

    Z = Σ exp(−tλ) is the trace of the heat kernel, a sum over the `laplacian_spectrum`. On a
    mesh the result levels off at the dimension of the manifold. It falls to 0 once diffusion has
    reached equilibrium in each component.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    times : float, or list of float
        The times t, which must not be negative.
    samples : int, optional
        Estimate Z from this many random vectors. By default the result is exact up to 5,000
        states. A larger walk is sampled until the standard error is 0.5% of the dimension, or
        0.005 if that is larger, unless the exact result is quicker and needs at most 1 GB.
        A warning is issued if 1,024 samples are not enough.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    progress : bool, optional
        Whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    numpy.ndarray
        The dimension at each time.

    See Also
    --------
    laplacian_spectrum, diffuse, return_probabilities

    References
    ----------
    J. Ambjørn, J. Jurkiewicz and R. Loll, *Spectral Dimension of the Universe*,
    Phys. Rev. Lett. 95, 2005.

    Examples
    --------
    >>> cw.spectral_dimension(nx.cycle_graph(500), [100]).round(4)
    array([1.0025])
    """
    time_points = _check_times(times)
    if samples is not None:
        samples = check_integer(samples, "samples", 1)
    links = links_of(X, walk, "spectral_dimension")
    rng = as_generator(seed)
    if links.n == 0:
        raise InvalidInputError("The spectral dimension needs at least one state.")
    if len(time_points) == 0 or len(links) == 0:
        return np.zeros(len(time_points))

    with solving(progress=progress):
        if samples is None and links.n <= _MAX_EXACT_STATES:
            return heat.exact_dimension(links, time_points)
        dimensions, errors = heat.sampled_dimension(links, time_points, samples, rng)
    if samples is None:
        _warn_if_imprecise(time_points, dimensions, errors)
    return dimensions


def _warn_if_imprecise(
    times: FloatArray, dimensions: FloatArray, errors: FloatArray
) -> None:
    """Warn if a sampled dimension has a larger standard error than sampling aims for."""
    relative_errors = errors / np.maximum(dimensions, 1)
    if relative_errors.max() > heat.PRECISION:
        worst = relative_errors.argmax()
        warn(
            f"At t={times[worst]:g} the spectral dimension is {dimensions[worst]:.3f} ± "
            f"{errors[worst]:.3f}, as few modes are left. For less error, pass more than "
            "1,024 as samples."
        )


def _sign_of_largest(vector: FloatArray) -> float:
    """Return the sign of the first entry that ties for the largest magnitude."""
    magnitudes = np.abs(vector)
    is_largest = magnitudes >= (1 - _SIGN_TIE_RTOL) * magnitudes.max()
    return np.sign(vector[np.argmax(is_largest)])


def _check_times(times: object) -> FloatArray:
    """Return one time, or several, as an array."""
    if np.iterable(times) and not isinstance(times, str):
        return np.array([_check_time(time, "Each of the times") for time in times])
    return np.array([_check_time(times, "Each of the times")])


def _check_time(time: object, name: str) -> float:
    value = as_float(time)
    if not 0 <= value < math.inf:
        raise InvalidInputError(
            f"{name} must be a finite number that is not negative, not {brief(time)}."
        )
    return value


def _check_mode_count(k: int, maximum: int, n_states: int) -> int:
    """Return the number of eigenvalues `k`, which must be from 1 to `maximum`."""
    k = check_integer(k, "k", 1)
    if k > maximum:
        advice = (
            f"Take at most {maximum:,}."
            if maximum > 0
            else "It needs a larger complex."
        )
        raise InvalidInputError(
            f"k={k} is too many for a walk of {n_states:,} state(s). {advice}"
        )
    return k
