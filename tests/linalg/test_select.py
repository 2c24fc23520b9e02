"""The choice of engine, as a table."""

import math

import pytest

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.costs import Cost, FactorForecast, Sizes, StarMeshForecast
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.select import Machine, select
from tnx_crosswalk._runtime.memory import MAX_SECONDS

SMALL = Sizes(states=400, links=1000)
MIDDLE = Sizes(states=9000, links=20_000, coarse=300)
LARGE = Sizes(states=600_000, links=2_000_000, coarse=3000)
HUGE = Sizes(states=10**7, links=4 * 10**7, coarse=5000)
# Weights that span nine orders of magnitude.
UNEVEN = LARGE._replace(unevenness=1500)
DAMPED = LARGE._replace(alpha=0.1)

# One solve alone; with the diagonal at the nodes; and with the whole diagonal of HUGE.
ONE = Work(solves=1)
NODES = Work(solves=1, diagonal=3000)
ALL = Work(solves=1, diagonal=10**7)
STALLED = NODES._replace(stalled=frozenset({"approximate"}))

# Factors with no fill-in, with a dense core, and with very much fill-in.
TREE = FactorForecast(entries=3e6, updates=2e7)
CORE = TREE._replace(stored=5e7, flops=3e11)
FULL = TREE._replace(stored=1e9, flops=3e13)

# The kernels are ready; they must be compiled; and memory is short as well.
WARM = Machine(memory=2e10)
COLD = Machine(memory=2e10, compile_seconds=4)
TIGHT = Machine(memory=3e8, compile_seconds=4)


@pytest.mark.parametrize(
    ("sizes", "work", "factor", "method", "machine", "route"),
    [
        (SMALL, ONE, FactorForecast(), "auto", WARM, "dense"),
        (SMALL, NODES, TREE, "auto", WARM, "dense"),
        (SMALL, NODES, TREE, "auto", COLD, "dense"),
        (SMALL, NODES, TREE, "auto", Machine(1e5), None),
        (SMALL, NODES, FactorForecast(3000), "auto", Machine(1e6), "cholesky"),
        # The time for the kernels is one term of the cost.
        (Sizes(2000, 5000), ONE, FactorForecast(5000), "auto", COLD, "dense"),
        (Sizes(2000, 5000), ONE, FactorForecast(5000), "auto", WARM, "cholesky"),
        (MIDDLE._replace(alpha=0.5), ONE, FactorForecast(), "auto", COLD, "cg"),
        (MIDDLE._replace(alpha=0.5), ONE, FactorForecast(), "auto", WARM, "cholesky"),
        (LARGE, NODES, TREE, "auto", COLD, "cholesky"),
        # The quicker of a factor and an iteration.
        (LARGE, NODES, CORE, "auto", WARM, "cholesky"),
        (LARGE, ONE, CORE, "auto", WARM, "cg"),
        (LARGE, NODES, FULL, "auto", WARM, "cg"),
        (UNEVEN, NODES, FULL, "auto", WARM, "cg"),
        (LARGE, Work(1, 600_000), FULL, "auto", WARM, "cholesky"),
        (DAMPED, ONE, FactorForecast(pending=Cost(1, 0)), "auto", WARM, "cg"),
        (LARGE, ONE, FactorForecast(pending=Cost(1, 0)), "auto", WARM, "cholesky"),
        # Whatever is left when one is ruled out.
        (LARGE, STALLED, FULL, "auto", WARM, "cholesky"),
        (LARGE, STALLED, FULL, "auto", Machine(2e9), None),
        (LARGE, Work(1, 600_000), FULL, "auto", Machine(2e9), "cg"),
        (LARGE, NODES, None, "auto", WARM, "cg"),
        (HUGE, ALL, None, "auto", WARM, None),
        (HUGE, ALL, FactorForecast(flops=1e16), "auto", Machine(math.inf), None),
        # A named method has no limit on time, and no substitute.
        (HUGE, ALL, None, "cg", WARM, "cg"),
        (HUGE, ALL, FactorForecast(flops=1e16), "sparse", WARM, "cholesky"),
        (SMALL, ONE, TREE, "cg", WARM, "cg"),
        (MIDDLE, ONE, TREE, "dense", COLD, "dense"),
        (LARGE, ONE, TREE, "dense", WARM, None),
        (LARGE, STALLED, TREE, "cg", WARM, None),
        (UNEVEN, ONE, TREE, "cg", WARM, "cg"),
        (LARGE, ONE, FULL, "sparse", Machine(2e9), None),
    ],
)
def test_the_route_is_the_quickest_that_is_allowed(
    sizes, work, factor, method, machine, route
):
    assert select(sizes, work, factor, method, machine) == route


