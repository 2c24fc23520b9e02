"""The linear algebra of grounded Laplacians. It knows no walks.

`solver` says what a solver offers, `select` picks one, and `dispatch` builds it.
"""
