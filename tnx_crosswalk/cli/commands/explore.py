"""The command ``explore``."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any

import numpy as np

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import as_generator, warn
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.cells import parse_rank_or_cells
from tnx_crosswalk.cli.output import Record
from tnx_crosswalk.cli.pictures import check_plot, save_picture
from tnx_crosswalk.cli.reading import load
from tnx_crosswalk.operators.effects import ignoring_idle_options
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import span_of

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
    if options.estimate:
        accuracy = {} if options.rtol is None else {"rtol": options.rtol}
        estimate = cw.estimate_explorability(K, seed=rng, **accuracy, **at_alpha)
        record["explorability"] = estimate.value / scale
        record["stderr"] = estimate.stderr / scale
    else:
        record["explorability"] = cw.explorability(K, **at_alpha) / scale

    optimum = None
    if options.optimize:
        best = cw.optimal_search(K, **chain)
        optimum = (best.alpha, best.explorability / scale)
        record["best_alpha"], record["best_explorability"] = optimum
        record["gain"] = best.gain
        # The graph has only the nodes, so a mean over other cells has no counterpart there.
        if options.among in (None, "0"):
            with ignoring_idle_options():
                on_graph = cw.optimal_search(K, **graph_chain)
            record |= _compared_with(on_graph, best)

    def plot(ax: "Axes") -> None:
        alphas = _plotted_alphas(K, walk)
        curve = cw.explorability_curve(K, alphas, **chain) / scale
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
    if options.estimate and options.plot:
        raise cw.InvalidInputError(
            "--plot needs exact times. Leave out --estimate or --plot."
        )


def _check_density(options: Namespace) -> None:
    teleports = options.alpha not in (None, 1) or options.optimize or options.plot
    if options.density is not None and not teleports:
        warn(
            "--density has no effect, since the walker never teleports. Pass --alpha 0.85, "
            "or --optimize."
        )


def _chain(
    K: cw.IndexedComplex, walk: str, options: Namespace, rng: np.random.Generator
) -> dict[str, Any]:
    """Return the arguments, besides α, that define the chain and its solver."""
    teleport = None
    if options.density not in (None, 1):
        teleport = cw.teleportation_matrix(K, options.density, walk=walk, seed=rng)
    return {"walk": walk, "teleport": teleport, "method": options.method or "auto"}


def _compared_with(on_graph: cw.OptimalSearch, best: cw.OptimalSearch) -> Record:
    return {
        "graph_best_alpha": on_graph.alpha,
        "graph_gain": on_graph.gain,
        "structural_gain": best.gain / on_graph.gain,
    }


def _plotted_alphas(K: cw.IndexedComplex, walk: str) -> np.ndarray:
    alphas = np.linspace(0, 1, _CURVE_POINTS)
    if build_chain(K, walk).connects():
        return alphas
    # Without teleportation, no walker gets from one component to another.
    return alphas[:-1]
