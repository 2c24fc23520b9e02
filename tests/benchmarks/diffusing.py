"""The sensitivity, diffusion, the embedding, the spectral dimension and the layout."""

from functools import partial

import networkx as nx
import numpy as np
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import expm_multiply

import tnx_crosswalk as cw
from tests.benchmarks import peers
from tests.benchmarks.inputs import connected, fresh, real
from tests.benchmarks.measure import Outcome, peak_memory, timed

MESH = "2-D Delaunay, 10⁵ points"


def sensitivity(name, most):
    K = connected(name)
    once, _ = timed(cw.explorability, fresh(K), seconds=5)
    ours, found = timed(cw.explorability_sensitivity, fresh(K), runs=3)
    found, peak = np.asarray(found), peak_memory()
    for cell in found.argmin(), found.argmax():
        # Steps that are long enough for the digits of ⟨T⟩, and one extrapolation.
        a, b, c, d = (
            np.log(
                cw.explorability(
                    K.with_weights(np.exp(step * (np.arange(len(K)) == cell))),
                    method="sparse",
                )
            )
            for step in (0.04, 0.02, -0.02, -0.04)
        )
        assert (
            abs((8 * (b - c) - (a - d)) / 0.24 - found[cell])
            < 1e-6 * np.abs(found).max()
        )
    times = most or 1
    yield Outcome(
        f"sensitivity, {name}",
        ours,
        f"{times} times its ⟨T⟩",
        times * once,
        most and 1,
        peak,
    )


def diffusion():
    K = connected(MESH)
    rates = sp.csr_array((cw.transition_matrix(K) - sp.eye_array(len(K))).T)
    for time in (10, 1000):
        ours, found = timed(partial(cw.diffuse, start=0, time=time), fresh(K))
        theirs, expected = timed(
            partial(expm_multiply, time * rates, np.eye(1, len(K))[0])
        )
        assert_allclose(found, expected, atol=1e-13)
        yield Outcome(
            f"diffusion for t = {time}, {MESH}", ours, "expm_multiply", theirs, 1
        )


def embedding():
    K = connected(MESH)
    ours, found = timed(partial(cw.diffusion_embedding, k=16), fresh(K), runs=3)
    W, peak = cw.adjacency_matrix(K), peak_memory()
    theirs, (rates, _) = timed(lambda: peers.least_modes(W, 17, True), runs=3)
    assert_allclose(
        cw.transition_matrix(K) @ found, found * (1 - np.sort(rates)[1:]), atol=1e-7
    )
    yield Outcome(
        f"16 coordinates, {MESH}", ours, "shift-invert eigsh", theirs, 1, peak
    )


def dimension():
    K, times = connected(MESH), np.geomspace(1, 1000, 20)
    ours, found = timed(
        partial(cw.spectral_dimension, times=times, seed=1), fresh(K), runs=1
    )
    peak = peak_memory()
    # No less than ten times the samples that it takes by default.
    off = np.abs(
        found / cw.spectral_dimension(K, times, samples=1600, seed=2) - 1
    ).max()
    assert off < 0.02
    note = f"within {off:.1%} of 1,600 samples"
    yield Outcome(
        f"spectral dimension, {MESH}", ours, peak=peak, most_memory=2e9, note=note
    )


def layout():
    K = real("power")
    ours, _ = timed(cw.layout, fresh(K), runs=3)
    G = nx.Graph(K.simplices(1))
    theirs, _ = timed(lambda: nx.spring_layout(G, seed=0), runs=1)
    yield Outcome("layout, power, 4,941 nodes", ours, "nx.spring_layout", theirs)


DIFFUSING = {
    **{
        f"sensitivity {name}": partial(sensitivity, name, most)
        for name, most in [
            (MESH, 6),
            ("grown, 10⁵ nodes", 6),
            ("contact-high-school", None),
            ("email-Eu ≤ 2", None),
        ]
    },
    "diffusion": diffusion,
    "embedding": embedding,
    "dimension": dimension,
    "layout": layout,
}
