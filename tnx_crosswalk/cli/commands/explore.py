"""The command ``explore``."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any

import numpy as np

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import as_generator, warn
from tnx_crosswalk.algorithms.search_estimates import ratio_of_gains
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.cells import parse_rank_or_cells
from tnx_crosswalk.cli.output import Record
from tnx_crosswalk.cli.pictures import check_plot, save_picture
from tnx_crosswalk.cli.reading import load
from tnx_crosswalk.operators.effects import ignoring_idle_options
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import span_of, warn_if_graph_drops_memberships

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The values of α on the plotted curve: steps of 0.05.
_CURVE_POINTS = 21


def explore(call: Call) -> Record:
    """Give the explorability, and on request the optimal search."""
    options = call.options
    _check_flags(options)
    K = load(call)
    rng = as_generator(options.seed)
    walk = options.walk or "adjacent"
    alpha = 1.0 if options.alpha is None else options.alpha
    scale = len(span_of(K, walk)) if options.normalized else 1

    # The graph's teleportation is drawn first, as `structural_gain` does with the same seed.
    graph_chain = _chain(K, "graph", options, rng) if options.optimize else {}
    chain = _chain(K, walk, options, rng)
    _check_density(options)
    record: Record = {"walk": walk, "alpha": alpha}
    if options.among is not None:
        chain["among"] = parse_rank_or_cells(K, options.among, "--among")
        record["among"] = options.among

    at_alpha: dict[str, Any] = chain | {"alpha": alpha}
    if alpha == 1:
        # The teleportation then serves only the optimum and the curve.
        at_alpha["teleport"] = None
    sampling = _sampling(options, rng)
    if options.estimate:
        estimate = cw.estimate_explorability(K, **sampling, **at_alpha)
        record["explorability"] = estimate.value / scale
        record["stderr"] = estimate.stderr / scale
    else:
        record["explorability"] = cw.explorability(K, **at_alpha) / scale

    def search(chain: dict[str, Any]) -> cw.OptimalSearch:
        if options.estimate:
            return cw.estimate_optimal_search(K, **sampling, **chain)
        return cw.optimal_search(K, **chain)

    optimum = None
    if options.optimize:
        best = search(chain)
        optimum = (best.alpha, best.explorability / scale)
        record |= _field(best, "alpha", "best_alpha")
        record |= _field(best, "explorability", "best_explorability", scale)
        record |= _field(best, "gain", "gain")
        # The graph has only the nodes, so a mean over other cells has no counterpart there.
        if options.among in (None, "0"):
            warn_if_graph_drops_memberships(K, walk)
            with ignoring_idle_options():
                on_graph = search(graph_chain)
            record |= _compared_with(on_graph, best)

    def plot(ax: "Axes") -> None:
        alphas = _plotted_alphas(K, walk)
        arguments = chain | {"normalized": options.normalized}
        curve: cw.CurveEstimate | np.ndarray
        if options.estimate:
            curve = cw.estimate_explorability_curve(K, alphas, **sampling, **arguments)
        else:
            curve = cw.explorability_curve(K, alphas, **arguments)
        cw.plot_explorability_curve(
            alphas, curve, optimum=optimum, normalized=options.normalized, ax=ax
        )

    save_picture(options.plot, plot)
    return record


def _check_flags(options: Namespace) -> None:
    check_plot(options.plot)
    if options.rtol is not None and not options.estimate:
        raise cw.InvalidInputError(
            "--rtol is the accuracy of --estimate. Pass both, or neither."
        )


def _check_density(options: Namespace) -> None:
    teleports = options.alpha not in (None, 1) or options.optimize or options.plot
    for flag, value in (("--density", options.density), ("--per-row", options.per_row)):
        if value is not None and not teleports:
            warn(
                f"{flag} has no effect, since the walker never teleports. Pass --alpha 0.85, "
                "or --optimize."
            )


def _chain(
    K: cw.IndexedComplex, walk: str, options: Namespace, rng: np.random.Generator
) -> dict[str, Any]:
    """Return the arguments, besides α, that define the chain and its solver."""
    teleport = None
    if options.density not in (None, 1) or options.per_row is not None:
        teleport = cw.teleportation_matrix(
            K, options.density, per_row=options.per_row, walk=walk, seed=rng
        )
    return {"walk": walk, "teleport": teleport, "method": options.method or "auto"}


def _sampling(options: Namespace, rng: np.random.Generator) -> dict[str, Any]:
    """Return the arguments that only the estimates take."""
    if options.rtol is None:
        return {"seed": rng}
    return {"seed": rng, "rtol": options.rtol}


def _field(search: cw.OptimalSearch, field: str, name: str, scale: int = 1) -> Record:
    """Return a `field` of a search under `name`, with its standard error if it has one."""
    record: Record = {name: getattr(search, field) / scale}
    if isinstance(search, cw.OptimalSearchEstimate):
        record[f"{name}_stderr"] = getattr(search, f"{field}_stderr") / scale
    return record


def _compared_with(on_graph: cw.OptimalSearch, best: cw.OptimalSearch) -> Record:
    record = _field(on_graph, "alpha", "graph_best_alpha")
    record |= _field(on_graph, "gain", "graph_gain")
    record["structural_gain"] = best.gain / on_graph.gain
    estimate = cw.OptimalSearchEstimate
    if isinstance(best, estimate) and isinstance(on_graph, estimate):
        record["structural_gain_stderr"] = ratio_of_gains(best, on_graph).stderr
    return record


def _plotted_alphas(K: cw.IndexedComplex, walk: str) -> np.ndarray:
    alphas = np.linspace(0, 1, _CURVE_POINTS)
    if build_chain(K, walk).connects():
        return alphas
    # Without teleportation, no walker leaves a component or a trap.
    return alphas[:-1]
