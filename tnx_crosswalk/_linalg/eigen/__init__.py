"""The smallest eigenpairs of the normalised Laplacian I − D^-½ W D^-½.

`smallest` finds eigenpairs of a connected graph, and `spectrum` eigenvalues alone of any graph.

One block Lanczos method, in `lanczos`, does the iteration, on the states that `problem` keeps.
Its operator is a polynomial of the matrix (`chebyshev`) for as long as that is cheaper, and
otherwise the matrix's inverse (`inverse`). `refinement` makes the vectors accurate at states of
tiny degree.
"""
