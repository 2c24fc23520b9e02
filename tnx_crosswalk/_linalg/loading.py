"""The price of the solvers' kernels, and the account of the time lost by doing without them.

One kernel stands for them all: the first that the analysis of a Cholesky factor calls.
"""

from tnx_crosswalk._linalg.cholesky.pattern import fill_columns


def compile_seconds() -> float:
    """Return the seconds that count against a route which needs kernels."""
    return fill_columns.compile_seconds()


def record_loss(seconds: float) -> None:
    """Note that a route was chosen to spare the kernels, and takes `seconds` longer."""
    fill_columns.record_loss(seconds)