@pytest.mark.parametrize(
    ("work", "core", "method", "machine", "route"),
    [
        (NODES, 300, "auto", COLD, "star-mesh"),
        (NODES, 300, "auto", WARM, "cholesky"),
        (NODES, 300, "sparse", COLD, "cholesky"),
        # They need so much memory to spare that a Cholesky factor would fit too.
        (NODES, 300, "auto", TIGHT, "cholesky"),
        # A large core costs more than compiling, and sooner so if it serves many solves.
        (NODES, 7000, "auto", COLD, "cholesky"),
        (ONE, 3000, "auto", COLD, "star-mesh"),
        (Work(solves=1000), 3000, "auto", COLD, "cholesky"),
    ],
)
def test_star_mesh_transforms_must_beat_compiling(work, core, method, machine, route):
    rounds = StarMeshForecast(core, 8, states=3e4, entries=2e5, spokes=4e4, pairs=2e5)
    factor = FactorForecast(MIDDLE.links)
    assert select(MIDDLE, work, factor, method, machine, rounds) == route


@pytest.mark.parametrize(
    ("spare", "route"), [(499e6, "cholesky"), (501e6, "star-mesh")]
)
def test_star_mesh_transforms_must_leave_500_mb_free(spare, route):
    rounds = StarMeshForecast(300, 8, states=3e4, entries=2e5, spokes=4e4, pairs=2e5)
    machine = COLD._replace(memory=costs.star_mesh(NODES, rounds).bytes + spare)
    factor = FactorForecast(MIDDLE.links)
    assert select(MIDDLE, NODES, factor, "auto", machine, rounds) == route


@pytest.mark.parametrize(("delay", "route"), [(0.14, "cholesky"), (0.16, "cg")])
def test_a_factor_may_be_slightly_slower_than_an_iteration(delay, route):
    seconds = costs.conjugate_gradients(LARGE, ONE, threads=1).seconds + delay
    factor = FactorForecast(pending=Cost(seconds, 0))
    assert select(LARGE, ONE, factor, "auto", WARM) == route


@pytest.mark.parametrize(("excess", "route"), [(0, "cholesky"), (1, None)])
def test_auto_refuses_a_factor_past_the_time_limit(excess, route):
    factor = FactorForecast(pending=Cost(MAX_SECONDS + excess, 0))
    assert select(LARGE, STALLED, factor, "auto", WARM) == route


@pytest.mark.parametrize(
    ("sizes", "work", "name"),
    [
        (LARGE, NODES, "two-level"),
        (LARGE._replace(coarse=0), NODES, "approximate"),
        (UNEVEN, NODES, "approximate"),
        (LARGE, NODES._replace(stalled=frozenset({"two-level"})), "approximate"),
        # Jacobi's takes 8 / √(1 − α) products. The approximate factor takes 100, and a set-up.
        (LARGE._replace(alpha=0.99), ONE, "jacobi"),
        (LARGE._replace(alpha=0.999), ONE, "approximate"),
        (LARGE._replace(alpha=0.995), ONE, "jacobi"),
        (LARGE._replace(alpha=0.995), Work(solves=100), "approximate"),
    ],
)
def test_the_preconditioner_suits_the_work_and_alpha(sizes, work, name):
    assert costs.preconditioner(sizes, work) == name
