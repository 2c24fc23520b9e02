"""The choices among the routes to eigenpairs, and to functions of the matrix."""

from tnx_crosswalk._linalg import costs


def prefers_lapack(n: int, count: int, with_vectors: bool = True) -> bool:
    """Tell whether the whole spectrum of `n` states is quicker than `count` pairs by Lanczos."""
    return costs.all_eigenpairs(n, with_vectors) <= costs.lanczos(n, count)
