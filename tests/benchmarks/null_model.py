"""The configuration model."""

import tnx_crosswalk as cw
from tests.benchmarks.inputs import fresh, grown, real
from tests.benchmarks.measure import Outcome, timed


def against_hypergraphx():
    """Its quickest sampler is the default, which lets hyperedges repeat and then merges them."""
    from hypergraphx import Hypergraph
    from hypergraphx.generation.configuration_model import configuration_model

    swaps = 200_000
    H = real("contact-high-school", close=False, weight="count").with_weights(None)
    peer = Hypergraph(H.simplices(1))
    theirs, _ = timed(
        lambda: configuration_model(peer, n_steps=swaps), runs=2, seconds=5
    )

    def draw(K):
        return cw.configuration_model(K, seed=1, swaps=swaps, drop=True)

    for K in (H, real("contact-high-school")):
        ours, _ = timed(draw, fresh(K))
        work = f"200,000 swaps, contact-high-school, {K.kind}"
        yield Outcome(work, ours, "hypergraphx", theirs, 10)


def growth():
    """A grown complex has a facet for each node, and hubs."""

    def draw(K):
        return cw.configuration_model(K, seed=1, swaps=4 * K.shape[0])

    for power in (4, 5, 6):
        seconds, _ = timed(draw, fresh(grown(10**power)), runs=2, seconds=3)
        yield Outcome(f"4 swaps per facet, grown, {10**power:,} facets", seconds)


NULL_MODEL = {"null model peer": against_hypergraphx, "null model growth": growth}
