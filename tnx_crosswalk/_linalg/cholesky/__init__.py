"""Cholesky Cholesky factorisation, and the selected inverse.

`analysis` finds a fill-reducing ordering and the factor's pattern. `factor` computes the
numbers: short columns one by one, and supernodes with BLAS.
"""
