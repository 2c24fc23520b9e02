"""Solving with I − P for a chain that is not reversible.

- `laplacian` holds the matrix, and `dispatch` builds the engine that is chosen for it.
- `engine` answers each question by solves that meet one of the error `bounds`.
- `refinement` meets a bound in rounds of `bicgstab`, which it checks by exact `residuals`.
- `preconditioners` speed up `bicgstab`, and `kernels` are its loops.
- `lu` is a sparse factor: a preconditioner, or where it is small enough an exact solver.
"""
