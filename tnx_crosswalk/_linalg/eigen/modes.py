"""The walk's right eigenvectors ψ, each checked against the accuracy that is promised.

A residual r leaves an error of about r / g along a mode whose eigenvalue is g away. `refine`
bounds the errors along close modes, and `separate` those between slow ones. So the residual of
M itself need only rule out the rest, unless the refinement has fallen short.
"""

import numpy as np

from tnx_crosswalk._linalg.eigen.refinement import has_light_states
from tnx_crosswalk._linalg.eigen.separation import separate
from tnx_crosswalk._linalg.eigen.smallest import refined_eigenpairs
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import Array, BoolArray
from tnx_crosswalk.exceptions import ConvergenceError

#: The error that is promised, relative to the largest entry of a mode.
_MAX_ERROR = 1e-8
#: The promise holds for an eigenvalue that differs from all others by this share of itself.
_PROMISED_GAP = 0.01
#: A mode is *slow* if its eigenvalue is below this. Between two such modes, the residual that
#: the refinement accepts could hide more than the promised error.
_MAX_SLOW_RATE = 0.1


def right_modes(links: Links, count: int, method: str) -> tuple[Array, Array]:
    """Return the `count` least positive λ, and the right eigenvectors ψ with Σ π ψ² = 1."""
    rates, vectors, is_refined = refined_eigenpairs(links, count, method)
    modes = vectors * np.sqrt(links.degree.sum() / links.degree)[:, None]
    if not has_light_states(links):
        return rates, modes

    is_slow = rates < _MAX_SLOW_RATE
    modes[:, is_slow], traces = separate(links, modes[:, is_slow])

    residuals = np.abs(links.transitions @ modes - (1 - rates) * modes).max(axis=0)
    errors = residuals / np.abs(modes).max(axis=0) / _gaps(links.n, rates, is_refined)
    errors[is_slow] += traces
    if not (errors <= _MAX_ERROR).all():
        raise ConvergenceError(
            "The eigenvectors cannot be found accurately at the states of least "
            "degree. Even out the weights."
        )
    return rates, modes


def _gaps(n: int, rates: Array, is_refined: BoolArray) -> Array:
    """Return the gap that each mode's residual is divided by, to estimate its error."""
    # The eigenvalue after the last is unknown, so take the closest that the promise covers.
    last_gap = _PROMISED_GAP * rates[-1] if len(rates) < n - 1 else np.inf
    spacings = np.concatenate([[np.inf], np.diff(rates), [last_gap]])
    gaps = np.minimum(spacings[:-1], spacings[1:])

    # Modes that may mix must still be eigenvectors, to the promised number of digits.
    may_mix = gaps < _PROMISED_GAP * rates
    gaps[is_refined] = np.maximum(gaps[is_refined], _MAX_SLOW_RATE)
    gaps[may_mix] = 1
    return np.minimum(gaps, 1)
