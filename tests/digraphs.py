"""Random directed walks with traps, dead ends and loops, each beside its dense form."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import recipe

#: The methods that must solve a directed walk.
METHODS = (
    "auto",
    "dense",
    # These compile kernels.
    pytest.param("sparse", marks=pytest.mark.slow),
    pytest.param("cg", marks=pytest.mark.slow),
)


def nodes(n):
    """Return a complex of n nodes and nothing else."""
    return cw.as_complex([{node} for node in range(n)])


def directed(W, **options):
    """Return the directed walk whose matrix is W on any complex."""
    return cw.Walk(lambda K: W, directed=True, **options)


@dataclass
class Case:
    """A complex, the keywords that choose a chain on it, and that chain's W, S and P."""

    K: cw.IndexedComplex
    chain: dict
    W: np.ndarray
    S: np.ndarray | None
    P: np.ndarray

    @property
    def reaches(self):
        """Whether the walker can get from i to j, in any number of steps from 0."""
        n = len(self.P)
        return np.linalg.matrix_power(np.eye(n) + (self.P > 0), n) > 0

    @property
    def recurrent(self):
        """Mark the states to which the walker can return from wherever it can get."""
        return (self.reaches <= self.reaches.T).all(axis=1)

    @property
    def has_one_trap(self):
        return self.reaches[np.ix_(self.recurrent, self.recurrent)].all()


@st.composite
def cases(
    draw, alphas=(1, 1, 0.85, 0.3, 0), teleports=("uniform", "vector", "matrix", "thin")
):
    """Draw a `Case`. A "thin" teleportation is a matrix with one entry in each row."""
    rng = np.random.default_rng(draw(st.integers(0, 2**20)))
    n = rng.integers(2, 9)
    W = rng.uniform(0.2, 5, (n, n)) * (
        rng.random((n, n)) < rng.choice([0.15, 0.3, 0.6])
    )
    alpha = rng.choice(alphas)
    # At α = 1 any other teleportation has no effect, and gets a warning.
    kind = "uniform" if alpha == 1 else rng.choice(teleports)

    S = teleport = None
    if kind != "uniform":
        density = 0 if kind == "thin" else 0.3
        S = rng.uniform(0.5, 2, (n, n)) * (rng.random((n, n)) < density)
        S[np.arange(n), rng.integers(n, size=n)] = 1
        teleport = S
    if kind == "vector":
        S[:] = S[0]
        teleport = dict(enumerate(S[0]))
    chain = {"walk": directed(W), "alpha": alpha, "teleport": teleport}
    return Case(nodes(n), chain, W, S, recipe.transition(W, alpha, S))
