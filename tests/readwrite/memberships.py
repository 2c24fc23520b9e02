"""One hypergraph with weights of memberships in several forms, and checks on reading it."""

import numpy as np
import pytest

import tnx_crosswalk as cw

GROUPS = {"a": {0: 2, 1: 1, 2: 1}, "b": {0: 1, 2: 5, 3: 1}, "c": {1: 3, 3: 1}}
LINES = [
    (group, node, weight)
    for group, members in GROUPS.items()
    for node, weight in members.items()
]
MATRIX = np.array([[2, 1, 0], [1, 0, 3], [1, 5, 0], [0, 1, 1]])

#: The options that take an input's own weights of memberships.
TAKEN = {"membership": True, "close": False}


def weights_by_group(K):
    """Return the weight of each node in each named group."""
    cells = K.cover_relation().cells
    return {
        name: dict(zip(cell, K.memberships[cells == K.index(cell)], strict=True))
        for name, cell in K.groups.items()
    }


def check_advice_is_followed(read):
    """Check that `read` warns once of the weights of `GROUPS`, and that each advice ends it."""
    with pytest.warns(cw.InputWarning, match="membership=") as caught:
        read()
    [warning] = caught
    takes_them = set()
    for advice in warning.message.advice:
        K = read(**advice)
        takes_them.add(advice["membership"] is not False)
        if advice["membership"] is False:
            assert K.memberships is None
        else:
            assert K.memberships.tolist() == [weight for _, _, weight in LINES]
    assert takes_them == {True, False}
