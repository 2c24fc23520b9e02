"""Study a data file: its leading groups, its search, and its communities.

Each is set beside what the graph alone would say. For example:

    python examples/study.py contacts.txt --communities 9 --plot study.png
"""

import argparse
import sys
from collections import Counter

import numpy as np
from scipy.stats import spearmanr

import tnx_crosswalk as cw

WALKS = {"complex": "adjacent", "graph": "graph"}


def spell(simplex: tuple) -> str:
    """Join the nodes of a simplex."""
    return ", ".join(map(str, simplex))


def groups(K: cw.IndexedComplex) -> cw.Scores:
    """Print the simplices that are reached soonest, and how the graph ranks the nodes."""
    central, on_graph = (cw.passage_centrality(K, walk=walk) for walk in WALKS.values())
    place = {simplex: rank for rank, (simplex, _) in enumerate(central.top(), 1)}
    print("\nWhich groups matter most (overall rank, mean steps to reach, members)")
    for dim in range(min(K.dim, 3) + 1):
        for simplex, score in central.of_dim(dim).top(3):
            print(
                f"  dimension {dim}  {place[simplex]:7,}  {1 / score:10,.1f}  {spell(simplex)}"
            )
    print("  The graph's first nodes:", "; ".join(spell(s) for s, _ in on_graph.top(3)))
    ours, theirs = np.asarray(central.of_dim(0)), np.asarray(on_graph)
    if min(np.ptp(ours) / ours.max(), np.ptp(theirs) / theirs.max()) > 1e-9:
        print(
            f"  Rank correlation of the nodes with the graph's: {spearmanr(ours, theirs)[0]:.2f}"
        )
    return central


def search(K: cw.IndexedComplex) -> cw.StructuralGain:
    """Print what teleportation gains."""
    gain = cw.structural_gain(K)
    print("\nWhat teleportation gains")
    for name, best in [("complex", gain.complex), ("graph", gain.graph)]:
        print(
            f"  {name:8} {best.explorability * best.gain:,.1f} steps without it, "
            f"{best.explorability:,.1f} at alpha = {best.alpha:.2f}: a gain of {best.gain:.2f}"
        )
    print(f"  Structural gain: {gain.value:.2f}")
    return gain


def communities(K: cw.IndexedComplex, k: int, seed: int) -> list[set]:
    """Print the communities, and how their nodes fall among those of the graph."""
    parts, on_graph = (
        cw.spectral_communities(K, k, walk=walk, seed=seed) for walk in WALKS.values()
    )
    home = {node: number for number, part in enumerate(on_graph) for node in part}
    print("\nWhich communities appear")
    agreeing = 0
    for number, part in enumerate(parts, 1):
        homes = Counter(home[simplex] for simplex in part if simplex in home)
        agreeing += max(homes.values())
        split = "/".join(str(count) for _, count in homes.most_common())
        print(
            f"  {number:2}: {homes.total():,} nodes and {len(part) - homes.total():,} larger "
            f"simplices; the graph splits the nodes {split}"
        )
    print(
        f"  The graph alone would move {len(home) - agreeing:,} of {len(home):,} nodes."
    )
    return parts


def draw(
    path: str,
    K: cw.IndexedComplex,
    central: cw.Scores,
    gain: cw.StructuralGain,
    parts: list[set],
) -> None:
    """Save the three answers as one picture."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    cw.plot_ranking(central, ax=left).set(xscale="log", ylabel="passage centrality")
    alphas = np.linspace(0, 1, 21)
    for name, walk in WALKS.items():
        best, states = getattr(gain, name), len(cw.degree(K, walk=walk))
        curve = cw.explorability_curve(K, alphas, walk=walk, normalized=True)
        optimum = best.alpha, best.explorability / states
        cw.plot_explorability_curve(
            alphas, curve, optimum=optimum, normalized=True, label=name, ax=middle
        )
    try:
        cw.draw_communities(K, parts, ax=right)
    except cw.TooLargeError:
        right.bar(range(1, len(parts) + 1), list(map(len, parts)))
        right.set(xlabel="community", ylabel="simplices")
    figure.savefig(path, dpi=130)


def main() -> None:
    """Run the study on the largest component of the file."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", help="anything that read_complex opens")
    parser.add_argument(
        "-k", "--communities", type=int, default=4, help="how many (default: 4)"
    )
    parser.add_argument(
        "--max-dim", type=int, help="keep the simplices up to this dimension"
    )
    parser.add_argument(
        "--cliques", action="store_true", help="fill the cliques of the edges"
    )
    parser.add_argument("--weight", help="a column or attribute, or 'count'")
    parser.add_argument("--seed", type=int, default=0, help="of the clustering")
    parser.add_argument("--plot", metavar="FILE", help="save a picture")
    options = parser.parse_args()
    try:
        whole = cw.read_complex(
            options.file,
            max_dim=options.max_dim,
            cliques=options.cliques,
            weight=options.weight,
        )
        K = cw.largest_component(whole)
        print(
            f"The largest component has {len(K):,} of {len(whole):,} simplices: {K.shape}"
        )
        if len(K.nodes) < 2:
            sys.exit("A study needs at least two linked nodes.")
        central, gain = groups(K), search(K)
        parts = communities(K, min(options.communities, len(K.nodes)), options.seed)
        if options.plot:
            draw(options.plot, K, central, gain, parts)
    except (cw.CrosswalkError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
