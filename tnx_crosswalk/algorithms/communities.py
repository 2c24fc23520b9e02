"""Communities of simplices, from the slowest modes of the walk."""

import contextlib

import numpy as np

from tnx_crosswalk._linalg.eigen.least import least_eigenpairs
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import assuming_wait
from tnx_crosswalk._utils.checks import as_generator, check_integer
from tnx_crosswalk._utils.types import Array, ComplexLike, Seed, Simplex
from tnx_crosswalk.algorithms._common import REPRODUCIBLE_WAIT, solving
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.walks import links_of
from tnx_crosswalk.registry import register_algorithm

_RESTARTS = 20
_ROUNDS = 30


@register_algorithm
def spectral_communities(
    X: ComplexLike,
    k: int,
    *,
    walk: str = "adjacent",
    seed: Seed = None,
    method: str = "auto",
    progress: bool | None = None,
) -> list[set[Simplex]]:
    """Partition the simplices of all dimensions into `k` communities.

    Each state gets its entries in the walk's `k` leading eigenvectors, scaled to unit
    length. k-means clusters the nodes, and every other simplex joins the nearest centre.

    Each component has a leading eigenvector of its own, so it takes one of the `k`
    communities before any is split. With more than `k` components, the smallest share
    the last community: to look inside the large one, pass `largest_component`.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    k : int
        The number of communities, at most that of the nodes.
    walk : str, default "adjacent"
        One of `list_walks`.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    method, progress
        As in `explorability`.

    Returns
    -------
    list of set of tuple
        A partition of the states, largest community first.

    Examples
    --------
    >>> two_rooms = [[0, 1, 2, 3], [3, 4], [4, 5, 6]]
    >>> for part in cw.spectral_communities(two_rooms, 2, seed=1):
    ...     print(sorted(s[0] for s in part if len(s) == 1))
    [0, 1, 2, 3]
    [4, 5, 6]
    """
    k, rng = check_integer(k, "k", 1), as_generator(seed)
    links, nodes = links_of(X, walk), len(X.labels)
    if k > nodes:
        raise InvalidInputError(
            f"k={k} is more than the {nodes} nodes, and each community needs one. Lower k."
        )
    with solving(method, progress), assuming_wait(REPRODUCIBLE_WAIT):
        label = _label_states(links, nodes, k, rng, method)
    sizes = np.bincount(label)
    members = np.split(np.argsort(label, kind="stable"), np.cumsum(sizes)[:-1])
    members.sort(key=lambda states: (-len(states), states[0]))
    return [set(X.cells_at(states)) for states in members]


def _label_states(
    links: Links, nodes: int, k: int, rng: np.random.Generator, method: str
) -> Array:
    component, count = links.component, links.n_components
    if count >= k:
        by_size = np.argsort(-np.bincount(component), kind="stable")
        return np.minimum(np.argsort(by_size), k - 1)[component]

    parts = [np.flatnonzero(component == c) for c in range(count)]
    own_nodes = np.bincount(component[:nodes], minlength=count).tolist()
    modes = {
        c: least_eigenpairs(
            links if count == 1 else links.among(states), wanted, method
        )
        for c, states in enumerate(parts)
        if (wanted := min(k - count, own_nodes[c] - 1)) > 0
    }
    rates = sorted((rate, c) for c, (found, _) in modes.items() for rate in found)
    splits = np.bincount([c for _, c in rates[: k - count]], minlength=count)

    label, used = np.empty(links.n, np.int64), 0
    for c, states in enumerate(parts):
        label[states] = used
        if splits[c]:
            first = np.sqrt(links.degree[states] / links.degree[states].sum())
            rows = np.column_stack([first, modes[c][1][:, : splits[c]]])
            label[states] += _cluster(rows, own_nodes[c], rng)
        used += 1 + splits[c]
    return label


def _cluster(rows: Array, nodes: int, rng: np.random.Generator) -> Array:
    """Make one cluster per column from the first `nodes` rows, and label all rows."""
    from scipy.cluster.vq import ClusterError, kmeans2, vq

    rows /= (lengths := np.linalg.norm(rows, axis=1, keepdims=True))
    # Twin nodes have equal rows; the noise lets a large k tell them apart.
    points = rows[:nodes] + 1e-6 * rng.standard_normal(rows[:nodes].shape)
    k, trials = rows.shape[1], []
    for rounds in [_ROUNDS] * _RESTARTS + [1]:  # one round leaves no cluster empty
        with contextlib.suppress(ClusterError):
            trials.append(
                kmeans2(points, k, rounds, minit="++", missing="raise", rng=rng)
            )
    # Many clusters defeat random starts. The k most independent rows lie in one each.
    pivots = _independent_rows(points * lengths[:nodes], k)
    with contextlib.suppress(ClusterError):
        trials.append(
            kmeans2(points, points[pivots], _ROUNDS, minit="matrix", missing="raise")
        )
    centres, of_nodes = min(trials, key=lambda t: np.square(points - t[0][t[1]]).sum())
    label = vq(rows, centres)[0]
    label[:nodes] = of_nodes
    return label


def _independent_rows(points: Array, count: int) -> list[int]:
    """Pick rows as a pivoted QR does (Damle, Minden and Ying), hearing Ctrl-C meanwhile."""
    left, basis = np.square(points).sum(axis=1), np.zeros((count, points.shape[1]))
    chosen: list[int] = []
    for step in range(count):
        chosen.append(int(left.argmax()))
        row = points[chosen[-1]] - (basis @ points[chosen[-1]]) @ basis
        basis[step] = row / (np.linalg.norm(row) or 1)
        left -= np.square(points @ basis[step])
        left[chosen[-1]] = -np.inf
    return chosen
