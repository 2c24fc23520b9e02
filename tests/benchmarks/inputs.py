"""The complexes of the benchmark."""

import os
from pathlib import Path

import tnx_crosswalk as cw

THIRDS = (1 / 3, 1 / 3, 1 / 3)
#: Name: file, and the options of read_complex.
REAL = {
    "contact-high-school": ("benson-simplices/contact-high-school", {}),
    "spot": ("meshes/spot.obj", {}),
    "email-Enron ≤ 3": ("benson-simplices/email-Enron", {"max_dim": 3}),
    "NDC-classes ≤ 2": ("benson-simplices/NDC-classes", {"max_dim": 2}),
    "ca-GrQc ≤ 2": ("graphs/ca-GrQc.txt", {"max_dim": 2, "cliques": True}),
    "email-Eu ≤ 2": ("benson-simplices/email-Eu", {"max_dim": 2}),
    "tags-ask-ubuntu": ("benson-simplices/tags-ask-ubuntu", {}),
    "threads-ask-ubuntu": ("benson-simplices/threads-ask-ubuntu", {}),
    "email-Enron": ("benson-simplices/email-Enron", {}),
    "Facebook ≤ 2": ("graphs/facebook_combined.txt", {"max_dim": 2, "cliques": True}),
    "walmart-trips ≤ 2": ("benson-hyperedges/walmart-trips", {"max_dim": 2}),
}


class NoData(Exception):
    pass


def real(name, **changes):
    if not os.environ.get("CROSSWALK_DATA"):
        raise NoData
    file, options = REAL[name]
    return cw.read_complex(
        Path(os.environ["CROSSWALK_DATA"], file), **options | changes
    )


def grown(nodes, p=THIRDS):
    return cw.preferential_attachment_complex(nodes, p, seed=1)


def fresh(K):
    """Return what makes a copy of `K` with nothing cached."""
    return lambda: cw.IndexedComplex(K._labels, K._facets)


def warm_up():
    """Load every compiled kernel."""
    K = grown(20_000)
    cw.pagerank(K)
    cw.explorability(K)
    K = cw.as_complex(
        [[i, (i + 1) % 90, (i * i + 7) % 90, 7 * i % 90] for i in range(90)]
    )
    for method in ("sparse", "cg"):
        cw.explorability(K, method=method)
