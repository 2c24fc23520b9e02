"""Cross families of complexes with weights and questions, and print each cliff.

    CROSSWALK_DATA=folder python -m tests.benchmarks.cliffs [WORD ...]

Each case runs at two sizes ten times apart. Words narrow the axes: "cycle tree pagerank cold"
selects two families, the questions of that name, and one start. Without words or --all, the
cold cases take the kinds of weights in turn. The findings are:

    CHOICE        "auto" takes over a second, and over twice as long as a forced method
    GROWTH        the larger size takes over a second, and over 3 times what its power of N allows
    DISAGREEMENT  two methods differ by more than docs/limits.md allows
    REFUSED       "auto" raises an error of the library's own
    FAILED        any method raises another error, or its process dies
    STOPPED       "auto" reaches the cap on time

The exit status is 1 if there is a finding.
"""

import argparse
import signal
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.benchmarks.cliffs import cross
from tests.benchmarks.cliffs.journal import journalled
from tests.benchmarks.cliffs.processes import Runner

#: The states of the smaller complex. It is well past the size that is solved densely.
_SMALL_STATES = 3000
_SIZE_RATIO = 10


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m tests.benchmarks.cliffs",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("words", nargs="*", metavar="WORD")
    add("--all", action="store_true", help="run the cold cases with all weights")
    add("--list", action="store_true", help="print the cases and their powers of N")
    add("--sample", type=int, metavar="N", help="run only N random cases")
    add("--seed", type=int, default=0, help="the seed of that sample")
    add("--scale", type=float, default=1, help="multiply the 3,000 and 30,000 states")
    add("--cap", type=float, default=15, help="the seconds of one run (default: 15)")
    add("--memory", type=float, default=6, help="the GB of one run (default: 6)")
    add("--uncompiled", action="store_true", help="also start from an empty disk cache")
    add("--rows", type=Path, metavar="FILE", help="append each run, and resume from it")
    add(
        "--clock",
        choices=["wall", "cpu"],
        default="wall",
        help="the time that is judged; on a busy machine, use cpu and one thread",
    )
    return parser


def main() -> int:
    parser = _parser()
    options = parser.parse_intermixed_args()
    starts = ["warm", "cold"]
    if options.uncompiled:
        starts.append("uncompiled")
    try:
        cases = cross.select_cases(options.words, starts)
    except ValueError as error:
        parser.error(str(error))
    if not (options.words or options.all):
        cases = cross.thinned(cases)
    if options.sample is not None:
        cases = cross.sample(cases, options.sample, options.seed)

    if options.list:
        for case in cases:
            print(*case, f"N^{cross.exponent_of(case):g}")
        return 0

    small = round(_SMALL_STATES * options.scale)
    sizes = (small, _SIZE_RATIO * small)
    max_bytes = int(options.memory * 1e9)
    # Being terminated then removes the temporary folder, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    n_findings = 0
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Runner(Path(folder), options.clock, max_bytes)) as runner,
    ):
        measure = runner.measure
        if options.rows:
            measure = journalled(measure, options.rows, options.clock)
        for case in cases:
            for finding in cross.examine(case, sizes, options.cap, measure):
                print(finding, flush=True)
                n_findings += 1
    print(f"Cases: {len(cases):,}. Findings: {n_findings:,}.")
    return int(n_findings > 0)


if __name__ == "__main__":
    sys.exit(main())
