"""The questions: how each is asked, how its time may grow, and how answers are compared."""

import inspect
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

import tnx_crosswalk as cw

#: The time grows as that of an exact solution, which depends on the family.
EXACT = None
#: The power of N for "near-linear time on any complex", which docs/performance.md says of a few
#: solves. It is assumed for eigenvectors and PageRank too, of which the manual says nothing.
NEAR_LINEAR = 1.15
#: The power for a fixed number of products with the matrix, or of steps from each state.
LINEAR = 1.0
#: The power for work that may cross the whole complex from each state. It is assumed.
QUADRATIC = 2.0

#: Each of two exact answers is right to 1e-8, by docs/limits.md.
_EXACT_RTOL = 2e-8
#: Two estimates to 1% differ by more than this only by a rare chance.
_ESTIMATE_RTOL = 0.05
#: The number of an answer's entries that are kept for comparing.
_KEPT_ENTRIES = 24


class Question(NamedTuple):
    """A call of a registered algorithm.

    Attributes
    ----------
    algorithm : str
        Its name.
    options : dict
        Its keywords. A value that is callable is first called with the list of the nodes.
    exponent : float or None
        The power of the number of states with which the time may grow; or `EXACT`.
    rtol, atol, peak_tol : float
        Two answers may differ by `rtol` of an entry, plus `atol`, plus `peak_tol` of the
        largest entry.
    is_unique : bool
        Whether there is only one right answer. Eigenvectors, for one, may be rotated.
    """

    algorithm: str
    options: dict[str, Any]
    exponent: float | None
    rtol: float = _EXACT_RTOL
    atol: float = 1e-300
    peak_tol: float = 0
    is_unique: bool = True

    @property
    def takes_method(self) -> bool:
        # `ranking` hands its keywords on to the algorithm that it ranks by.
        name = self.options.get("by", self.algorithm)
        return "method" in inspect.signature(getattr(cw, name)).parameters

    def keywords(self, K: cw.IndexedComplex, method: str) -> dict[str, Any]:
        """Return the keywords of the call on `K`."""
        nodes = list(K.nodes)
        keywords = {
            name: value(nodes) if callable(value) else value
            for name, value in self.options.items()
        }
        if self.takes_method:
            keywords["method"] = method
        return keywords

    def ask(self, K: cw.IndexedComplex, keywords: dict[str, Any]) -> Any:
        """Return the answer; of an endless walk, its start."""
        answer = getattr(cw, self.algorithm)(K, **keywords)
        if isinstance(answer, Iterator):
            return list(itertools.islice(answer, 10_000))
        return answer

    def digest(self, answer: Any) -> list[float]:
        """Return a few evenly spaced entries of `answer`, and then the largest in size."""
        if not self.is_unique:
            return []
        entries = _numbers_of(answer).ravel()
        places = np.linspace(0, len(entries) - 1, min(len(entries), _KEPT_ENTRIES))
        return [*entries[places.astype(int)].tolist(), float(np.abs(entries).max())]


def _numbers_of(answer: Any) -> np.ndarray:
    if isinstance(answer, cw.Scores):
        return np.array(list(answer.values()), float)
    if isinstance(answer, cw.Estimate | cw.CurveEstimate | cw.StructuralGain):
        return np.array(answer.value)
    if isinstance(answer, cw.OptimalSearch):
        return np.array(answer.explorability)
    if isinstance(answer, dict):
        return np.array([_numbers_of(scores) for scores in answer.values()])
    if sp.issparse(answer):
        return np.asarray(answer.sum(axis=1))
    return np.asarray(answer, float)


def _first(nodes: list) -> Any:
    return nodes[0]


