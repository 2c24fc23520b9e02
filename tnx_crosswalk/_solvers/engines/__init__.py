"""The ways to get parts of the inverse G of a `System`.

`base` says what an engine offers, and `choice` picks one from the `costs`.

- `dense` factorises with LAPACK, or in `panels`.
- `sparse` follows a `plan`, ordered by `chordal` or `minimum_degree`, with the kernels
  in `elimination`.
- `iterative` runs conjugate gradients on a `reduction`, with the kernels in `blocks`.
"""
