"""Building an engine: the log, the warning of long work, the fallback and the refusals."""

import logging
import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.cases import close
from tests.linalg.common import METHODS, path_links
from tnx_crosswalk._linalg import costs, dispatch, select, star_mesh
from tnx_crosswalk._linalg.engine import IterationStalled, Work
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.context import solving


def links_of(G):
    below = sp.tril(nx.to_scipy_sparse_array(G), -1, "csr").tocoo()
    return Links(len(G), below.col, below.row)


def test_the_plan_of_star_mesh_transforms_has_their_own_cost():
    links = path_links(np.ones(5000))
    with solving(compile_seconds=4):
        few = dispatch.plan(links, 1, Work(solves=1), "auto")
        many = dispatch.plan(links, 1, Work(solves=100), "auto")
    assert few.route == many.route == "star-mesh"
    assert few.cost == costs.star_mesh(Work(solves=1), few.analysis.size)
    assert few.cost.seconds < many.cost.seconds
    # The rounds ran once.
    assert many.analysis is few.analysis


def test_hopeless_star_mesh_transforms_are_given_up_early():
    A = Laplacian(links_of(nx.barabasi_albert_graph(8000, 5, seed=1)), 1, np.array([0]))
    forecasts = []

    def is_quick(forecast):
        forecasts.append(forecast)
        return costs.star_mesh(Work(solves=1), forecast).seconds < 0.3

    assert star_mesh.reduce_to_core(A, is_quick) is None
    assert len(forecasts) <= 6


def test_the_choice_is_logged(caplog):
    K = cw.preferential_attachment_complex(500, (0, 1), seed=1)
    with caplog.at_level(logging.INFO, "tnx_crosswalk"):
        cw.explorability([[0, 1]])
        cw.explorability(K)
        cw.explorability(K, method="cg")
    assert [record.args[0] for record in caplog.records] == ["dense", "sparse", "cg"]


@pytest.mark.parametrize(
    ("seconds", "duration"),
    [
        (30, None),
        (31, "30 seconds"),
        (99, "100 seconds"),
        (100, "2 minutes"),
        (7199, "120 minutes"),
        (7200, "2 hours"),
    ],
)
def test_work_of_over_half_a_minute_is_announced(
    monkeypatch, caplog, seconds, duration
):
    monkeypatch.setattr(costs, "dense", lambda n, work: costs.Cost(seconds, 1))
    with caplog.at_level(logging.WARNING, "tnx_crosswalk"):
        cw.explorability([[0, 1]], method="dense")
    if duration is None:
        assert not caplog.records
    else:
        assert f"will take about {duration} on two cores" in caplog.text
        assert caplog.records[0].msg.advice == [{"estimate": True}]


def test_what_cannot_fit_names_the_estimator(monkeypatch):
    K = cw.as_complex(nx.random_regular_graph(8, 4000, seed=1))
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.001")
    for method in ("auto", *METHODS):
        with pytest.raises(cw.TooLargeError, match="estimate_explorability"):
            cw.explorability(K, method=method)


def test_a_light_link_does_not_rule_out_iterating():
    K = cw.as_complex(nx.path_graph(4), weight={(1, 2): 1e-12})
    close(cw.explorability(K, method="cg"), cw.explorability(K, method="dense"))


def test_a_simple_preconditioner_that_is_slow_hands_over_to_the_robust_one(
    caplog, monkeypatch
):
    # The cost model is told that the weights are even, as when only a few are not.
    monkeypatch.setattr(dispatch, "_unevenness", lambda links: 1)
    K = cw.as_complex(nx.cycle_graph(100))
    K = K.with_weights(10 ** np.random.default_rng(0).uniform(-9, 0, len(K)))
    with caplog.at_level(logging.INFO, "tnx_crosswalk"):
        iterated = cw.explorability(K, method="cg")
    assert caplog.text.count("stalled") == caplog.text.count("the two-level") == 1
    close(iterated, cw.explorability(K, method="dense"))


def test_an_iteration_that_needs_many_rounds_hands_over_to_a_factor(
    caplog, monkeypatch
):
    A = Laplacian(path_links(np.ones(2000)), 0.5, np.array([], int))
    work = Work(solves=1)
    # The factor is made to lose to an ordinary solve, and to beat one of ten rounds.
    seconds = costs.conjugate_gradients(
        dispatch.sizes_of(A.links, 0.5), work, 1
    ).seconds
    monkeypatch.setattr(costs, "dense", lambda n, work: costs.Cost(math.inf, 0))
    monkeypatch.setattr(costs, "cholesky", lambda *_: costs.Cost(3 * seconds, 0))
    monkeypatch.setattr(select.engines, "_REUSE_BONUS_SECONDS", 0)
    monkeypatch.setitem(select.engines._ROUTES_OF_METHOD, "auto", ("cholesky", "cg"))

    b = np.eye(1, A.links.n)[0]
    with solving(compile_seconds=0), caplog.at_level(logging.INFO, "tnx_crosswalk"):
        x = dispatch.with_engine(A, work, "auto", lambda engine: engine.solve(b))
    assert [record.args[0] for record in caplog.records] == ["cg", "sparse"]
    # The ratio r of neighbouring entries solves 2r = α(1 + r²).
    close(x[1:400] / x[:399], np.full(399, 2 - math.sqrt(3)))


def test_a_stall_is_an_error_if_the_user_chose_to_iterate():
    def stall(engine):
        raise IterationStalled

    A = Laplacian(path_links([1, 1]), 0.5, grounds=np.array([0]))
    with pytest.raises(cw.ConvergenceError, match="ill-conditioned.*method='sparse'"):
        dispatch.with_engine(A, Work(solves=1), "cg", stall)


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(cw.InvalidInputError, match="auto, dense, sparse, cg"):
        cw.explorability([[0, 1]], method="magic")


def test_a_choice_without_a_route_has_the_forecast_that_did_not_fit():
    links = path_links(np.ones(100))
    machine = select.Machine(memory=1000)
    choice = dispatch.choose(links, dispatch.sizes_of(links), Work(1), "auto", machine)
    assert choice.route is None
    assert choice.rejected_factor.pending.bytes > machine.memory


@pytest.mark.parametrize(
    ("side", "alpha", "method", "engine", "is_loss"),
    [
        (150, 0.5, "auto", "ConjugateGradients", True),
        (50, 1, "auto", "StarMesh", True),
        # These routes would be taken even with the kernels loaded.
        (50, 0.5, "cg", "ConjugateGradients", False),
        (10, 0.5, "auto", "Dense", False),
    ],
)
def test_each_route_that_spares_the_kernels_records_its_loss(
    monkeypatch, side, alpha, method, engine, is_loss
):
    losses = []
    monkeypatch.setattr(dispatch, "compile_seconds", lambda: 4)
    monkeypatch.setattr(dispatch, "record_loss", losses.append)
    A = Laplacian(links_of(nx.grid_2d_graph(side, side)), alpha, np.array([0]))
    assert dispatch.with_engine(A, Work(solves=1), method, type).__name__ == engine
    assert (sum(losses) > 0) == is_loss
