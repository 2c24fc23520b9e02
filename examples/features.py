"""From a few known students to the classes of a school, on the complex and on its graph.

    python examples/features.py FOLDER

FOLDER is contact-high-school-classes, from Austin Benson's collection. SocioPatterns
recorded the contacts and the classes (Mastrandrea, Fournet and Barrat, 2015).
"""

import sys
from pathlib import Path

import numpy as np

import tnx_crosswalk as cw


def correct(K: cw.IndexedComplex, truth: dict, known: dict, walk: str) -> int:
    """Count the other students whose likeliest class is their own."""
    chances = cw.absorption_probabilities(K, known, walk=walk)
    given = {student for students in known.values() for student in students}
    return sum(
        max(chances, key=lambda name: chances[name][student]) == truth[student]
        for student in K.nodes
        if student not in given
    )


def main(folder: str) -> None:
    """Print the students placed right, with one and with three known in each class."""
    (labels,) = Path(folder).glob("node-labels-*")
    truth = dict(enumerate(labels.read_text().split(), start=1))
    members = {
        name: [v for v in truth if truth[v] == name]
        for name in sorted(set(truth.values()))
    }
    K = cw.read_complex(folder)
    walks = {
        "graph": (K, "graph"),
        "complex": (K, "adjacent"),
        "hypergraph": (cw.read_complex(folder, close=False), "adjacent"),
    }
    for count in (1, 3):
        known = {name: students[:count] for name, students in members.items()}
        others = len(truth) - count * len(known)
        for title, (X, walk) in walks.items():
            print(
                f"{count} known, {title}: {correct(X, truth, known, walk)} of {others}"
            )

    returns = cw.return_probabilities(K, 8).astype(np.float32)
    print(
        "Features by rank:", [returns[K.span(rank)].shape for rank in range(K.dim + 1)]
    )


if __name__ == "__main__":
    main(sys.argv[1])
