"""The errors for work that no route can do: each names its cause, and remedies that apply."""

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.costs import Cost, FactorForecast, Sizes
from tnx_crosswalk._linalg.costs.directed import DirectedSizes, Forecasts
from tnx_crosswalk._linalg.engine import IterationStalled, Work
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.select import Machine, method_of, select, select_directed
from tnx_crosswalk._runtime.memory import MAX_SECONDS, is_limited_by_user
from tnx_crosswalk._utils.messages import MAX_DIM, advise, join, mention
from tnx_crosswalk.exceptions import ConvergenceError, TooLargeError

#: Past this ratio, a light link is lost in a sum with a heavy one often enough that the
#: weights are named as the cause of a stall.
_MIN_BLAMED_WEIGHT_RATIO = 1e9


def memory_remedy(links: Links | None = None) -> str:
    """Return the advice for work on `links` that does not fit in memory."""
    remedy = "Free some memory, or use a machine with more."
    if is_limited_by_user():
        remedy = "Raise CROSSWALK_MEMORY_GB."
    if links is not None and _has_higher_cells(links):
        return "Lower " + MAX_DIM + ". Or " + remedy[0].lower() + remedy[1:]
    return remedy


def _has_higher_cells(links: Links) -> bool:
    """Tell whether some states lie above the edges, so that a lower `max_dim` removes them."""
    graph = links.skeleton
    if graph is None:
        return False
    # A node or an edge has at most two faces, and an edge exactly two.
    return len(links) > 2 * (links.n - graph.n)


def refusal(
    links: Links,
    sizes: Sizes,
    work: Work,
    method: str,
    machine: Machine,
    factor: FactorForecast,
) -> Exception:
    """Return the error that says why `select` has no route.

    `factor` is the last forecast of the Cholesky factor, and so a lower bound.
    """
    has_stalled = not costs.preconditioners(sizes, work)
    if has_stalled and method == "cg":
        return IterationStalled()

    estimates = {
        "dense": costs.dense(sizes.states, work),
        "sparse": costs.cholesky(sizes, work, factor),
        "cg": costs.conjugate_gradients(sizes, work, machine.threads),
    }
    auto_has_route = select(sizes, work, None, "auto", machine) is not None
    sentences = _over_limits(
        links, sizes.states, estimates, method, machine, auto_has_route
    )
    if has_stalled:
        sentences.insert(1, _stall(links))
    elif work.advice:
        # A quicker call iterates too, and so would stall as well.
        sentences.append(work.advice)
    return TooLargeError(join(" ", sentences))


def directed_refusal(
    sizes: DirectedSizes,
    work: Work,
    forecasts: Forecasts,
    method: str,
    machine: Machine,
) -> Exception:
    """Return the error that says why `select_directed` has no route.

    `forecasts` are those at which the sparse factors were given up, and so lower bounds.
    """
    by_route = costs.directed.estimates(sizes, work, forecasts, machine.threads)
    by_route.pop("main lu", None)
    estimates: dict[str, Cost] = {}
    # Each method is represented by its leanest route, which is entered last.
    for route in sorted(by_route, key=lambda route: -by_route[route].bytes):
        estimates[method_of(route)] = by_route[route]

    has_stalled = "cg" not in estimates
    stall = (
        "The iteration could not bound its error: some states take too many steps to reach "
        "others, as on a walk that drifts one way."
    )
    if has_stalled and method == "cg":
        return ConvergenceError(
            stall + " Use " + advise(method="auto") + ", which may factorise."
        )

    auto_has_route = select_directed(sizes, work, {}, "auto", machine) is not None
    sentences = _over_limits(
        None, sizes.states, estimates, method, machine, auto_has_route
    )
    if has_stalled:
        return ConvergenceError(join(" ", [stall, *sentences]))
    if work.advice:
        sentences.append(work.advice)
    return TooLargeError(join(" ", sentences))


def _over_limits(
    links: Links | None,
    states: int,
    estimates: dict[str, Cost],
    method: str,
    machine: Machine,
    auto_has_route: bool,
) -> list[str]:
    """Return the sentences for work that takes too much time or memory with `method`."""
    if method != "auto":
        estimates = {method: estimates[method]}
    fitting = {
        name: cost for name, cost in estimates.items() if cost.bytes <= machine.memory
    }

    subject = f"Solving for {states:,} states with " + mention(method=method)
    if fitting:
        return _too_slow(links, subject, fitting)

    least_bytes = min(cost.bytes for cost in estimates.values())
    sentences: list[str] = [
        subject + f" needs at least {least_bytes / 1e9:,.3g} GB of memory, "
        f"and {machine.memory / 1e9:,.3g} GB are free."
    ]
    if method != "auto" and auto_has_route:
        sentences.append("Use " + advise(method="auto") + ", which needs less.")
    sentences.append(memory_remedy(links))
    return sentences


def _too_slow(links: Links | None, subject: str, fitting: dict[str, Cost]) -> list[str]:
    """Return the sentences for methods that fit in memory, but exceed the time limit."""
    quickest = min(fitting, key=lambda name: fitting[name].seconds)
    hours = fitting[quickest].seconds / 3600
    # The factor's analysis was given up early, so its time may be far longer.
    about = "at least" if quickest == "sparse" else "about"
    sentences = [
        subject + f" would take {about} {hours:,.0f} hours, "
        f"and the limit is {MAX_SECONDS // 3600}."
    ]
    # Only an iteration is known to fit before its work is done.
    patient = "cg" if "cg" in fitting else quickest
    sentences.append(advise(method=patient) + " has no limit on time.")
    if links is not None and _has_higher_cells(links):
        sentences.append("Or lower " + MAX_DIM + ".")
    return sentences


def _stall(links: Links) -> str:
    """Return the sentence that says why the iteration, which needs less, is not used."""
    if links.spread > _MIN_BLAMED_WEIGHT_RATIO:
        return (
            "Conjugate gradients need less, but stalled on weights that differ by a factor "
            f"of {links.spread:.0e}; raising the lightest weights would help them."
        )
    return (
        "Conjugate gradients need less, but stalled on this ill-conditioned Laplacian."
    )
