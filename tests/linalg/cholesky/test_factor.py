"""The supernodal Cholesky factor."""

import os
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.cases import close, forcing
from tests.linalg.common import slow
from tnx_crosswalk._linalg.cholesky import (
    analysis,
    elimination_tree,
    ordering,
    schedule,
)
from tnx_crosswalk._linalg.cholesky.factor import Cholesky
from tnx_crosswalk._linalg.cholesky.selected_inverse import selected_inverse
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk.operators.walks import links_of


@settings(max_examples=60)
@given(
    cases.cases(teleports=("uniform", "mapping")), st.integers(0, 3), st.integers(1, 5)
)
def test_supernodes_of_every_shape_in_many_tasks_match_the_recipe(
    case, thin, max_width
):
    gather = elimination_tree._gather_supernodes

    def gather_narrow(first, parent, lengths, opens):
        gather(first, parent, lengths, opens)
        opens[first::max_width] = True

    T = recipe.passage_times(case.P)
    options = {**case.chain, "method": "sparse"}
    with pytest.MonkeyPatch.context() as patch:
        # Give even a tiny factor supernodes, and split their work as a large one's is split.
        patch.setattr(elimination_tree, "_MAX_THIN_COUNT", thin)
        patch.setattr(elimination_tree, "_gather_supernodes", gather_narrow)
        patch.setattr(analysis, "_analyse_tree_like", lambda links: None)
        patch.setattr(schedule, "_MIN_TASK_WORK", 0)

        close(cw.hitting_times(case.K, case.states[:1], **options), T[:, 0], 1e-8)
        ends = {"sources": case.states[-2:], "targets": case.states}
        close(cw.mean_first_passage_times(case.K, **ends, **options), T[-2:], 1e-8)


@pytest.mark.parametrize("alpha", [slow(1 - 1e-12), 1])
@pytest.mark.parametrize("shape", [slow((700, 2)), (90, 3)])
def test_meshes_with_weights_of_many_magnitudes_match_the_dense_engine(
    shape, alpha, monkeypatch
):
    rng = np.random.default_rng(0)
    K = cw.as_complex(Delaunay(rng.random(shape)))
    weights = 10 ** rng.uniform(0, 20, len(K))

    def centrality(route):
        # A new complex has no ordering in the cache.
        fresh = K.with_weights(weights)
        with forcing(route) as method:
            return cw.passage_centrality(fresh, alpha=alpha, method=method)

    expected = centrality("dense")
    for route in ("cholesky", "star-mesh"):
        close(centrality(route), expected, 1e-9, 0)

    # Once more in the order of nested dissection.
    monkeypatch.setattr(ordering, "minimum_degree", ordering.nested_dissection)
    close(centrality("cholesky"), expected, 1e-9, 0)


def factor_of(graph, overwrite=False):
    """Return the factor of a graph's Laplacian, grounded at node 0, and the dense inverse."""
    links = links_of(cw.as_complex(graph, max_dim=1), "graph")
    A = Laplacian(links, 1, np.array([0]))
    factor = Cholesky(A, analysis.analyse(links, lambda forecast: True), overwrite)

    W = links.matrix().toarray()
    inverse = np.zeros_like(W)
    inverse[1:, 1:] = np.linalg.inv((np.diag(W.sum(axis=1)) - W)[1:, 1:])
    return factor, inverse


GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))


@pytest.mark.parametrize("seed", range(4))
def test_a_few_states_get_their_entries_from_the_columns_above_them(seed):
    factor, inverse = factor_of(GRID)
    # The states may repeat, and may be among both the rows and the columns.
    rows = np.random.default_rng(seed).integers(400, size=4)
    columns = np.array([rows[0], 0, rows[0], 399 - seed])

    block, diagonal = factor.entries(rows, columns)
    close(block, inverse[np.ix_(rows, columns)])
    close(diagonal, inverse[columns, columns])
    close(factor.diagonal(rows), inverse[rows, rows])


def test_the_diagonal_skips_what_it_can_and_is_inverted_at_most_twice(monkeypatch):
    factor, inverse = factor_of(GRID)
    skipped_columns = []

    def count(numbers, skipped):
        skipped_columns.append(skipped.columns.sum())
        return selected_inverse(numbers, skipped)

    monkeypatch.setattr(f"{Cholesky.__module__}.selected_inverse", count)
    first = factor.diagonal(np.array([7]))
    for state in range(7, 400, 13):
        close(factor.diagonal(np.array([state])), [inverse[state, state]])

    assert skipped_columns[0] > 200
    assert skipped_columns[1:] == [0]
    assert factor.diagonal(np.array([7])) == first


def test_an_overwritten_factor_gives_what_it_has_and_refuses_the_rest():
    factor, inverse = factor_of(GRID, overwrite=True)
    for _ in range(2):
        close(factor.diagonal(np.array([7])), [inverse[7, 7]])

    with pytest.raises(RuntimeError, match="overwritten"):
        factor.diagonal(np.arange(400))
    with pytest.raises(RuntimeError, match="overwritten"):
        factor.solve(np.ones(400))


def test_pausing_after_every_update_changes_no_digit(monkeypatch):
    states = np.arange(400)
    expected = factor_of(GRID)[0].diagonal(states)
    monkeypatch.setattr(schedule, "_WORK_PER_CALL", 0)
    np.testing.assert_array_equal(factor_of(GRID)[0].diagonal(states), expected)


def test_tall_blocks_have_the_same_digits_on_any_number_of_threads(monkeypatch):
    # The dense core of this graph is higher than a tile, and has several supernodes.
    graph = nx.random_regular_graph(12, 1300, seed=1)
    diagonals = []
    for threads in ("1", "2", "5"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        factor, inverse = factor_of(graph, overwrite=threads == "2")
        diagonals.append(factor.diagonal(np.arange(1300)))

    close(diagonals[0], inverse.diagonal())
    np.testing.assert_array_equal(diagonals[1:], [diagonals[0]] * 2)


@pytest.mark.slow
def test_the_kernels_compile_where_no_cache_can_be_written(tmp_path):
    package = tmp_path / "tnx_crosswalk"
    source = Path(cw.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))

    # A file in the place of each cache folder stops even root from writing there.
    for init in list(package.rglob("__init__.py")):
        (init.parent / "__pycache__").touch()
    blocked = str(package / "__pycache__")
    environment = {
        **os.environ,
        "HOME": blocked,
        "XDG_CACHE_HOME": blocked,
        "NUMBA_CACHE_DIR": "",
    }

    code = (
        "import tnx_crosswalk as cw;"
        "print(cw.__file__, cw.explorability([[0, 1, 2]], method='sparse'))"
    )
    location, value = cases.python(code, cwd=tmp_path, env=environment).split()
    assert Path(location).parent.samefile(package)
    # The explorability of one triangle, by the dense recipe.
    close(float(value), 10.8)
