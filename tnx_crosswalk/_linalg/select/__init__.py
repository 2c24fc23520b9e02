"""The choices between routes, each a pure function that compares estimates from `costs`.

- `engines` chooses the engine that solves a linear system.
- `measures` chooses how a measure uses the engines.
- `spectral` chooses how eigenpairs and functions of the matrix are computed.
"""

from tnx_crosswalk._linalg.select.engines import (
    Machine,
    Route,
    loading_seconds,
    method_of,
    needs_kernels,
    round_pays,
    seconds_lost,
    select,
    select_directed,
)
from tnx_crosswalk._linalg.select.measures import (
    pagerank_preconditioner,
    prefers_differences,
    prefers_shared_factor,
    quadrature_reach,
)
from tnx_crosswalk._linalg.select.spectral import (
    inverse_work,
    mode_budget,
    prefers_inverse,
    prefers_lapack,
    prefers_unordered_shift,
    prefers_whole_spectrum,
    shift_pays,
)

__all__ = [
    "Machine",
    "Route",
    "inverse_work",
    "loading_seconds",
    "method_of",
    "mode_budget",
    "needs_kernels",
    "pagerank_preconditioner",
    "prefers_differences",
    "prefers_inverse",
    "prefers_lapack",
    "prefers_shared_factor",
    "prefers_unordered_shift",
    "prefers_whole_spectrum",
    "quadrature_reach",
    "round_pays",
    "seconds_lost",
    "select",
    "select_directed",
    "shift_pays",
]
