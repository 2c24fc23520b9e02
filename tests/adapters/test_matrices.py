import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import tnx_crosswalk as cw
from tests.adapters.forms import told

pytestmark = pytest.mark.filterwarnings("error")


def test_an_asymmetric_matrix_adds_its_directions():
    with pytest.warns(UserWarning, match="direction is dropped"):
        K = cw.from_adjacency_matrix([[7, 5, 0], [1, 0, 2], [0, 0, 0]], weighted=True)
    assert K.weights.tolist() == [1, 1, 1, 6, 2]


def test_rounding_is_no_asymmetry():
    K = cw.from_adjacency_matrix([[0, 0.3], [0.1 + 0.2, 0]], weighted=True)
    assert K.weights[-1] == 0.3


def test_stored_zeros_are_no_links_and_the_matrix_is_unchanged():
    A = sp.csr_array(([0.0, 0.0], ([0, 1], [1, 0])), shape=(3, 3))
    assert (
        cw.from_adjacency_matrix(A).shape == cw.from_incidence_matrix(A).shape == (3,)
    )
    assert A.nnz == 2


def test_a_signed_incidence_matrix():
    K = cw.from_incidence_matrix([[-1, 0], [1, -1], [0, 1]], labels="cba")
    assert K.simplices(1) == [("a", "b"), ("b", "c")]


def test_gaps_and_negative_weights():
    frame = pd.DataFrame([[np.nan, -2], [-2, np.nan]], ["a", "b"], ["a", "b"])
    assert "fillna(0)" in told(cw.from_adjacency_matrix, frame)
    frame = frame.fillna(0)
    assert "absolute" in told(cw.from_adjacency_matrix, frame, weighted=True)
    assert cw.from_adjacency_matrix(abs(frame), weighted=True).weights[-1] == 2
    assert cw.from_adjacency_matrix(frame).simplices(1) == [("a", "b")]


@pytest.mark.parametrize(
    ("A", "labels", "message"),
    [
        (np.ones((2, 3)), None, "from_incidence_matrix"),
        (np.ones(3), None, "2-D"),
        ([[1], [1, 2]], None, "2-D"),
        ([["a"]], None, "real numbers"),
        (np.ones((2, 2)), "aa", "label of its own"),
        (np.ones((2, 2)), "abc", "2 rows"),
        (np.ones((2, 2)), {"a", "b"}, "in order"),
        (pd.DataFrame(np.ones((2, 2)), ["a", "b"], ["b", "c"]), None, "same labels"),
    ],
)
def test_refusals(A, labels, message):
    assert message in told(cw.from_adjacency_matrix, A, labels=labels)
