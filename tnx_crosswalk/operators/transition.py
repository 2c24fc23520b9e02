"""The matrices of a walk: its link weights W, and its transition probabilities P."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from tnx_crosswalk._linalg.directed_links import AnyLinks, DirectedLinks
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.jumps import JumpMatrix
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import ComplexLike, FloatArray, Teleport, WalkLike
from tnx_crosswalk.calling import Weight, taking_any_complex
from tnx_crosswalk.classes.complex import check_pickle_version
from tnx_crosswalk.operators.axes import Axis
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import any_links_of

#: The bytes that are needed for each link, while W is built. A link makes two entries.
_ADJACENCY_BYTES_PER_LINK = 48.0

#: The bytes that are needed for each entry of P, while it is built.
_TRANSITION_BYTES_PER_ENTRY = 40.0

#: The format version of a pickled operator.
_PICKLE_VERSION = 1

#: That of the operator of a directed walk, which stores W in place of a list of links.
_DIRECTED_PICKLE_VERSION = 2

_STATE_BY_STATE = (Axis("source"), Axis("target"))


@taking_any_complex(axes=_STATE_BY_STATE)
def adjacency_matrix(
    X: ComplexLike, *, walk: WalkLike = "adjacent", weight: Weight = None
) -> sp.csr_array:
    """Return the matrix W that holds the weights of a walk's links.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str or callable, default "adjacent"
        "adjacent" links a simplex to its faces of one dimension less, and "long_range"
        to all its faces. "graph" links the nodes that share an edge. You can also pass the
        name of a plug-in's walk, a function of the kind that `register_walk` takes, or a
        `Walk` such as `same_rank_walk` returns. Parameters follow a name after a colon, as in
        "size_biased:1" or "same_rank:rank=1,via=0".
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    scipy.sparse.csr_array
        One row and one column for each of the `states`. In the built-in walks a link has the
        weight of its larger simplex (for "graph", of its edge), which is 1 by default.
        W is symmetric, unless the walk is directed: W_ij then weighs the link from i to j.

    See Also
    --------
    transition_matrix, hasse_graph, same_rank_walk

    Examples
    --------
    >>> cw.adjacency_matrix([[0, 1]]).toarray()
    array([[0., 0., 1.],
           [0., 0., 1.],
           [1., 1., 0.]])
    """
    links = any_links_of(X, walk)
    require_memory(
        _ADJACENCY_BYTES_PER_LINK * len(links),
        "The adjacency matrix",
        "Lower " + mention("max_dim") + ".",
    )

    W = links.matrix()
    # Links store their weights as multiples of a unit.
    if links.unit != 1:
        W.data *= links.unit
    return W


@taking_any_complex(axes=_STATE_BY_STATE)
def transition_matrix(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    weight: Weight = None,
) -> sp.csr_array:
    """Return the transition matrix P = αM + (1 − α) diag(S1)⁻¹S of a random walk.

    M is the `adjacency_matrix` with each row divided by its sum, and S is the teleportation
    matrix. A state that no link leaves stays put if α = 1, and otherwise always teleports.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    alpha : float, default 1.0
        The probability α that a step follows a link. Otherwise the walker teleports.
    teleport : mapping, Series, vector or matrix, optional
        Where teleportation lands. By default it is uniform over the states. Weights, keyed
        by simplex or listed in state order, give one distribution for all states. A square,
        non-negative matrix S gives one for each state, in proportion to its row.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    scipy.sparse.csr_array
        One row for each of the `states`. Each sums to 1.

    Raises
    ------
    TooLargeError
        If P would not fit in memory. Use `transition_operator` instead.

    See Also
    --------
    transition_operator, adjacency_matrix, teleportation_matrix

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> cw.transition_matrix([[0, 1]]).toarray()
    array([[0. , 0. , 1. ],
           [0. , 0. , 1. ],
           [0.5, 0.5, 0. ]])
    """
    chain = build_chain(X, walk, alpha, teleport)

    entries = chain.n_link_entries
    if chain.jump_matrix is not None:
        entries += chain.jump_matrix.matrix.nnz
    elif chain.alpha < 1:
        # Every row has an entry for each state that teleportation can land on.
        entries += chain.n * int(np.count_nonzero(chain.landing))
    require_memory(
        _TRANSITION_BYTES_PER_ENTRY * entries,
        f"A transition matrix with {entries:,} entries",
        "Use transition_operator, which does not store the teleportation.",
    )
    return chain.matrix()


@taking_any_complex(axes=_STATE_BY_STATE)
def transition_operator(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    weight: Weight = None,
) -> LinearOperator:
    """Return the transition matrix P as a linear operator.

    Teleportation that is uniform or follows one vector makes P dense. The operator does not
    store those entries, so it fits in memory where `transition_matrix` does not.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        ``p @ P`` advances a distribution by one step. It can be pickled.

    See Also
    --------
    transition_matrix

    Examples
    --------
    >>> P = cw.transition_operator([[0, 1]], alpha=0.7)
    >>> np.array([1, 0, 0]) @ P
    array([0.1, 0.1, 0.8])
    """
    chain = build_chain(X, walk, alpha, teleport)
    if isinstance(chain.jump, JumpMatrix):
        # The operator outlives this call, and so must not share the caller's matrix.
        chain = replace(chain, jump=JumpMatrix(chain.jump.matrix))
    return TransitionOperator(chain)


class TransitionOperator(LinearOperator):
    """The P of a chain, which is applied without being stored. Pickles name this class."""

    def __init__(self, chain: Chain) -> None:
        super().__init__(float, (chain.n, chain.n))
        self._chain = chain

    def _matmat(self, values: ArrayLike) -> FloatArray:
        return self._chain.backward(np.asarray(values))

    def _rmatmat(self, distributions: ArrayLike) -> FloatArray:
        return self._chain.forward(np.asarray(distributions))

    _matvec = _matmat
    _rmatvec = _rmatmat

    def __getstate__(self) -> tuple[int, dict[str, object]]:
        # Only arrays are stored, and none of the factorisations that the links have cached.
        links = self._chain.links
        jump = self._chain.jump
        teleportation = {
            "alpha": self._chain.alpha,
            "jump": jump.matrix if isinstance(jump, JumpMatrix) else jump,
        }
        if links.is_directed:
            return _DIRECTED_PICKLE_VERSION, {"matrix": links.matrix(), **teleportation}
        return _PICKLE_VERSION, {
            "n": links.n,
            "tail": links.tail,
            "head": links.head,
            "weights": links.weights if links.is_weighted else None,
            "loops": links.loops,
            **teleportation,
        }

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        version, stored = state
        check_pickle_version(version, _DIRECTED_PICKLE_VERSION)
        links: AnyLinks
        if version == _DIRECTED_PICKLE_VERSION:
            # The arrays may be read-only, as in a worker of joblib.
            links = DirectedLinks(stored["matrix"].copy())
        else:
            links = Links(
                stored["n"],
                stored["tail"],
                stored["head"],
                stored["weights"],
                stored["loops"],
            )
        jump = stored["jump"]
        if sp.issparse(jump):
            jump = JumpMatrix(jump)
        TransitionOperator.__init__(self, Chain(links, stored["alpha"], jump))
