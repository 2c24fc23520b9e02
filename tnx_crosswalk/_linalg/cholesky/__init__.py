"""Sparse Cholesky factorisation of a grounded Laplacian, and its selected inverse.

The methods and most names are those of Davis, *Direct Methods for Sparse Linear Systems*,
SIAM, 2006. The symbolic analysis depends only on the pattern of the matrix:

- `analysis` runs the stages below, and forecasts the cost of each;
- `chordal` orders a tree-like complex, and `ordering` chooses the ordering of any other;
- `minimum_degree` is one choice, with `low_degree` and `quotient_graph`;
- `nested_dissection` is the other, with `separator` and `contraction`;
- `graph_minor` gives an early forecast of a hopeless factor;
- `elimination_tree` finds the tree, the column counts and the supernodes;
- `pattern` and `supernodes` list the rows of the factor.

`schedule` lists the updates and cuts the work into tasks. `numeric` then computes the factor and
solves with it, `selected_inverse` inverts it, and `factor` makes an engine of the two. Their
kernels are `column_kernels` for the thin columns, and `block_factor`, `block_solve` and
`block_inverse` for the supernodes. Those three call BLAS through `gemm`.

Notation
--------
position
    ``position[state]`` is the column in which a state is eliminated. It is the inverse
    permutation, Davis's ``pinv``.
thin column
    A column that is short, as are all its descendants in the elimination tree. The thin
    columns come first, and are stored and eliminated one by one. All later columns belong
    to supernodes, which are dense blocks.
rate
    An off-diagonal entry of the matrix with its sign reversed, and so never negative.
leak
    A row sum of the matrix: a state's conductance to the ground. The diagonal is never
    stored. A pivot is the sum of the leak and the rates of its column, as in the algorithm
    of Grassmann, Taksar and Heyman, so nothing is subtracted.
G
    The inverse of the matrix. The *selected inverse* is G on the pattern of the factor.
"""
