"""The linear algebra of grounded Laplacians. It works on arrays, and knows no walks.

`links` holds a symmetric weight matrix W, and `laplacian` the grounded matrix A = D − αW,
where D is the diagonal of W's row sums. The inverse of A is called G throughout.

An engine computes parts of G. The module `engine` defines its interface, which `dense`,
`star_mesh`, `cholesky` and `cg` implement. `costs` estimates their time and memory, `select`
picks one, `dispatch` builds it, and `cache` keeps it for later calls. `resistances`,
`biharmonic` and `eigen` are built on the engines.
"""
