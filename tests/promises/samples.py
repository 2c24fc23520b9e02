"""What the files in ``version_1`` hold. Commit 5669943 wrote them; never write them again."""

import datetime

import numpy as np

import tnx_crosswalk as cw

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
