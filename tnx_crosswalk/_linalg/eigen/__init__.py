"""The least eigenpairs of the normalised Laplacian I − D^-½ W D^-½ of a connected graph.

One block Lanczos method finds them, on the states that `problem` keeps. As long as that is the
cheaper way its operator is a `chebyshev` polynomial of the matrix, and otherwise the `inverse`.
"""
