"""The price of the solvers' kernels, and the account of the time lost by doing without them.

One kernel stands for them all: the first that the analysis of a Cholesky factor calls.
"""

from tnx_crosswalk._linalg.cholesky.pattern import fill_columns
from tnx_crosswalk._runtime.context import current


def compile_seconds() -> float:
    """Return the seconds that count against a route which needs kernels."""
    return fill_columns.compile_seconds()


def losses_count(price: float) -> bool:
    """Tell whether sparing kernels of this `price` is a choice that a loss could change."""
    is_route_fixed = current().compile_seconds is not None
    return price != 0 and not is_route_fixed


def record_loss(seconds: float) -> None:
    """Note that a route was chosen to spare the kernels, and takes `seconds` longer."""
    fill_columns.record_loss(seconds)
