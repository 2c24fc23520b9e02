"""The ways to get parts of the inverse G of a `System`.

`base` says what an engine offers, and `choice` picks one from the `costs`.

- `dense` factorises with LAPACK, or in `dense_factors`.
- `sparse` follows a `plan`: an order from `chordal`, `dissection` or `minimum_degree`,
  analysed in `symbolic` and `supernodes`. Its kernels are `elimination` for thin columns
  and `supernodal` for the rest. `peeling` stands in for it while nothing is compiled.
- `iterative` runs conjugate gradients on a `reduction`, in `blocks` with a `coarse` level.

`keeping` holds factorisations for later questions.
"""
