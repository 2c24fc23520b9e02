"""Conjugate gradients on a Schur complement, for complexes with high fill-in."""
