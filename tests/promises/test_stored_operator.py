"""A stored transition operator still loads. Never write its file again."""

import pickle
from pathlib import Path

import numpy as np

from tests.cases import close


def test_an_operator_of_version_1_loads():
    # It is transition_operator([[0, 1]], alpha=0.7).
    path = Path(__file__).with_name("operator_1") / "edge.pickle"
    P = pickle.loads(path.read_bytes())
    close(P @ np.eye(3), [[0.1, 0.1, 0.8], [0.1, 0.1, 0.8], [0.45, 0.45, 0.1]])


def test_an_operator_of_version_2_is_directed():
    # It follows the links 0 → 1 → 2 at α = 0.7.
    path = Path(__file__).with_name("operator_2") / "directed.pickle"
    P = pickle.loads(path.read_bytes())
    close(P @ np.eye(3), [[0.1, 0.8, 0.1], [0.1, 0.1, 0.8], [1 / 3, 1 / 3, 1 / 3]])
