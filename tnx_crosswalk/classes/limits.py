"""Limits on the size of a complex under construction."""

import math
from dataclasses import dataclass
from typing import Any

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import check_integer
from tnx_crosswalk.exceptions import TooLargeError

MAX_SIMPLICES = 20_000_000
_INDEX_LIMIT = 2**31 - 1  # simplices are numbered with 32-bit integers
_REMEDY = "Keep only the low dimensions with max_dim (2 stops at triangles)"


@dataclass(frozen=True)
class Limits:
    """The caller's `max_dim` and `max_simplices`, checked, and whether to `close` rows."""

    max_dim: Any = None
    max_simplices: Any = MAX_SIMPLICES
    close: bool = True

    def __post_init__(self) -> None:
        for name in ("max_dim", "max_simplices"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check_integer(getattr(self, name), name))

    @property
    def most(self) -> int:
        """The greatest number of simplices allowed."""
        stated = self.max_simplices
        return _INDEX_LIMIT if stated is None else min(stated, _INDEX_LIMIT)

    def options(self) -> dict[str, Any]:
        """Return the same as the keywords of `as_complex`."""
        return dict(vars(self))

    def allows(self, dim: int) -> bool:
        """Tell whether simplices of dimension `dim` are wanted."""
        return self.max_dim is None or dim <= self.max_dim

    def extensions(self, nodes: int, held: int = 0) -> float:
        """Count the ways to add some of `nodes` nodes to a simplex that has `held`."""
        room = nodes if self.max_dim is None else min(nodes, self.max_dim + 1 - held)
        # Forty terms are far past any limit, and a lower bound is all that is needed.
        return float(sum(math.comb(nodes, j) for j in range(1, min(room, 40) + 1)))

    def check(self, count: float) -> None:
        """Refuse a complex that is known to have at least `count` simplices."""
        if count <= self.most:
            return
        figure = f"{count:,.0f}" if count < 1e15 else f"{count:.1e}"
        if self.most == _INDEX_LIMIT:
            limit, remedy = f"the {_INDEX_LIMIT:,} that can be numbered", ""
        else:
            limit, remedy = f"max_simplices={self.most:,}", ", or raise max_simplices"
        raise TooLargeError(
            f"The complex would have at least {figure} simplices, more than {limit}. "
            f"{_REMEDY}{remedy}. close=False takes rows as they are, without their faces."
        )


def require_room(size: float) -> None:
    """Refuse to go on building unless `size` more bytes are free."""
    require_memory(
        size, "Building the complex", f"{_REMEDY}, or do without faces by close=False."
    )
