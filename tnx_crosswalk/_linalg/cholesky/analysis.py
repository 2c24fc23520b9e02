"""The symbolic analysis: a fill-reducing ordering, the factor's pattern, and its size.

It depends on the links alone, so it serves every α and every ground. It runs in stages, each
after a forecast of the cost, so that a factor with too much fill-in is given up early.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import cache
from tnx_crosswalk._linalg.cholesky import pattern
from tnx_crosswalk._linalg.cholesky.chordal import chordal_ordering
from tnx_crosswalk._linalg.cholesky.elimination_tree import (
    SUPERNODE_WIDTH,
    FactorShape,
)
from tnx_crosswalk._linalg.cholesky.ordering import fill_reducing_ordering
from tnx_crosswalk._linalg.cholesky.pattern import LowerTriangle
from tnx_crosswalk._linalg.cholesky.schedule import SupernodeSchedule, schedule_of
from tnx_crosswalk._linalg.cholesky.supernodes import SupernodeLayout, layout_of
from tnx_crosswalk._linalg.costs import Cost, FactorForecast
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import IntArray

#: A factor counts as tree-like up to this many entries for each link and each state. The
#: chordal ordering is given up beyond that, which bounds the time that trying it can waste.
_MAX_TREE_LIKE_FILL = 3

#: The bytes for each state that trying the chordal ordering is expected to need.
_CHORDAL_BYTES_PER_STATE = 48

#: The bytes for each link that trying the chordal ordering is expected to need.
_CHORDAL_BYTES_PER_LINK = 32


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything about a factor that does not depend on its numbers.

    Attributes
    ----------
    position : array of int
        The column of each state. All other attributes number the states this way.
    thin_starts, thin_rows : array of int
        Thin column j has the ascending rows ``thin_rows[thin_starts[j]:thin_starts[j + 1]]``
        below its diagonal.
    lower : LowerTriangle
        The links of the permuted matrix.
    layout : SupernodeLayout
        The pattern of the columns that follow the thin ones.
    factor : FactorForecast
        The exact size of the factor.
    """

    position: IntArray
    thin_starts: IntArray
    thin_rows: IntArray
    lower: LowerTriangle
    layout: SupernodeLayout
    factor: FactorForecast

    @cached_property
    def schedule(self) -> SupernodeSchedule:
        """The order of work among the supernodes."""
        return schedule_of(self.layout, self.thin_starts, self.thin_rows)

    @property
    def work(self) -> float:
        """The multiplications of all updates, which a progress bar counts up to."""
        if self.layout.n_supernodes == 0:
            return float(self.factor.updates)
        return float(self.factor.updates + self.schedule.outgoing_work.sum())


class _OrderingAttempt(NamedTuple):
    """The forecasts that a call has made, and its result if it reached the last stage."""

    forecasts: list[FactorForecast]
    analysis: Analysis | None


def analyse(
    links: Links, acceptable: Callable[[FactorForecast], bool]
) -> Analysis | None:
    """Return the analysis, or None if a forecast on the way to it is not `acceptable`.

    Earlier forecasts are kept and judged again, so the outcome is that of a first call.
    """
    earlier = cache.find(links, _OrderingAttempt)
    if earlier is not None:
        if not all(map(acceptable, earlier.forecasts)):
            return None
        if earlier.analysis is not None:
            return earlier.analysis

    forecasts = []
    analysis = None
    for stage in _stages(links):
        if isinstance(stage, Analysis):
            analysis = stage
            break
        forecasts.append(stage)
        if not acceptable(stage):
            break

    cache.keep(links, _OrderingAttempt(forecasts, analysis))
    return analysis


def _stages(links: Links) -> Iterator[FactorForecast | Analysis]:
    """Yield forecasts, of which the last is exact, and then the analysis."""
    memory = _CHORDAL_BYTES_PER_STATE * links.n + _CHORDAL_BYTES_PER_LINK * len(links)
    yield FactorForecast(pending=Cost(seconds=0, bytes=memory))

    analysis = _analyse_tree_like(links)
    if analysis is not None:
        yield analysis.factor
        yield analysis
        return

    shape = yield from fill_reducing_ordering(links)
    factor = _exact_size(shape)
    yield factor

    lower = pattern.lower_triangle(links, shape.position)
    thin = pattern.allocate_columns(links.n, shape.n_thin, int(factor.entries))
    pattern.fill_columns(lower.starts, lower.rows, *thin)
    layout = layout_of(shape, lower, thin)
    thin_rows = thin.rows[: thin.starts[-1]]
    yield Analysis(shape.position, thin.starts, thin_rows, lower, layout, factor)


def _analyse_tree_like(links: Links) -> Analysis | None:
    """Return the analysis of the chordal ordering, or None if that has much fill-in.

    All columns count as thin, so neither the tree nor the column counts are needed first.
    """
    n = links.n
    position = chordal_ordering(links)
    lower = pattern.lower_triangle(links, position)

    max_entries = _MAX_TREE_LIKE_FILL * (n + len(links))
    thin = pattern.allocate_columns(n, n, max_entries)
    updates = pattern.fill_columns(lower.starts, lower.rows, *thin)
    if updates == pattern.TOO_MUCH_FILL:
        return None

    entries = int(thin.starts[-1])
    # Shrinking in place frees the unused part without a copy. No view of it exists.
    thin.rows.resize(entries, refcheck=False)
    layout = SupernodeLayout.empty(n)
    factor = FactorForecast(entries, updates)
    return Analysis(position, thin.starts, thin.rows, lower, layout, factor)


def _exact_size(shape: FactorShape) -> FactorForecast:
    """Count the entries of a factor, and the operations that computing it takes."""
    thin_counts = shape.column_counts[: shape.n_thin].astype(float)
    widths = shape.widths.astype(float)
    heights = shape.heights.astype(float)

    # The size of the outer product of a supernode's middle column.
    update_sizes = (heights - widths / 2) ** 2
    # The narrower a supernode, the more of its update is taken to be scattered.
    scattered_share = np.maximum(1 - widths / SUPERNODE_WIDTH, 0)

    return FactorForecast(
        entries=thin_counts.sum(),
        updates=np.square(thin_counts).sum(),
        stored=(widths * heights).sum(),
        flops=(update_sizes * widths).sum(),
        scattered=(update_sizes * scattered_share).sum(),
        rows=heights.sum(),
    )
