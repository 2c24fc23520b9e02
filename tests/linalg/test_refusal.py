"""A refusal names its cause, and its advice works."""

import networkx as nx
import pytest

import tnx_crosswalk as cw
from tests.cases import close
from tnx_crosswalk._linalg import dispatch, select
from tnx_crosswalk._linalg.engine import IterationStalled
from tnx_crosswalk._utils.messages import message_of

EXPANDER = nx.random_regular_graph(8, 1500, seed=1)


def refusal_of(K, **options):
    with pytest.raises(cw.TooLargeError) as raised:
        cw.hitting_times(K, 0, **options)
    return message_of(raised.value)


@pytest.mark.parametrize("walk", ["adjacent", "graph"])
def test_a_graph_is_not_told_to_lower_its_dimension(monkeypatch, walk):
    K = cw.as_complex(EXPANDER, max_dim=1)
    # The walk is built first, so that only the solve is short of memory.
    cw.transition_matrix(K, walk=walk)
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.0005")
    message = refusal_of(K, walk=walk)
    assert "GB of memory" in message
    assert message.endswith("Raise CROSSWALK_MEMORY_GB.")
    assert not message.advice

    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "1")
    cw.hitting_times(K, 0, walk=walk)


def test_a_lower_dimension_is_advised_where_it_helps(monkeypatch):
    G = nx.complete_graph(30)
    K = cw.as_complex(G, max_dim=2)
    lower = cw.as_complex(G, max_dim=1)
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.0005")
    assert refusal_of(K).advice == [{"max_dim": ...}]
    cw.hitting_times(lower, 0)


def test_a_method_that_does_not_fit_names_one_that_does(monkeypatch):
    K = cw.as_complex(EXPANDER, max_dim=1)
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.01")
    (advice,) = refusal_of(K, method="dense").advice
    assert advice == {"method": "auto"}
    cw.hitting_times(K, 0, **advice)


def test_work_that_is_only_too_long_is_not_blamed_on_memory(monkeypatch):
    K = cw.as_complex(nx.path_graph(5))
    expected = cw.hitting_times(K, 0)
    monkeypatch.setattr(select.engines, "MAX_SECONDS", 0)
    message = refusal_of(K)
    assert "hours" in message
    assert "memory" not in message
    (advice,) = message.advice
    close(cw.hitting_times(K, 0, **advice), expected)


@pytest.mark.parametrize(("weight", "is_blamed"), [(1.01e-9, False), (0.99e-9, True)])
def test_a_stall_is_named_if_no_factor_fits(monkeypatch, weight, is_blamed):
    def stall(*_):
        raise IterationStalled

    K = cw.as_complex(EXPANDER, max_dim=1, weight={next(iter(EXPANDER.edges)): weight})
    monkeypatch.setattr(dispatch, "ConjugateGradients", stall)
    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "0.001")
    message = refusal_of(K, walk="graph")
    assert "stalled" in message
    assert ("weights" in message) == is_blamed

    monkeypatch.setenv("CROSSWALK_MEMORY_GB", "1")
    cw.hitting_times(K, 0, walk="graph")
