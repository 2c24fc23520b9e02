"""Spectral clustering of simplices, by the slowest modes of the walk."""

import numpy as np

from tnx_crosswalk._linalg.eigen.smallest import smallest_eigenpairs
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.clustering import cluster
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._utils.checks import as_generator, check_integer, warn
from tnx_crosswalk._utils.types import (
    ComplexLike,
    FloatArray,
    IntArray,
    Seed,
    WalkLike,
)
from tnx_crosswalk.algorithms._common import splitting_advice
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.communities import Communities
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.states import default_states, visits_nodes
from tnx_crosswalk.operators.walks import links_of
from tnx_crosswalk.registry import register_algorithm

#: The relative tolerance of the eigenvectors. The clustering adds noise of this size to
#: them, so more accuracy would be wasted.
_EIGENVECTOR_RTOL = 1e-6


@register_algorithm(returns="communities")
def spectral_communities(
    X: ComplexLike,
    k: int,
    *,
    walk: WalkLike = "adjacent",
    seed: Seed = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Communities:
    """Partition the simplices of all dimensions into `k` communities by spectral clustering.

    Each state is represented by its entries in the walk's `k` leading eigenvectors, scaled to
    unit length. k-means clusters the nodes, and every other simplex joins the nearest centre.
    For a `same_rank_walk`, k-means clusters all states.

    Each connected component has its own leading eigenvector, so every component gets one of
    the `k` communities before any is split. With more than `k` components, the smallest ones
    share the last community. To find communities within the largest component, pass the result
    of `largest_component`.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    k : int
        The number of communities, at most the number of nodes.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Communities
        A list of sets that partition the states, largest community first.

    Warns
    -----
    InputWarning
        If the walk has several components, which take communities before any is split.

    See Also
    --------
    laplacian_spectrum, diffusion_embedding, draw_communities

    References
    ----------
    A. Y. Ng, M. I. Jordan and Y. Weiss, *On Spectral Clustering: Analysis and an
    Algorithm*, NIPS 2001.

    Examples
    --------
    >>> two_rooms = [[0, 1, 2, 3], [3, 4], [4, 5, 6]]
    >>> for part in cw.spectral_communities(two_rooms, 2, seed=1):
    ...     print(sorted(s[0] for s in part if len(s) == 1))
    [0, 1, 2, 3]
    [4, 5, 6]
    """
    k = check_integer(k, "k", 1)
    rng = as_generator(seed)
    links = links_of(X, walk, "spectral_communities")
    n_nodes = len(default_states(X, links.span))
    if k > n_nodes:
        noun = "nodes" if visits_nodes(links.span) else "states"
        raise InvalidInputError(
            f"k={k} is more than the {n_nodes} {noun}, and each community needs one. Lower k."
        )

    if links.n_components > 1 and k > 1:
        subject, advice = splitting_advice(X, links)
        warn(
            f"The {subject} has {links.n_components:,} components, and each takes a community "
            "before any is split. " + advice + ", to look inside the largest."
        )

    with solving(method, progress, reproducible=True):
        if links.n_components >= k:
            labels = _group_components(links, k)
        else:
            labels = _split_components(links, n_nodes, k, rng, method)

    boundaries = np.cumsum(np.bincount(labels))[:-1]
    communities = np.split(np.argsort(labels, kind="stable"), boundaries)
    communities.sort(key=lambda states: (-len(states), states[0]))
    return Communities(
        set(X.cells_at(states + links.span.start)) for states in communities
    )


def _group_components(links: Links, k: int) -> IntArray:
    """Label the states of the k − 1 largest components 0, 1, ..., and all others k − 1."""
    largest_first = np.argsort(-np.bincount(links.component), kind="stable")
    size_rank = np.argsort(largest_first)
    return np.minimum(size_rank, k - 1)[links.component]


def _split_components(
    links: Links, n_nodes: int, k: int, rng: np.random.Generator, method: str
) -> IntArray:
    """Label each state with one of `k` communities, where there are fewer components.

    k-means is fitted to the first `n_nodes` states. The spectrum of the walk is the union of
    those of its components, and each component is split once for each eigenvalue that it has
    among the `k` smallest, apart from its 0.
    """
    n_components = links.n_components
    n_splits = k - n_components
    components = list(links.components(1))
    node_counts = np.bincount(
        links.component[:n_nodes], minlength=n_components
    ).tolist()

    # Pairs of a non-zero eigenvalue and the index of its component.
    candidates: list[tuple[float, int]] = []
    eigenvectors: dict[int, FloatArray] = {}
    for index, (_, component_links) in enumerate(components):
        # Each community needs a node.
        max_splits = min(n_splits, node_counts[index] - 1)
        if max_splits > 0:
            eigenvalues, eigenvectors[index] = smallest_eigenpairs(
                component_links, max_splits, method, _EIGENVECTOR_RTOL
            )
            candidates.extend((eigenvalue, index) for eigenvalue in eigenvalues)
    chosen = [index for _, index in sorted(candidates)[:n_splits]]
    splits = np.bincount(chosen, minlength=n_components)

    labels = np.empty(links.n, np.int64)
    next_label = 0
    for index, (states, _) in enumerate(components):
        labels[states] = next_label
        if splits[index]:
            # The eigenvector of the eigenvalue 0 is known in closed form.
            leading = np.sqrt(links.degree[states] / links.degree[states].sum())
            embedding = np.column_stack(
                [leading, eigenvectors[index][:, : splits[index]]]
            )
            labels[states] += cluster(embedding, node_counts[index], rng)
        next_label += 1 + splits[index]
    return labels
