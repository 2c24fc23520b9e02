"""`Walk`, a walk with its parameters, and `Projection`, one form that its links can take."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np

from tnx_crosswalk._utils.checks import brief, check_integer, is_hashable
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex, check_pickle_version
from tnx_crosswalk.exceptions import InvalidInputError

#: The format version of a pickle, unless the walk is directed.
_PICKLE_VERSION = 1

#: That of a directed walk. A release that knows only version 1 must refuse it.
_DIRECTED_PICKLE_VERSION = 2


def walk_along_advice(G: nx.Graph) -> str:
    """Return the sentence that says how to walk along the edges of a graph."""
    directed = ", directed=True" if G.is_directed() else ""
    return (
        "To walk along the edges of G, use as_complex(G.to_undirected(), "
        + mention(max_dim=1)
        + ") with "
        + mention("walk")
        + f"=Walk(lambda K, G: G, (G.copy(),){directed})."
    )


@dataclass(frozen=True, repr=False)
class Walk:
    """A walk with its parameters, which every function takes as ``walk=``.

    Equal walks share their links and factorisations, so the function must depend on
    nothing but its arguments.

    Attributes
    ----------
    function : callable
        From an `IndexedComplex` and the `arguments` to the links, as in `register_walk`.
        A pandas frame or a networkx graph is aligned with the states by its labels.
    arguments : tuple, default ()
        Values that can be hashed.
    rank : int, optional
        The rank of the states. By default they are all cells, or the nodes.
    name : str, optional
        The text that ``repr`` gives.
    directed : bool, default False
        Whether W may be asymmetric. W_ij then weighs the link from i to j. What needs a
        reversible walk, such as resistances or the spectrum, refuses a directed one.

    See Also
    --------
    same_rank_walk, size_biased_walk, rank_biased_walk, register_walk

    Examples
    --------
    >>> def any_other(K, rank):
    ...     return 1 - np.eye(K.shape[rank])
    >>> cw.degree([[0, 1], [2, 3]], walk=cw.Walk(any_other, (1,), rank=1))
    Scores({(0, 1): 1, (2, 3): 1})

    On a one-way ring, the way back is longer than the way there:

    >>> ring = cw.Walk(lambda K: np.roll(np.eye(3), 1, axis=1), directed=True)
    >>> cw.hitting_times([[0, 1, 2]], [1], walk=ring)
    Scores({(0,): 1, (1,): 0, (2,): 2})
    """

    function: Callable[..., Any]
    arguments: tuple[Hashable, ...] = ()
    rank: int | None = None
    name: str = field(default="", compare=False)
    directed: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.function, nx.Graph):
            raise InvalidInputError(
                "A Walk takes a function, not a graph. "
                + walk_along_advice(self.function)
            )
        is_hashable_tuple = isinstance(self.arguments, tuple) and is_hashable(
            self.arguments
        )
        if not (is_hashable_tuple and callable(self.function)):
            raise InvalidInputError(
                "A Walk takes a function and a tuple of arguments that can be hashed, not "
                f"{brief(self.function)} and {brief(self.arguments)}. Write a single one "
                "as (x,), and pass a list or an array by functools.partial."
            )
        if self.rank is not None:
            check_integer(self.rank, "rank")
        if not isinstance(self.directed, bool | np.bool_):
            raise InvalidInputError(
                f"directed must be True or False, not {brief(self.directed)}."
            )

    def __call__(self, K: IndexedComplex) -> Any:
        """Return the links on `K`."""
        return self.function(K, *self.arguments)

    def __repr__(self) -> str:
        if self.name:
            return self.name
        function_name = getattr(self.function, "__name__", None) or repr(self.function)
        directed = ", directed=True" if self.directed else ""
        return f"Walk({function_name}, {self.arguments!r}, rank={self.rank}{directed})"

    def __getstate__(self) -> tuple[int, dict[str, object]]:
        if self.directed:
            return _DIRECTED_PICKLE_VERSION, self.__dict__
        fields = dict(self.__dict__)
        del fields["directed"]
        return _PICKLE_VERSION, fields

    def __setstate__(self, state: tuple[int, dict[str, object]]) -> None:
        check_pickle_version(state[0], _DIRECTED_PICKLE_VERSION)
        self.__dict__.update(state[1])
        self.__dict__.setdefault("directed", False)


@dataclass(frozen=True, eq=False)
class Projection:
    """Links between the states that share a face or a coface. A walk may return one as its W.

    The states are the nodes, or the cells of the `Walk`'s rank. The links are counted before
    they are made, and `explorability_sensitivity` can trace them back to their cells.

    Attributes
    ----------
    via : int
        The rank of the cells that are shared.
    weights : numpy.ndarray or None
        The weight that each shared cell adds to the link between any two of its states;
        None if all add 1.

    Examples
    --------
    >>> cw.degree([[0, 1, 2], [2, 3]], walk=lambda K: cw.Projection(via=2))
    Scores({(0,): 2, (1,): 2, (2,): 2, (3,): 0})
    """

    via: int
    weights: Array | None = None
