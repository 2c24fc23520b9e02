"""Eigenvectors that are accurate at every state, however small its degree.

Lanczos and LAPACK bound the Euclidean norm of the error of a vector v. But the walk's own
eigenvector is ψ = v / √π, for the stationary distribution π. So an entry of ψ may lose as many
digits as √π has leading zeros.

Here each entry of the residual r = Sv − θv is compared with its own scale. Where it is too
large, v gets the correction e that solves (θ − S)e = r, as in the method of Jacobi and Davidson
(Sleijpen and van der Vorst, SIAM J. Matrix Anal. Appl. 17, 1996). The correction is as small as
the error, so its own rounding does no harm.
"""

import numpy as np

from tnx_crosswalk._linalg.eigen.lanczos import Operator
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import Array, BoolArray

#: A state is *light* if the mean degree is over this multiple of its own. If none is, the
#: division by √π magnifies no error more than four times as much as on a regular graph.
_MAX_EVEN_DEGREE_RATIO = 16

#: The multiple of its bound up to which a residual is accepted. A correction aims at the bound
#: itself, so that one is usually enough.
_ACCEPTED_EXCESS = 4
#: The most corrections. Each gains six digits or more, and √π has at most about 55 zeros.
_MAX_CORRECTIONS = 12
#: A correction that leaves more than this share of the residual has met with rounding errors.
_MAX_SHARE_LEFT = 0.5
#: The reduction of the residual after which it is computed afresh.
_MAX_REDUCTION = 1e-6
#: The most steps for one correction. They suffice for a relative gap of about 1e-4.
_MAX_STEPS = 1000
#: Vectors whose eigenvalues are relatively closer than this are not corrected by each other,
#: since the division by their gap would magnify rounding.
_MIN_RELATIVE_GAP = 1e-5
#: The most vectors that are corrected at a time, which bounds the memory.
_BATCH_SIZE = 64


def has_light_states(links: Links) -> bool:
    """Tell whether some degree is so small that eigenvectors need refining."""
    return bool(links.degree.mean() > _MAX_EVEN_DEGREE_RATIO * links.degree.min())


def refine(
    apply: Operator, values: Array, vectors: Array, locked: Array, bounds: Array
) -> tuple[Array, BoolArray]:
    """Return eigenvectors whose residuals are small beside the scale of each entry.

    Rounding may prevent that. So also mark the vectors whose residual is small at least beside
    their largest entry of ψ.

    Parameters
    ----------
    apply : callable
        The symmetric operator S.
    values, vectors : ndarray
        Its largest eigenvalues apart from those of `locked`, and their vectors as rows.
    locked : ndarray
        Eigenvectors that stay as they are. The first is √π.
    bounds : ndarray
        For each vector, the residual that an entry of ψ may have if its size is about 1. A
        larger entry may have more, in proportion.
    """
    known = np.vstack([locked, vectors])
    vectors = known[len(locked) :]
    is_refined = np.zeros(len(values), bool)

    for first in range(0, len(values), _BATCH_SIZE):
        rows = np.arange(first, min(first + _BATCH_SIZE, len(values)))
        previous = np.full(len(rows), np.inf)
        for n_corrections in range(_MAX_CORRECTIONS + 1):
            batch = vectors[rows]
            residuals = apply(batch) - values[rows, None] * batch
            allowed = bounds[rows, None] * (locked[0] + np.abs(batch))
            largest_residual = (np.abs(residuals) / locked[0]).max(axis=1)
            largest_allowed = (allowed / locked[0]).max(axis=1)
            is_refined[rows] = largest_residual <= _ACCEPTED_EXCESS * largest_allowed

            is_too_large = np.abs(residuals) > _ACCEPTED_EXCESS * allowed
            excess = np.linalg.norm(residuals * is_too_large, axis=1)
            is_improving = (excess > 0) & (excess < _MAX_SHARE_LEFT * previous)
            if n_corrections == _MAX_CORRECTIONS or not is_improving.any():
                break
            rows = rows[is_improving]
            previous = excess[is_improving]
            residuals = residuals[is_improving]
            allowed = allowed[is_improving]

            # Along the other vectors, the equation is solved by a division. Once that has
            # been done, what is allowed at heavy states would drown the rest in the overlaps.
            if n_corrections > 0:
                residuals[np.abs(residuals) <= allowed] = 0
            overlaps = residuals @ vectors.T
            residuals -= overlaps @ vectors
            correction = _divide_by_gaps(overlaps, values[rows], values) @ vectors

            # It would also hide the light states from the norm that the solver minimises.
            residuals[np.abs(residuals) <= allowed] = 0
            correction += _solve_shifted(apply, values[rows], residuals, known, allowed)
            vectors[rows] += correction
    return vectors, is_refined


def _divide_by_gaps(overlaps: Array, row_values: Array, column_values: Array) -> Array:
    """Divide each overlap by the gap between its two eigenvalues; give 0 if there is none."""
    gaps = row_values[:, None] - column_values
    sizes = np.maximum(np.abs(row_values[:, None]), np.abs(column_values))
    are_apart = np.abs(gaps) > _MIN_RELATIVE_GAP * sizes
    return np.divide(overlaps, gaps, out=np.zeros_like(gaps), where=are_apart)


def _solve_shifted(
    apply: Operator, shifts: Array, b: Array, known: Array, allowed: Array
) -> Array:
    """Solve (θ − S)x = b for each row of `b` and its shift θ, orthogonally to `known`.

    There the matrix is positive semidefinite. Conjugate residuals never let the residual grow,
    even if θ is repeated. A row is done once each entry of its residual is `allowed`.
    """

    def project(x: Array) -> Array:
        return x - (x @ known.T) @ known

    solution = np.zeros_like(b)
    rows = np.arange(len(b))
    residual = project(b)
    min_norms = _MAX_REDUCTION * np.linalg.norm(b, axis=1)
    direction = np.zeros_like(b)
    direction_image = np.zeros_like(b)
    previous_energy = np.ones(len(b))

    for _ in range(_MAX_STEPS):
        image = project(shifts[rows, None] * residual - apply(residual))
        energy = np.einsum("ij,ij->i", residual, image)
        is_open = (
            (np.abs(residual) > allowed[rows]).any(axis=1)
            & (np.linalg.norm(residual, axis=1) > min_norms[rows])
            & (energy > 0)
        )
        if not is_open.any():
            break
        rows = rows[is_open]
        residual = residual[is_open]
        energy = energy[is_open]

        momentum = (energy / previous_energy[is_open])[:, None]
        direction = residual + momentum * direction[is_open]
        direction_image = image[is_open] + momentum * direction_image[is_open]
        step = energy / np.einsum("ij,ij->i", direction_image, direction_image)
        solution[rows] += step[:, None] * direction
        residual -= step[:, None] * direction_image
        previous_energy = energy
    return solution
