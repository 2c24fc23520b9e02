"""The times that are assumed for making the kernels ready.

`jit` charges these for kernels that are not loaded. A call whose route must be the same in
every process charges a fixed multiple of them.
"""

#: Seconds to import numba and read its cache.
LOAD_SECONDS = 1.2

#: Seconds that are charged for compiling. It is a fraction of what the Cholesky kernels take,
#: since they are kept for later runs.
COMPILE_SECONDS = 4.0
