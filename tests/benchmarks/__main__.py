"""Run the benchmarks, and print a Markdown table.

    CROSSWALK_DATA=folder python -m tests.benchmarks [WORD ...]

With words, only the benchmarks whose names hold one of them run. Each runs with its
peer in a process of its own, under a cap on memory and time. CROSSWALK_EARLIER may name
the checkout of an earlier release, which is then a peer too.
"""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

from tests.benchmarks.inputs import NoData
from tests.benchmarks.suite import BENCHMARKS, run_capped


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def figure(value, unit):
    return (
        ""
        if value is None
        else (f"{value:,.0f}" if value >= 100 else f"{value:.3g}") + unit
    )


def main(words):
    row("Work", "Ours", "Peak", "Peer", "Peer's time", "Ratio", "Target")
    row("---", "--:", "--:", "---", "--:", "--:", "---")
    failed = False
    for name in BENCHMARKS:
        if words and not any(word in name for word in words):
            continue
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            try:
                outcomes = pool.submit(run_capped, name).result()
            except NoData:
                row(name, "", "", "", "", "", "skipped: CROSSWALK_DATA is not set")
                continue
            except Exception as error:
                row(name, "", "", "", "", "", f"FAILED: {error!r}")
                failed = True
                continue
        for each in outcomes:
            goals = [
                figure(each.least, "×"),
                figure(each.most_memory and each.most_memory / 1e9, " GB"),
            ]
            goal = ", ".join(filter(None, goals))
            row(
                each.work,
                figure(each.ours, " s"),
                f"{each.peak / 1e9:.1f} GB",
                each.peer or each.note,
                figure(each.theirs, " s"),
                figure(each.ratio, "×"),
                goal and f"{goal}: {'met' if each.met else 'MISSED'}",
            )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
