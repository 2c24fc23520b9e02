"""Random small complexes and chains, each beside its literal dense form."""

import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests import recipe
from tnx_crosswalk._linalg import costs, select
from tnx_crosswalk._runtime.context import solving

ROOT = Path(__file__).parents[1]

rows = st.lists(
    st.lists(st.integers(0, 7), min_size=1, max_size=4), min_size=1, max_size=6
)


@dataclass
class Case:
    """A complex, the keywords that choose a chain on it, and that chain's W and P."""

    K: cw.IndexedComplex
    chain: dict
    W: np.ndarray
    P: np.ndarray

    @property
    def states(self):
        return self.K.simplices()[: len(self.P)]


@st.composite
def cases(
    draw, alphas=(0, 0.3, 0.85, 1), teleports=("uniform", "mapping", "dense", "thin")
):
    """Draw a `Case`. A "thin" teleportation is a matrix so sparse that it may trap."""
    given = draw(rows)
    walk = draw(st.sampled_from(recipe.WALKS))
    alpha = draw(st.sampled_from(alphas))
    # At α = 1 any other teleportation has no effect, and gets a warning.
    kind = "uniform" if alpha == 1 else draw(st.sampled_from(teleports))
    rng = np.random.default_rng(draw(st.integers(0, 2**20)))
    simplices = recipe.closure(given)
    weights = None
    if draw(st.booleans()):
        weights = {simplex: rng.uniform(0.2, 5) for simplex in simplices}
    W = recipe.adjacency(simplices, walk, weights)
    n = len(W)

    S = teleport = None
    if kind != "uniform":
        density = 0.03 if kind == "thin" else 0.4
        S = rng.uniform(0.5, 2, (n, n)) * (rng.random((n, n)) < density)
        # No row may be empty.
        S[np.arange(n), rng.integers(n, size=n)] = 1
        teleport = S
    if kind == "mapping":
        S[:] = S[0]
        teleport = dict(zip(simplices, S[0], strict=False))
    chain = {"walk": walk, "alpha": alpha, "teleport": teleport}
    # Sets have no columns, so random ones are never taken for a table.
    K = cw.as_complex(list(map(set, given)), weight=weights)
    return Case(K, chain, W, recipe.transition(W, alpha, S))


def close(found, expected, rtol=1e-9, atol=1e-12):
    """Assert that two arrays agree in shape and in value. NaN agrees with nothing."""
    found, expected = np.asarray(found, float), np.asarray(expected, float)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=atol, equal_nan=False)


ROUTES = ("dense", "star-mesh", "cholesky", "cg")


@contextmanager
def forcing(route):
    """Yield the `method` that sends even the smallest system down one route."""
    if route != "star-mesh":
        yield route.replace("cholesky", "sparse")
        return
    with pytest.MonkeyPatch.context() as patch, solving(compile_seconds=1e9):
        patch.setitem(select.engines._ROUTES_OF_METHOD, "auto", ("star-mesh",))
        # A round is free, but on a large system not so cheap that all is done by rounds.
        patch.setattr(
            costs, "star_mesh_rounds", lambda size: 1e-3 * (size.entries > 999)
        )
        yield "auto"


def python(code, **options):
    """Run code in a new interpreter, and return what it prints."""
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
