"""Telling the user which engine was chosen, and warning of long work before it starts."""

import logging
from collections.abc import Callable

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.costs import Cost, FactorForecast, Sizes
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.select import Machine
from tnx_crosswalk._runtime.context import SolveSeries, current

ForecastObserver = Callable[[FactorForecast], None]

logger = logging.getLogger("tnx_crosswalk")

#: Estimated seconds past which the user is warned before the work starts.
_MAX_SILENT_SECONDS = 30
#: An ordering of up to this many seconds ends too soon to need a warning of its own.
_MAX_SILENT_ORDERING_SECONDS = 1


def warn_of_long_work(subject: str, seconds: float, advice: str = "") -> None:
    """Warn that `subject`, such as "Solving for 9 states", will take `seconds`, if that is long.

    In a series of solves, the time counts once for each, and only one warning is given.
    """
    series = current().series or SolveSeries(1)
    total_seconds = series.count * seconds
    if total_seconds <= _MAX_SILENT_SECONDS or series.announced:
        return
    series.announced = True
    about = "about" if series.count == 1 else "up to about"
    duration = _format_duration(total_seconds)
    _warn(f"{subject} will take {about} {duration} on two cores.", advice)


def announce(name: str, sizes: Sizes, work: Work, cost: Cost, remark: str = "") -> None:
    """Log the choice of engine, and warn once per series of solves if the work is long."""
    logger.info(
        "Engine %r for %d states and %d links%s: about %.2g s and %.2g GB.",
        name,
        sizes.states,
        sizes.links,
        remark,
        cost.seconds,
        cost.bytes / 1e9,
    )
    warn_of_long_work(f"Solving for {sizes.states:,} states", cost.seconds, work.advice)


def early_warning(
    sizes: Sizes, work: Work, method: str, machine: Machine
) -> ForecastObserver | None:
    """Return a callback that warns during a long ordering, once a forecast shows long work.

    Return None if no such warning is needed.
    """
    series = current().series or SolveSeries(1)
    may_factorise = method in ("auto", "sparse")
    ordering_is_long = (
        sizes.links * costs.MINIMUM_DEGREE_LINK_SECONDS > _MAX_SILENT_ORDERING_SECONDS
    )
    if series.announced or not (may_factorise and ordering_is_long):
        return None

    decided = False

    def warn(factor: FactorForecast) -> None:
        nonlocal decided
        factor_seconds = costs.cholesky(sizes, work, factor).seconds
        if decided or factor_seconds <= _MAX_SILENT_SECONDS:
            return
        decided = True

        # If iterating is quicker, the ordering ends here and `announce` gives the time.
        cg_seconds = costs.conjugate_gradients(sizes, work, machine.threads).seconds
        if cg_seconds > factor_seconds:
            _warn(
                f"Solving for {sizes.states:,} states will take at least "
                f"{_format_duration(factor_seconds)}, and maybe "
                f"{_format_duration(cg_seconds)}.",
                work.advice,
            )

    return warn


def _warn(sentence: str, advice: str) -> None:
    # The record's `msg` is the whole message, so that a handler finds its advice.
    logger.warning(sentence + " " + advice if advice else sentence)


def _format_duration(seconds: float) -> str:
    """Round a time to tens of seconds, to minutes or to hours."""
    if seconds < 100:
        return f"{round(seconds, -1):.0f} seconds"
    if seconds < 2 * 3600:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:,.0f} hours"
