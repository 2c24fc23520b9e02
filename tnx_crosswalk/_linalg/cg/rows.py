"""The operations on rows that the kernels use: those of `simd` if they work, else plain ones.

They work if they import, compile, and give the right answer in a small trial. The trial is
cached like a kernel, so it is compiled once. Importing this module imports numba.
"""

import logging
from types import ModuleType

import numpy as np

from tnx_crosswalk._linalg.cg import plain_rows
from tnx_crosswalk._linalg.engine import WIDTH
from tnx_crosswalk._runtime.compiler import CompiledFunction
from tnx_crosswalk._utils.files import source_digest
from tnx_crosswalk._utils.messages import mention


def _identify(operations: ModuleType) -> str:
    """Return a text that changes whenever code compiled with `operations` would."""
    return f"{operations.__name__} {source_digest(str(operations.__file__))} {WIDTH}"


def _load_simd() -> ModuleType:
    """Return the module `simd`, or raise an error if it cannot be used."""
    from tnx_crosswalk._linalg.cg import simd

    # Small integers make the arithmetic exact in either precision.
    double = np.arange(3.0 * WIDTH).reshape(3, WIDTH)
    single = double.astype(np.float32)
    expected = double[1] * double[2] + double[1] * 2 - double[2]

    trial = CompiledFunction(simd.trial, _identify(simd))
    trial(single, double)
    if (single[0] != expected).any() or (double[0] != expected).any():
        raise ArithmeticError("The vector instructions gave a wrong result.")
    return simd


def _choose_operations() -> ModuleType:
    try:
        return _load_simd()
    except Exception as error:
        logger = logging.getLogger("tnx_crosswalk")
        logger.debug("The trial of the vector instructions failed.", exc_info=True)
        logger.warning(
            "This release of numba cannot compile the vector instructions of "
            + mention(method="cg")
            + f" ({type(error).__name__}). Slower code is used instead."
        )
        return plain_rows


#: The module whose operations are in use.
operations = _choose_operations()

#: Keeps the cached machine code of one choice from being taken for the other.
VARIANT = _identify(operations)

row = operations.row
row_as = operations.row_as
set_row = operations.set_row
to_double = operations.to_double
prefetch = operations.prefetch
