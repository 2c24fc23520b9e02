"""The targets, as pure functions of what was measured. Each returns a finding, or None."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from tests.benchmarks.cliffs.questions import Question

#: A run of up to this many seconds is never too slow.
NOTICEABLE_SECONDS = 1.0
#: "auto" may take this many times as long as the best forced method.
MAX_SLOWDOWN = 2.0
#: The factor by which a time may exceed its power law: 1.5 for noise, times 2 for a larger
#: input that no longer fits the processor's cache.
GROWTH_ALLOWANCE = 3.0
#: A shorter time is too noisy to extrapolate from, and counts as this.
MIN_BASE_SECONDS = 0.02


class Run(NamedTuple):
    """What one call did.

    Attributes
    ----------
    status : str
        "refused" stands for an error of the library's own, and "failed" for any other end.
        A run that was "stopped" would have taken more than its `seconds`.
    seconds : float
        `wall` or `cpu`, whichever is judged.
    states : int
        The size of the complex.
    digest : sequence of float
        A few entries of the answer.
    message : str
        That of the error.
    """

    method: str
    status: Literal["answered", "stopped", "refused", "failed"]
    seconds: float
    states: int
    wall: float | None = None
    cpu: float | None = None
    digest: Sequence[float] = ()
    message: str = ""

    @property
    def duration(self) -> str:
        bound = "over " if self.status == "stopped" else ""
        return f"{bound}{self.seconds:.2f} s"


def no_answer(run: Run) -> str | None:
    """Report a run without an answer. A forced method may refuse, or be stopped."""
    if run.status == "answered":
        return None
    if run.method != "auto" and run.status != "failed":
        return None
    if run.status == "stopped":
        return f"STOPPED: auto takes {run.duration}"
    return f"{run.status.upper()}: {run.method}: {run.message}"


def seconds_to_beat(auto: Run, cap: float) -> float | None:
    """Return the time within which a forced method would be a finding; None if there is none."""
    if auto.status in ("refused", "failed"):
        return cap
    if auto.seconds <= NOTICEABLE_SECONDS:
        return None
    return auto.seconds / MAX_SLOWDOWN


def wrong_choice(auto: Run, forced: Sequence[Run]) -> str | None:
    """Report a forced method that is much quicker than "auto", or answers where it does not."""
    answered = [run for run in forced if run.status == "answered"]
    limit = seconds_to_beat(auto, cap=np.inf)
    if not answered or limit is None:
        return None
    best = min(answered, key=lambda run: run.seconds)
    if best.seconds >= limit:
        return None
    return (
        f"CHOICE: auto {auto.status} after {auto.seconds:.2f} s, "
        f"and {best.method} takes {best.duration}"
    )


def steep_growth(small: Run, large: Run, exponent: float, startup: float) -> str | None:
    """Report a time that grows faster than the number of states to the power `exponent`.

    The `large` run may spend `startup` seconds more, on kernels that the `small` did not need.
    """
    both_timed = small.status == "answered" and large.status in ("answered", "stopped")
    if not both_timed or large.seconds <= NOTICEABLE_SECONDS:
        return None
    base = max(small.seconds, MIN_BASE_SECONDS)
    growth = (large.states / small.states) ** exponent
    allowed = GROWTH_ALLOWANCE * base * growth + startup
    if large.seconds <= allowed:
        return None
    return (
        f"GROWTH: from {small.duration} at {small.states:,} states to {large.duration}, "
        f"where N^{exponent:g} allows {allowed:.2f} s"
    )


def disagreement(first: Run, second: Run, question: Question) -> str | None:
    """Report two answers that cannot both be as accurate as the manual promises."""
    if not (first.digest and second.digest):
        return None
    methods = f"{first.method} and {second.method}"
    if len(first.digest) != len(second.digest):
        return f"DISAGREEMENT: {methods} give answers of different sizes"

    ours = np.array(first.digest)
    theirs = np.array(second.digest)
    peak = np.abs(ours[np.isfinite(ours)]).max(initial=0)
    atol = question.atol + question.peak_tol * peak
    close = np.isclose(ours, theirs, rtol=question.rtol, atol=atol)
    if close.all():
        return None
    place = np.argmin(close)
    return f"DISAGREEMENT: {methods} give {ours[place]:.12g} and {theirs[place]:.12g}"
