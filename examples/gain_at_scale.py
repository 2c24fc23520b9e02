"""Follow the structural gain from 50 to 100,000 nodes, with ten entries to a row of S.

    python examples/gain_at_scale.py [--quick] [--out FOLDER] [--max-nodes N] [--jobs N]

It prints the tables of docs/paper.md and draws their figure. Each finished complex is kept in
FOLDER/checkpoints, so the same command resumes a run that was interrupted.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

import tnx_crosswalk as cw

Point = tuple[float, float, float]

#: The mean number of entries in a row of S, for the complex and for its graph alike.
PER_ROW = 10

#: For each number of nodes, the complexes that are grown. Large ones vary less.
DRAWS = {50: 20, 100: 12, 300: 10, 1000: 10, 3000: 8, 10_000: 5, 30_000: 4, 100_000: 4}
QUICK_DRAWS = {20: 2, 60: 2}

#: The chances p of the growth, and the most nodes to which each is followed.
GROWTH = {
    "(0, 1, 0)": ((0.0, 1.0, 0.0), 100_000),
    "(1, 0, 0)": ((1.0, 0.0, 0.0), 10_000),
    "(0, 0, 1)": ((0.0, 0.0, 1.0), 10_000),
}

#: Up to the paper's size, the gain is computed exactly.
MAX_EXACT_NODES = 50

WALKS = {"complex": "adjacent", "graph": "graph"}


def measure(p: Point, nodes: int, seed: int) -> dict[str, float]:
    """Grow one complex, and return its structural gain with the times that make it up."""
    rng = np.random.default_rng(seed)
    K = cw.preferential_attachment_complex(nodes, p, seed=rng)
    gains: cw.StructuralGain
    if nodes <= MAX_EXACT_NODES:
        gains = cw.structural_gain(K, per_row=PER_ROW, seed=rng)
        stderr = 0.0
    else:
        gains = cw.estimate_structural_gain(K, per_row=PER_ROW, seed=rng)
        stderr = gains.stderr

    record = {"value": gains.value, "stderr": stderr}
    searches = {"complex": (gains.complex, len(K)), "graph": (gains.graph, nodes)}
    for name, (search, n_states) in searches.items():
        record[f"{name} alpha"] = search.alpha
        record[f"{name} best"] = search.explorability / n_states
        record[f"{name} plain"] = search.gain * search.explorability / n_states
    return record


def summarise(draws: pd.DataFrame) -> dict[str, float]:
    """Return the means over some complexes, and half the 95% interval of the mean gain."""
    # The scatter of the values includes the estimates' errors. A few values can agree by
    # chance, so it is not taken to be less than those.
    variance = max(draws["value"].var(), (draws["stderr"] ** 2).mean())
    student = stats.t.ppf(0.975, len(draws) - 1)
    return {
        **draws.drop(columns=["p", "repeat", "seed"]).mean(),
        "draws": len(draws),
        "error": student * np.sqrt(variance / len(draws)),
        "least": (draws["value"] - 2 * draws["stderr"]).min(),
    }


def run(draws: dict[int, int], folder: Path, jobs: int) -> pd.DataFrame:
    """Measure each kind of growth, from the smallest size up, with a row for each."""
    rows = []
    for nodes, repeats in draws.items():
        for name, (p, max_nodes) in GROWTH.items():
            if nodes > max_nodes:
                continue
            label = "_".join(f"{chance:g}" for chance in p)
            records = cw.sweep(
                measure,
                {"p": [p], "nodes": [nodes]},
                repeats=repeats,
                seed=1,
                n_jobs=jobs,
                checkpoint=folder / f"p_{label}_nodes_{nodes}.jsonl",
            )
            rows.append({"p": name, **summarise(pd.DataFrame(records))})
    return pd.DataFrame(rows)


def report(table: pd.DataFrame) -> None:
    """Print a table in Markdown for each kind of growth."""
    for name, rows in table.groupby("p", sort=False):
        print(f"\np = {name}\n")
        print(
            "| Nodes | Draws | g_s | Least | ⟨T⟩/N at α = 1 | ⟨T⟩/N at the best α | Best α |"
        )
        print("|--:|--:|--:|--:|--:|--:|--:|")
        for _, row in rows.iterrows():
            pairs = [
                " / ".join(f"{row[f'{walk} {column}']:.2f}" for walk in WALKS)
                for column in ("plain", "best", "alpha")
            ]
            print(
                f"| {row['nodes']:,.0f} | {row['draws']} "
                f"| {row['value']:.3f} ± {row['error']:.3f} | {row['least']:.2f} "
                f"| {' | '.join(pairs)} |"
            )


def draw(table: pd.DataFrame) -> Figure:
    """Draw the structural gain against the size, and beside it the times of the first growth."""
    figure = Figure(figsize=(9.6, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    for name, rows in table.groupby("p", sort=False):
        left.errorbar(
            rows["nodes"],
            rows["value"],
            rows["error"],
            fmt="o-",
            ms=3.5,
            capsize=2,
            label=f"p = {name}",
        )
    left.axhline(1, color="grey", lw=0.8, ls="--")
    left.set(xscale="log", xlabel="nodes", ylabel="structural gain $g_s$")
    left.legend(frameon=False, loc="upper right", bbox_to_anchor=(1, 0.82))

    first = next(iter(GROWTH))
    rows = table[table["p"] == first]
    for walk, colour in zip(WALKS, ("C0", "grey"), strict=True):
        style = {"color": colour, "marker": "o", "ms": 3.5}
        right.plot(
            rows["nodes"], rows[f"{walk} plain"], label=f"{walk}, α = 1", **style
        )
        right.plot(
            rows["nodes"],
            rows[f"{walk} best"],
            ls=":",
            label=f"{walk}, best α",
            **style,
        )
    right.set(xlabel="nodes", ylabel=rf"$\langle T\rangle / N$ for p = {first}")
    right.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 0.1))
    return figure


def main() -> None:
    """Run the experiment, or what is left of it, and report."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="two small sizes")
    parser.add_argument(
        "--out", type=Path, default=Path("figures"), help="default: figures"
    )
    parser.add_argument(
        "--max-nodes", type=int, default=max(DRAWS), help="leave out larger sizes"
    )
    parser.add_argument("--jobs", type=int, default=1, help="workers (default: 1)")
    options = parser.parse_args()
    sys.stdout.reconfigure(encoding="utf-8")  # a pipe on Windows cannot take "α"

    all_draws = QUICK_DRAWS if options.quick else DRAWS
    draws = {nodes: n for nodes, n in all_draws.items() if nodes <= options.max_nodes}
    if not draws:
        parser.error(f"--max-nodes must be at least {min(all_draws)}")
    checkpoints = options.out / "checkpoints"
    checkpoints.mkdir(parents=True, exist_ok=True)

    table = run(draws, checkpoints, options.jobs)
    report(table)
    draw(table).savefig(options.out / "gain_at_scale.png", dpi=150)


if __name__ == "__main__":
    main()
