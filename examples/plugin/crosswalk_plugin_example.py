"""A plug-in for tnx-crosswalk. The entry points in pyproject.toml register it."""

from typing import IO

import scipy.sparse as sp

import tnx_crosswalk as cw


def dimension_shares(
    K: cw.IndexedComplex, *, walk: str = "adjacent", alpha: float = 1.0
) -> dict[str, float]:
    """Return the share of time that the walker spends in each dimension."""
    scores = cw.stationary_distribution(K, walk=walk, alpha=alpha)
    return {f"dim_{k}": sum(scores.of_dim(k).values()) for k in range(K.dim + 1)}


def lazy(K: cw.IndexedComplex) -> sp.csr_array:
    """Stay put half of the time, which rids the adjacent walk of its period."""
    W = cw.adjacency_matrix(K)
    return W + sp.diags_array(W.sum(axis=1))


def write_counts(K: cw.IndexedComplex, file: IO[bytes]) -> None:
    """Write the number of cells of each dimension. The suffix .counts selects this."""
    file.write(" ".join(map(str, K.shape)).encode())
