"""`NumberedCell`, the label of a hyperedge that its nodes alone do not identify."""

from collections.abc import Iterable
from typing import Self

from tnx_crosswalk._utils.checks import check_integer
from tnx_crosswalk._utils.types import Label


class NumberedCell(tuple[Label, ...]):
    """The nodes of a hyperedge, with a number that tells it from other cells on them.

    In a hypergraph with `IndexedComplex.memberships`, every group is a hyperedge. Those that
    have the same members are numbered from 1, in the order of the input. So is a group of
    one, which is not its node. A numbered cell is a tuple of its nodes, but it equals only
    one that has its number too.

    Parameters
    ----------
    nodes : iterable
        The labels of the members.
    number : int
        Which of the hyperedges with these members it is, from 1.

    Examples
    --------
    >>> papers = {"p": {"ann": 2, "bo": 1}, "q": {"ann": 1, "bo": 2}}
    >>> K = cw.as_complex(papers, close=False, membership=True)
    >>> K.simplices(1)
    [('ann', 'bo')#1, ('ann', 'bo')#2]
    >>> K.groups["q"].number, tuple(K.groups["q"])
    (2, ('ann', 'bo'))
    """

    number: int

    def __new__(cls, nodes: Iterable[Label], number: int) -> Self:
        """Give `nodes` a `number`."""
        cell = super().__new__(cls, nodes)
        cell.number = check_integer(number, "number", least=1)
        return cell

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        return number_of_cell(other) == self.number and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        return not self == other

    def __hash__(self) -> int:
        return hash((super().__hash__(), self.number))

    def __repr__(self) -> str:
        return super().__repr__() + number_suffix(self)

    def __reduce__(self) -> tuple[object, ...]:
        # Stored pickles name this class, so it must stay in this module.
        return NumberedCell, (tuple(self), self.number)


def is_node(cell: tuple[Label, ...]) -> bool:
    """Tell whether a cell is a node, which a hyperedge of one member is not."""
    return len(cell) == 1 and not isinstance(cell, NumberedCell)


def number_suffix(cell: object) -> str:
    """Return what follows the nodes in the text of a `NumberedCell`, and "" for anything else."""
    return f"#{cell.number}" if isinstance(cell, NumberedCell) else ""


def number_of_cell(cell: object) -> int:
    """Return the number of a `NumberedCell`, and 0 for anything else."""
    return cell.number if isinstance(cell, NumberedCell) else 0
