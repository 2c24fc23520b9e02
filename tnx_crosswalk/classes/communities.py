"""A partition of the cells of a complex."""

from typing import TypeAlias

from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.types import Label, Simplex
from tnx_crosswalk.classes.complex import check_pickle_version
from tnx_crosswalk.classes.numbered import is_node

#: What a pickle stores: its format version, and the communities.
_State: TypeAlias = tuple[int, list[set[Simplex]]]

#: The format version of a pickle.
_PICKLE_VERSION = 1


class Communities(list[set[Simplex]]):
    """A list of disjoint sets of cells, as `spectral_communities` returns it.

    Examples
    --------
    >>> cw.Communities([{(0,), (1,), (0, 1)}, {(2,)}]).nodes()
    [{0, 1}, {2}]
    """

    __slots__ = ()

    def nodes(self) -> list[set[Label]]:
        """Return each community's nodes by bare label, as networkx takes them.

        Returns
        -------
        list of set
            One for each community, in the same order. It is empty for a community that
            holds only edges and higher cells.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> parts = cw.spectral_communities(G, 2, seed=1)
        >>> round(nx.community.modularity(G, parts.nodes()), 3)
        0.423
        """
        nodes = [{cell[0] for cell in part if is_node(cell)} for part in self]
        if any(self) and not any(nodes):
            warn(
                "These communities hold no nodes, as their walk visits only higher cells. "
                "For communities of nodes, use a walk that visits them, such as the default."
            )
        return nodes

    def __reduce__(self) -> tuple[type["Communities"], tuple[()], _State]:
        return type(self), (), (_PICKLE_VERSION, list(self))

    def __setstate__(self, state: _State) -> None:
        check_pickle_version(state[0], _PICKLE_VERSION)
        self[:] = state[1]
