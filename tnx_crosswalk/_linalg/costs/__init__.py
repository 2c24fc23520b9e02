"""The cost model: rough seconds and bytes for each engine, as measured on two cores.

Each estimate counts the operations of a method, and multiplies each count by a coefficient.
The coefficients are constants, so the choice of engine does not depend on the machine's speed
or load. Only the ratios of the times matter to that choice. The times themselves decide when
the user is warned of long work, and when work is refused.

Each module holds the estimates of one subject, with their coefficients.
"""

from tnx_crosswalk._linalg.costs import directed
from tnx_crosswalk._linalg.costs.common import Cost, Sizes
from tnx_crosswalk._linalg.costs.derivatives import central_difference, differences
from tnx_crosswalk._linalg.costs.elimination import (
    StarMeshForecast,
    dense,
    star_mesh,
    star_mesh_core,
    star_mesh_rounds,
)
from tnx_crosswalk._linalg.costs.factor import (
    MINIMUM_DEGREE_LINK_SECONDS,
    FactorForecast,
    cholesky,
    factor_arithmetic,
    least_factor,
    minimum_degree,
    nested_dissection,
)
from tnx_crosswalk._linalg.costs.iteration import (
    PreconditionerName,
    approximate_solve,
    blocks,
    conjugate_gradients,
    jacobi_steps,
    preconditioner,
    preconditioners,
    products,
    quadrature,
)
from tnx_crosswalk._linalg.costs.spectral import (
    MIN_PRODUCTS,
    TYPICAL_SOLVES,
    all_eigenpairs,
    dense_spectrum_bytes,
    eigenpairs,
    eigenvalues,
    filtered,
    lanczos,
    remaining_work,
    sampled_traces,
    series,
    sparse_lu,
    unordered_lu,
    whole_spectrum,
)
from tnx_crosswalk._linalg.costs.targets import separate_targets

__all__ = [
    "MINIMUM_DEGREE_LINK_SECONDS",
    "MIN_PRODUCTS",
    "TYPICAL_SOLVES",
    "Cost",
    "FactorForecast",
    "PreconditionerName",
    "Sizes",
    "StarMeshForecast",
    "all_eigenpairs",
    "approximate_solve",
    "blocks",
    "central_difference",
    "cholesky",
    "conjugate_gradients",
    "dense",
    "dense_spectrum_bytes",
    "differences",
    "directed",
    "eigenpairs",
    "eigenvalues",
    "factor_arithmetic",
    "filtered",
    "jacobi_steps",
    "lanczos",
    "least_factor",
    "minimum_degree",
    "nested_dissection",
    "preconditioner",
    "preconditioners",
    "products",
    "quadrature",
    "remaining_work",
    "sampled_traces",
    "separate_targets",
    "series",
    "sparse_lu",
    "star_mesh",
    "star_mesh_core",
    "star_mesh_rounds",
    "unordered_lu",
    "whole_spectrum",
]
