"""The choices between routes, each a pure function that compares estimates from `costs`.

- `engines` chooses the engine that solves a linear system.
- `measures` chooses how a measure uses the engines.
- `spectral` chooses how eigenpairs and functions of the matrix are computed.
"""

from tnx_crosswalk._linalg.select.engines import (
    Machine,
    Route,
    loading_seconds,
    seconds_lost,
    select,
)
from tnx_crosswalk._linalg.select.measures import prefers_differences, quadrature_reach
from tnx_crosswalk._linalg.select.spectral import prefers_lapack

__all__ = [
    "Machine",
    "Route",
    "loading_seconds",
    "prefers_differences",
    "prefers_lapack",
    "quadrature_reach",
    "seconds_lost",
    "select",
]
