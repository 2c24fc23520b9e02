"""Removing from each of the walk's eigenvectors ψ the traces of those on light states.

A mode u that lives on light states has huge entries there. So a trace of it that is far below
rounding in norm can swamp another mode ψ at those states. If both are slow, the residual of ψ
is too small to show that.

The trace is measured by the weak form of the eigenproblem, which subtracts no large terms:

    Σ_links w Δu Δψ − λ Σ_states d u ψ = (λ_u − λ) × (the share of u in ψ) × Σ_states d.

Here Δ is the difference across a link of weight w, and d is the degree.
"""

import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import Array, IntArray

#: A mode whose entries stay below this magnifies no error enough to matter. Their mean square is 1.
_MAX_SPREAD_ENTRY = 10
#: Entries of a mode below this may be mere error, and are left out when its trace is measured.
_NOISE_LEVEL = 1e-6
#: Modes are separated if their eigenvalues differ by this share. Closer ones may mix.
_MIN_RELATIVE_GAP = 0.005
#: They must also differ by this much, or rounding in the vectors would swamp the measurement.
_MIN_GAP = 1e-18
#: A trace up to this share of a mode's largest entry is left in it.
_MAX_TRACE = 1e-9
#: The error of a mode, relative to its largest entry. Subtracting a trace leaves that share of it.
_MODE_ERROR = 1e-10
#: The most passes. Two or three are usually enough.
_MAX_PASSES = 8
#: The most differences across links that are held at a time.
_MAX_DIFFERENCES = 2**22


def separate(links: Links, modes: Array) -> tuple[Array, Array]:
    """Return the `modes` without traces of each other, and the error that may remain in each.

    The modes are columns, with Σ π ψ² = 1. Each error is relative to the largest entry.
    """
    if modes.shape[1] < 2 or np.abs(modes).max() <= _MAX_SPREAD_ENTRY:
        return modes, np.zeros(modes.shape[1])

    removed = np.zeros(modes.shape[1])
    for _ in range(_MAX_PASSES):
        sizes = np.abs(modes).max(axis=0)
        peaked = np.flatnonzero(sizes > _MAX_SPREAD_ENTRY)
        shares = _shares(links, modes, peaked)
        shares[np.abs(shares) * sizes[peaked, None] <= _MAX_TRACE * sizes] = 0
        traces = sizes[peaked] @ np.abs(shares)
        if not traces.any():
            break
        modes = modes - modes[:, peaked] @ shares
        removed += traces
    return modes, (traces + _MODE_ERROR * removed) / np.abs(modes).max(axis=0)


def _shares(links: Links, modes: Array, peaked: IntArray) -> Array:
    """Return the share of each `peaked` mode, by row, in each of the `modes`, by column."""
    probes = modes[:, peaked]
    probes = probes - np.clip(probes, -_NOISE_LEVEL, _NOISE_LEVEL)

    energies = np.zeros(modes.shape[1])
    couplings = np.zeros((len(peaked), modes.shape[1]))
    batch_size = max(_MAX_DIFFERENCES // modes.shape[1], 1)
    for first in range(0, len(links), batch_size):
        batch = slice(first, first + batch_size)
        tail = links.tail[batch]
        head = links.head[batch]
        differences = modes[tail] - modes[head]
        flows = links.values[batch, None] * differences
        energies += np.einsum("ij,ij->j", flows, differences)
        couplings += (probes[tail] - probes[head]).T @ flows

    # Rayleigh's quotient keeps the digits of an eigenvalue that follows a much smaller one.
    masses = links.degree[:, None] * modes
    rates = energies / np.einsum("ij,ij->j", masses, modes)
    residuals = (couplings - rates * (probes.T @ masses)) / links.degree.sum()

    gaps = rates[peaked, None] - rates
    are_apart = np.abs(gaps) > np.maximum(_MIN_RELATIVE_GAP * rates, _MIN_GAP)
    return np.divide(residuals, gaps, out=np.zeros_like(gaps), where=are_apart)