def _middle(nodes: list) -> Any:
    return nodes[len(nodes) // 2]


def _some(count: int) -> Callable[[list], list]:
    """Return what picks `count` evenly spaced nodes."""
    return lambda nodes: nodes[:: max(len(nodes) // count, 1)][:count]


def _three_classes(nodes: list) -> dict[int, list]:
    return {label: [node] for label, node in enumerate(_some(3)(nodes))}


def _one_landing(nodes: list) -> dict:
    return {nodes[len(nodes) // 3]: 1}


_PAIR = {"u": _first, "v": _middle}
_TARGET = {"targets": _middle}
_SEED = {"seed": 0}

_PLAIN = [
    Question("explorability", {}, EXACT),
    Question("explorability_curve", {"alphas": [0.5, 0.9, 0.99, 0.999, 1]}, EXACT),
    Question("explorability_sensitivity", {}, EXACT, atol=2e-8, peak_tol=2e-6),
    Question("optimal_search", {}, EXACT),
    Question("structural_gain", {}, EXACT, rtol=4 * _EXACT_RTOL),
    Question("kemeny_constant", {}, EXACT),
    Question("passage_centrality", {}, EXACT),
    Question("effective_graph_resistance", {}, EXACT),
    Question("current_flow_closeness_centrality", {}, EXACT),
    Question("link_resistances", {}, EXACT),
    Question("ranking", {"by": "passage_centrality", "top": 9}, EXACT, is_unique=False),
    Question("hitting_times", _TARGET, NEAR_LINEAR),
    Question("first_passage_variance", _TARGET, NEAR_LINEAR),
    Question("commute_time", _PAIR, NEAR_LINEAR),
    Question("resistance_distance", _PAIR, NEAR_LINEAR),
    Question("mean_first_passage_times", {"targets": _some(20)}, NEAR_LINEAR),
    Question("passage_table", {"sources": _some(5), "targets": _some(5)}, NEAR_LINEAR),
    Question("absorption_probabilities", {"classes": _three_classes}, NEAR_LINEAR),
    Question("stationary_distribution", {"alpha": 0.85}, NEAR_LINEAR),
    Question("estimate_explorability", _SEED, NEAR_LINEAR, rtol=_ESTIMATE_RTOL),
    Question(
        "estimate_explorability_curve",
        {"alphas": [0.5, 0.99, 1], **_SEED},
        NEAR_LINEAR,
        rtol=_ESTIMATE_RTOL,
    ),
    Question("estimate_optimal_search", _SEED, NEAR_LINEAR, rtol=_ESTIMATE_RTOL),
    Question("estimate_structural_gain", _SEED, NEAR_LINEAR, rtol=_ESTIMATE_RTOL),
    Question("estimate_kemeny_constant", _SEED, NEAR_LINEAR, rtol=_ESTIMATE_RTOL),
    Question("pagerank", {}, NEAR_LINEAR, atol=2e-10),
    Question("spectral_gap", {}, NEAR_LINEAR, atol=2e-15),
    Question("laplacian_spectrum", {"k": 6}, NEAR_LINEAR, atol=2e-15),
    Question("diffusion_embedding", {"k": 3}, NEAR_LINEAR, is_unique=False),
    Question("spectral_communities", {"k": 4, **_SEED}, NEAR_LINEAR, is_unique=False),
    Question("diffuse", {"start": _first, "time": 100}, LINEAR, atol=1e-13),
    Question("spectral_dimension", {"times": [1, 10, 100], **_SEED}, LINEAR),
    Question("evolve", {"start": _first, "steps": 200}, LINEAR),
    Question(
        "first_passage_distribution",
        {"source": _first, "steps": 200, **_TARGET},
        LINEAR,
    ),
    Question("return_probabilities", {"steps": 8}, QUADRATIC),
    # Its docstring says that the cost does not grow, which holds once the complex is larger
    # than the 1 / tol entries that a source may reach.
    Question("personalized_pagerank", {"sources": _some(20)}, LINEAR),
    Question("sample_walks", {"steps": 40, **_SEED}, LINEAR),
    Question("random_walk", {"start": _first, **_SEED}, LINEAR, is_unique=False),
    Question("simulate_occupation", {"steps": 10_000, "walkers": 20, **_SEED}, LINEAR),
    Question(
        "simulate_first_passage",
        {"source": _first, "target": _middle, "max_steps": 10_000, **_SEED},
        LINEAR,
    ),
]

QUESTIONS = {question.algorithm: question for question in _PLAIN}


def _add_variant(
    label: str, options: dict[str, Any], algorithms: list[str], **changes: Any
) -> None:
    """Ask the `algorithms` again with other `options`, under the name algorithm:label."""
    for algorithm in algorithms:
        plain = QUESTIONS[algorithm]
        variant = plain._replace(options=plain.options | options, **changes)
        QUESTIONS[f"{algorithm}:{label}"] = variant


_add_variant("jumps", {"alpha": 0.85}, ["explorability", "hitting_times"])
_add_variant("rare-jumps", {"alpha": 1 - 1e-6}, ["pagerank", "kemeny_constant"])
_add_variant(
    "personalised",
    {"alpha": 0.99, "teleport": _one_landing},
    ["stationary_distribution", "absorption_probabilities"],
)
_add_variant("personalised", {"teleport": _one_landing}, ["optimal_search"])
_add_variant("graph", {"walk": "graph"}, ["explorability", "diffusion_embedding"])
_add_variant("long", {"time": 1e7}, ["diffuse"], exponent=NEAR_LINEAR, atol=2e-7)
