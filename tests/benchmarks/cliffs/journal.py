"""A file with one line of JSON for each run, from which a benchmark can resume."""

import json
from pathlib import Path

from tests.benchmarks.cliffs.cross import Job, Measure
from tests.benchmarks.cliffs.verdicts import Run


def journalled(measure: Measure, path: Path, clock: str) -> Measure:
    """Return `measure`, made to append its runs to `path` and to reuse those that are there.

    Runs that were judged by another `clock` are ignored.
    """
    known: dict[Job, Run] = {}
    lines = path.read_text().splitlines() if path.exists() else []
    for row in map(json.loads, lines):
        if row["clock"] == clock:
            job = Job(*(row[field] for field in Job._fields))
            known[job] = Run(*(row[field] for field in Run._fields))

    def measure_once(job: Job, cap: float) -> Run:
        run = known.get(job)
        needs_longer = run is not None and run.status == "stopped" and run.seconds < cap
        if run is None or needs_longer:
            run = measure(job, cap)
            known[job] = run
            row = {**job._asdict(), "clock": clock, **run._asdict()}
            with path.open("a") as file:
                file.write(json.dumps(row) + "\n")
        return run

    return measure_once
