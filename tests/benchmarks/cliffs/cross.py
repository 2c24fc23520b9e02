"""The cases, and the runs that it takes to judge one."""

import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tests.benchmarks.cliffs import verdicts
from tests.benchmarks.cliffs.families import FAMILIES, WEIGHTS, available_families
from tests.benchmarks.cliffs.questions import EXACT, QUESTIONS
from tests.benchmarks.cliffs.verdicts import Run

#: The states in which a process may start, and the seconds that the kernels may then take.
#: A warm process has loaded them, a cold one finds them on disk, and the last has none.
STARTUP_SECONDS = {"warm": 0.0, "cold": 2.0, "uncompiled": 30.0}

FORCED_METHODS = ("sparse", "cg", "dense")
#: The methods whose answers are compared even if "auto" is quick. "dense" is too slow for that.
_COMPARED_METHODS = ("sparse", "cg")
#: The time that each of them gets for this.
_COMPARISON_SECONDS = 0.5


class Case(NamedTuple):
    """One cell of the cross, which is run at two sizes."""

    family: str
    weights: str
    question: str
    start: str


class Job(NamedTuple):
    """One run of a case, on a complex of about `size` states."""

    family: str
    weights: str
    question: str
    start: str
    size: int
    method: str


#: Runs a job for at most so many seconds.
Measure = Callable[[Job, float], Run]


def select_cases(words: Sequence[str], starts: Sequence[str]) -> list[Case]:
    """Return the cases that the `words` select.

    A word selects the name that it equals, or else all those that hold it. An axis in which
    no word selects anything is taken whole.
    """
    axes = [available_families(), list(WEIGHTS), list(QUESTIONS), list(starts)]
    names = list(itertools.chain(*axes))
    chosen = set()
    for word in words:
        matches = [word] if word in names else [name for name in names if word in name]
        if not matches:
            raise ValueError(f"{word!r} is in none of: {', '.join(names)}")
        chosen.update(matches)

    narrowed = [[name for name in axis if name in chosen] or axis for axis in axes]
    return [Case(*cell) for cell in itertools.product(*narrowed)]


def thinned(cases: Sequence[Case]) -> list[Case]:
    """Keep every warm case, and of the others one kind of weights per family and question.

    Those others take most of the time, as each of their runs loads the kernels again.
    """

    def weights_in_turn(case: Case) -> str:
        turn = list(FAMILIES).index(case.family) + list(QUESTIONS).index(case.question)
        return list(WEIGHTS)[turn % len(WEIGHTS)]

    return [
        case
        for case in cases
        if case.start == "warm" or case.weights == weights_in_turn(case)
    ]


def sample(cases: Sequence[Case], count: int, seed: int) -> list[Case]:
    """Return `count` random cases. A larger sample with the same `seed` starts with them."""
    return random.Random(seed).sample(cases, len(cases))[:count]


def exponent_of(case: Case) -> float:
    """Return the power of the number of states with which the time of `case` may grow."""
    exponent = QUESTIONS[case.question].exponent
    return FAMILIES[case.family].exponent if exponent is EXACT else exponent


def examine(
    case: Case, sizes: tuple[int, int], cap: float, measure: Measure
) -> Iterator[str]:
    """Run `case` at both `sizes`, and yield each finding."""
    question = QUESTIONS[case.question]
    startup = STARTUP_SECONDS[case.start]
    autos: list[Run] = []
    for size in sizes:
        job = Job(*case, size, "auto")
        auto = measure(job, cap + startup)
        autos.append(auto)
        # One comparison serves every size and start, so it is made where it is cheapest.
        must_compare = case.start == "warm" and size == sizes[0] and bool(auto.digest)
        forced = _forced_runs(job, auto, cap, must_compare, measure)

        findings = [verdicts.no_answer(run) for run in (auto, *forced)]
        findings.append(verdicts.wrong_choice(auto, forced))
        findings += [verdicts.disagreement(auto, run, question) for run in forced]
        if len(autos) == 2:
            findings.append(verdicts.steep_growth(*autos, exponent_of(case), startup))
        for finding in filter(None, findings):
            yield f"{' '.join(case)}, {auto.states:,} states: {finding}"

        if auto.status == "stopped":
            # A larger complex would only be stopped too.
            return


def _forced_runs(
    job: Job, auto: Run, cap: float, must_compare: bool, measure: Measure
) -> list[Run]:
    """Run the forced methods, each for only as long as it could still show something."""
    if not QUESTIONS[job.question].takes_method:
        return []
    runs = []
    to_beat = verdicts.seconds_to_beat(auto, cap) or 0
    for method in FORCED_METHODS:
        seconds = to_beat
        if must_compare and method in _COMPARED_METHODS:
            seconds = max(seconds, _COMPARISON_SECONDS)
        if seconds == 0:
            continue
        run = measure(job._replace(method=method), seconds)
        runs.append(run)
        if run.status == "answered":
            to_beat = min(to_beat, run.seconds)
    return runs
