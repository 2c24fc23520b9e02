"""What the stored files hold. Never write them again; commit 5669943 wrote ``version_1``."""

import datetime

import numpy as np

import tnx_crosswalk as cw
from tnx_crosswalk.classes.scores import with_default_name

ROWS = {
    "integers": [[1, 2, 3], [3, 4], [-9], [4, 10**20]],
    "text": [["ann", "=bo", "007"], ["007", "Köln"], ["7"]],
    "awkward": [["a b", 'c,"d"', "#e"], ["#e", "f\ng"], ["", "'h"]],
    "mixed": [[1, "a", "b"], ["b", 2]],
}
SUFFIXES = (".txt", ".csv", ".tsv.gz", ".json", ".atomlist")
UNWRITABLE = [[(0, 1), (0, 2), frozenset({3})], [datetime.date(2020, 1, 2), 2.5]]
GRID = {"n": [3, 4], "p": [(0.5, 0.5)]}


def weights_of(rows):
    return {tuple(rows[0]): 2.5, tuple(rows[1]): 1e-3}


def task(n, p, seed):
    return {"shape": (n, {n}), "times": np.array([[n, np.inf]]), "by": {(0, 1): p}}


def sweep(checkpoint):
    return cw.sweep(task, GRID, repeats=2, seed=1, checkpoint=checkpoint)


def other_kinds():
    """Return what ``version_2`` holds: a complex of each kind that is not simplicial."""
    import networkx as nx
    import toponetx as tnx

    ranked = tnx.CombinatorialComplex()
    ranked.add_cell(["a", "b"], rank=1)
    ranked.add_cell(["a", "b", "c"], rank=3)
    return {
        "cell": cw.as_complex(tnx.CellComplex([[0, 2, 1, 3], [0, 1, 2, 3]])),
        "combinatorial": cw.as_complex(ranked),
        "path": cw.as_complex(tnx.PathComplex(nx.path_graph(4), max_rank=2)),
        "hypergraph": cw.as_complex(
            [["a", "b", "c"], ["c", "007"], ["007", "c"]], close=False, weight="count"
        ),
    }


def described():
    """A complex with all that version 3 added."""
    groups = {"x": ["a", "b", "c"], 2: ["c", "d"], "alone": ["d"]}
    return cw.as_complex(groups, close=False).with_attributes(
        age={"a": 30, "d": 41},
        room={("c", "d"): "007"},
        coordinates={"a": (0, 0), "b": (1, 0), "c": (0, 1), "d": (1, 1.5)},
    )


def with_memberships():
    """A hypergraph with all that version 4 added: repeated groups, and a group of one."""
    groups = {"p": {"a": 2, "b": 1}, "q": {"a": 1, "b": 3}, "solo": {"b": 0.5}}
    return cw.as_complex(groups, close=False, membership=True, weight={"q": 4})


def numbered_cells(seed=None):
    """Return the result of the sweep in ``version_4``."""
    return [cw.NumberedCell(("a", "b"), 2), ("a", "b")]


def named_scores():
    """Return what ``scores_2`` holds: a name that the user chose, and an algorithm's."""
    scores = cw.Scores(cw.as_complex([["a", "b"]]), [1, 2, 3])
    return [scores.with_name("age"), with_default_name(scores.of_dim(1), "degree")]


def communities(seed=None):
    """Return what ``communities_1`` holds, in a pickle and as the result of a sweep."""
    return cw.Communities([{("a",), ("a", "b")}, {("b",)}])
