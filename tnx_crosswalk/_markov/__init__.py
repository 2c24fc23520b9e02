"""The mathematics of Markov chains, on arrays. It knows no labels, and no factorisations.

Most questions reduce to the inverse G of a grounded Laplacian, which `_linalg` supplies.
"""
