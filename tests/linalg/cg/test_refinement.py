"""The thresholds at which the refinement of a single solve changes its course."""

import threading

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk._linalg.cg import preconditioners
from tnx_crosswalk._linalg.cg.refinement import Refinement
from tnx_crosswalk._linalg.cg.schur import MAX_ENGINE_STEPS, Schur
from tnx_crosswalk._linalg.engine import IterationStalled
from tnx_crosswalk.operators.teleportation import build_chain

NEVER = threading.Event()


@pytest.fixture
def schur():
    """A cycle of 8 states, grounded at state 0."""
    chain = build_chain(cw.as_complex(nx.cycle_graph(8)), "graph")
    return Schur(chain.laplacian(np.array([0])))


@pytest.fixture
def refinement(schur):
    return Refinement(schur, preconditioners.jacobi(schur).apply)


def test_the_bound_on_the_steps_to_the_ground_holds(refinement):
    # On a cycle of n states, the mean time from state k to state 0 is k(n − k).
    k = np.arange(8)
    assert (refinement.steps_to_ground >= k * (8 - k)).all()
    assert (refinement.steps_to_ground <= 3 * k * (8 - k)).all()


@pytest.mark.parametrize(("ratio", "expected"), [(100, True), (101, False), (0, False)])
def test_a_vector_within_a_hundredfold_is_like_the_diagonal(
    refinement, ratio, expected
):
    b = np.ones(8)
    b[3] = ratio
    assert refinement.is_like_diagonal(b) == expected


def test_corrections_that_cancel_a_hundredfold_stall(refinement, monkeypatch):
    b = np.eye(8)[3]
    x = refinement.solve(b, 1e-9, NEVER)

    monkeypatch.setattr(refinement, "_refine", lambda *_: (x, 100 * x))
    refinement.solve(b, 1e-9, NEVER)

    monkeypatch.setattr(refinement, "_refine", lambda *_: (x, 101 * x))
    with pytest.raises(IterationStalled):
        refinement.solve(b, 1e-9, NEVER)


def test_a_round_that_uses_up_its_steps_stalls(schur, refinement, monkeypatch):
    solve = schur.solve

    monkeypatch.setattr(schur, "solve", lambda *a: (solve(*a)[0], MAX_ENGINE_STEPS - 1))
    refinement.solve(np.ones(8), 1e-9, NEVER)

    monkeypatch.setattr(schur, "solve", lambda *a: (solve(*a)[0], MAX_ENGINE_STEPS))
    with pytest.raises(IterationStalled):
        refinement.solve(np.ones(8), 1e-9, NEVER)
