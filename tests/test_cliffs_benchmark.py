"""The benchmark of cliffs judges made-up measurements rightly, and misses no algorithm."""

import inspect
import math

import pytest

import tnx_crosswalk as cw
from tests.benchmarks.cliffs import cross, verdicts
from tests.benchmarks.cliffs.cross import Case, Job
from tests.benchmarks.cliffs.journal import journalled
from tests.benchmarks.cliffs.questions import QUESTIONS
from tests.benchmarks.cliffs.verdicts import Run

CASE = Case("cycle", "counts", "explorability", "cold")


def run(seconds=0.1, method="auto", status="answered", states=1000, digest=()):
    return Run(method, status, seconds, states, digest=digest)


class Stopwatch:
    """Stands in for the processes, given the seconds of each size and method."""

    def __init__(self, seconds):
        self.seconds = seconds
        self.calls = []

    def __call__(self, job, cap):
        self.calls.append((job.size, job.method, cap))
        seconds = self.seconds.get((job.size, job.method), math.inf)
        if seconds > cap:
            return run(cap, job.method, "stopped", job.size, [])
        return run(seconds, job.method, states=job.size, digest=[1.0])


def test_every_algorithm_that_takes_a_method_is_asked():
    public = [name for name in cw.list_algorithms() if name in cw.__all__]
    solvers = {
        name
        for name in public
        if "method" in inspect.signature(getattr(cw, name)).parameters
    }
    assert "explorability" in solvers
    assert solvers <= {question.algorithm for question in QUESTIONS.values()}


def test_every_question_fits_the_signature_of_its_algorithm():
    K = cw.as_complex([[0, 1, 2], [2, 3]])
    for question in QUESTIONS.values():
        signature = inspect.signature(getattr(cw, question.algorithm))
        signature.bind(K, **question.keywords(K, "sparse"))


@pytest.mark.parametrize(
    ("auto", "forced", "is_finding"),
    [
        (run(4), run(1.9, "cg"), True),
        (run(4), run(2.1, "cg"), False),
        (run(1.1), run(0.01, "cg"), True),
        (run(0.9), run(0.01, "cg"), False),
        (run(4), run(0.01, "cg", "refused"), False),
        (run(4), run(1, "cg", "stopped"), False),
        (run(4, status="stopped"), run(1, "cg"), True),
        (run(0.1, status="refused"), run(9, "cg"), True),
    ],
)
def test_auto_may_take_a_second_or_twice_the_best(auto, forced, is_finding):
    assert bool(verdicts.wrong_choice(auto, [forced])) == is_finding


@pytest.mark.parametrize(
    ("small", "large", "exponent", "startup", "is_finding"),
    [
        (0.1, 2.9, 1, 0, False),
        (0.1, 3.1, 1, 0, True),
        (0.1, 3.1, 1.5, 0, False),
        (0.1, 3.1, 1, 2, False),
        (0.001, 0.9, 1, 0, False),
        (0.001, 1.8, 1.5, 0, False),
        (0.001, 2.0, 1.5, 0, True),
    ],
)
def test_time_may_grow_by_its_power(small, large, exponent, startup, is_finding):
    runs = run(small), run(large, states=10_000)
    assert bool(verdicts.steep_growth(*runs, exponent, startup)) == is_finding


@pytest.mark.parametrize(
    ("status", "of_auto", "of_forced"),
    [
        ("answered", False, False),
        ("stopped", True, False),
        ("refused", True, False),
        ("failed", True, True),
    ],
)
def test_only_a_forced_method_may_refuse_or_be_stopped(status, of_auto, of_forced):
    assert bool(verdicts.no_answer(run(status=status))) == of_auto
    assert bool(verdicts.no_answer(run(method="cg", status=status))) == of_forced


@pytest.mark.parametrize(
    ("question", "other", "is_finding"),
    [
        ("hitting_times", [1e-9, 1 + 1e-8, math.inf], False),
        ("hitting_times", [2e-9, 1, math.inf], True),
        ("hitting_times", [math.nan, 1, math.inf], True),
        ("hitting_times", [1e-9, 1], True),
        ("explorability_sensitivity", [1e-6, 1, math.inf], False),
        ("explorability_sensitivity", [1e-5, 1, math.inf], True),
    ],
)
def test_answers_agree_as_closely_as_is_promised(question, other, is_finding):
    runs = run(digest=[1e-9, 1, math.inf]), run(method="cg", digest=other)
    assert bool(verdicts.disagreement(*runs, QUESTIONS[question])) == is_finding


def test_forced_methods_run_only_while_they_could_win():
    measure = Stopwatch({(10, "auto"): 0.5, (100, "auto"): 8, (100, "cg"): 3})
    (finding,) = cross.examine(CASE, (10, 100), 20, measure)
    assert "CHOICE" in finding
    assert measure.calls[2:] == [(100, "sparse", 4), (100, "cg", 4), (100, "dense", 3)]


def test_words_narrow_each_axis():
    words = ["cycle", "lattice", "counts", "pagerank"]
    cases = cross.select_cases(words, ["warm"])
    assert [case.family for case in cases] == ["lattice-2d", "lattice-3d", "cycle"]
    with pytest.raises(ValueError, match="'cylce' is in none of"):
        cross.select_cases(["cylce"], ["warm"])


def test_thinning_keeps_each_question_cold_with_every_kind_of_weights():
    words = ["cycle", "ladder", "tree", "pagerank"]
    cases = cross.thinned(cross.select_cases(words, ["warm", "cold"]))
    cold = [case.weights for case in cases if case.start == "cold"]
    assert sorted(cold) == ["counts", "nine-orders", "unweighted"]
    assert len(cases) == 9 + 3


def test_a_larger_sample_extends_a_smaller():
    cases = cross.select_cases(["tree"], ["warm"])
    assert cross.sample(cases, 20, seed=1)[:5] == cross.sample(cases, 5, seed=1)


def test_a_resumed_benchmark_repeats_only_what_now_gets_longer(tmp_path):
    measure = Stopwatch({(10, "auto"): 3})
    job = Job(*CASE, 10, "auto")
    statuses = [
        journalled(measure, tmp_path / "rows.jsonl", "cpu")(job, cap).status
        for cap in (2, 2, 4, 9)
    ]
    assert statuses == ["stopped", "stopped", "answered", "answered"]
    assert [cap for _, _, cap in measure.calls] == [2, 4]
