import functools
import math
import pickle
import statistics
import warnings
from pathlib import Path

import joblib
import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.sweeps.test_workers import LOCAL_CLUSTER
from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.messages import advise

PATH = cw.as_complex(nx.path_graph(4))


def paths(K, seed):
    """Draw a path of 2 to 6 nodes."""
    return [[i, i + 1] for i in range(1 + seed % 5)]


def apart(K, seed):
    return [*paths(K, seed), [10, 11]]


def same(K, seed):
    return K


def compare(measure=len, X=PATH, **options):
    defaults = {"draws": 12, "null": paths, "seed": 1}
    return cw.compare_with_null(measure, X, **defaults | options)


def with_values(value, samples, **options):
    values = iter([value, *samples])
    return compare(lambda K: next(values), draws=len(samples), null=same, **options)


def test_each_sample_is_the_measure_of_its_seeds_draw():
    result = compare()
    expected = [2 * (1 + seed % 5) + 1 for seed in result.seeds.tolist()]
    assert result.samples.tolist() == expected
    z = (7 - statistics.mean(expected)) / statistics.stdev(expected)
    assert result.z == pytest.approx(z)
    assert compare(draws=20).samples[:12].tolist() == expected
    assert compare() == result != compare(seed=2)


@pytest.mark.parametrize(
    ("value", "side", "tested", "p"),
    [
        (9, "auto", "greater", 1 / 5),
        (0, "auto", "less", 1 / 5),
        (9, "less", "less", 1),
        (3 + 1e-12, "greater", "greater", 3 / 5),
        (3 + 1e-7, "greater", "greater", 2 / 5),
        (2 - 1e-12, "less", "less", 3 / 5),
    ],
)
def test_p_counts_the_draws_that_are_as_extreme_up_to_rounding(value, side, tested, p):
    result = with_values(value, [1, 2, 3, 4], side=side)
    assert (result.side, result.p) == (tested, p)


def test_rounding_ties_with_a_value_of_zero():
    assert with_values(0, [1e-17, 1, 2], side="less").p == 2 / 4


@pytest.mark.parametrize(
    ("value", "samples", "z", "message"),
    [
        (1, [1, 1 + 1e-13], math.nan, "All 2 draws"),
        (0, [1, 1], -math.inf, "All 2 draws"),
        (0, [1], math.nan, "One draw"),
    ],
)
def test_a_null_without_spread_warns(value, samples, z, message):
    with pytest.warns(cw.InputWarning, match=message):
        np.testing.assert_equal(with_values(value, samples).z, z)


@pytest.mark.parametrize("bad", [math.nan, math.inf, None, "1", [1], 1j, np.ones(2)])
def test_a_measure_must_give_a_finite_number(bad):
    with pytest.raises(cw.InvalidInputError, match="finite|one real number"):
        with_values(bad, [1, 2])
    with pytest.raises(cw.InvalidInputError, match="A draw.*(finite|one real number)"):
        with_values(1, [1, bad])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"draws": 0}, "draws"),
        ({"side": "both"}, "side"),
        ({"null": "paths"}, "null must be"),
        ({"null": lambda K, seed: None}, "returns None"),
        ({"params": [1]}, "params must"),
        ({"measure": PATH}, "comes first"),
        ({"measure": "explorability", "params": {"beta": 1}}, "It takes"),
        ({"X": cw.as_complex([[0, 1, 2]], close=False)}, "of the kind"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        compare(**options)


def test_a_name_takes_parameters():
    result = compare("explorability", params={"walk": "graph"})
    # On a path of n nodes, the mean passage time is (n² - 1) / 3.
    n = 2 + result.seeds % 5
    assert result.samples == pytest.approx((n**2 - 1) / 3)


def test_a_random_measure_gets_its_own_seeds_unless_one_is_fixed():
    def estimate(K, seed=None):
        return cw.Estimate(seed + len(K), 0.1, 32)

    result = compare(estimate)
    assert compare(estimate) == result
    sizes = compare().samples
    assert len({*(result.samples - sizes), *result.seeds}) == 24
    assert compare(estimate, params={"seed": 0}) == compare()
    assert compare(functools.partial(estimate, seed=0)) == compare()


@pytest.mark.parametrize("options", [{"null": apart}, {"X": apart(None, 2)}])
def test_what_falls_apart_names_the_option_that_mends_it(options):
    with pytest.raises(cw.DisconnectedError, match="largest_component=True") as caught:
        compare("explorability", **options)
    [advice] = caught.value.advice
    result = compare("explorability", **options, **advice)

    whole = compare("explorability")
    assert [result.value, *result.samples] == pytest.approx(
        [whole.value, *whole.samples]
    )
    sizes = compare().samples
    assert result.kept == (0.7 if "X" in options else 1)
    assert result.samples_kept == pytest.approx(
        1 if "X" in options else sizes / (sizes + 3)
    )
    assert "kept" in repr(result)


def test_weights_are_not_compared_with_none():
    weights = {(0, 1): 5}
    weighted = PATH.with_weights(weights)
    with pytest.raises(cw.InvalidInputError, match=r"with_weights\(None\)"):
        compare(X=weighted)
    assert compare(X=weighted.with_weights(None)) == compare()
    with pytest.raises(cw.InvalidInputError, match="has weights"):
        compare("explorability", params={"weight": weights})

    def shuffled(K, seed):
        return K.with_weights({K.simplices(1)[seed % 3]: 5})

    assert compare("explorability", weighted, null=shuffled).std > 0


def test_weights_of_memberships_are_not_compared_with_none():
    K = cw.as_complex({"p": {0: 2, 1: 1}}, close=False, membership=True)
    with pytest.raises(cw.InvalidInputError, match="weights of memberships"):
        compare(X=K, null=lambda K, seed: cw.as_complex([[0, 1]], close=False))
    assert cw.as_complex(K, membership=False).memberships is None


def noisy(K, seed):
    warn(f"Draw {seed} is odd. Pass " + advise(max_dim=2) + ".")
    return paths(K, seed)


def check_the_workers_change_nothing(**options):
    with pytest.warns(cw.InputWarning) as caught:
        result = compare(lambda K: len(K), null=noisy, **options)
    assert result == compare()
    [warning] = caught
    assert str(result.seeds[0]) in str(warning.message)
    assert warning.message.advice == [{"max_dim": 2}]
    assert warning.filename == __file__

    with pytest.raises(cw.DisconnectedError) as error:
        compare("explorability", null=apart, **options)
    assert error.value.advice == [{"largest_component": True}]


@pytest.mark.parametrize(
    "backend",
    ["sequential", "threading", pytest.param("loky", marks=pytest.mark.slow)],
)
def test_results_warnings_and_advice_are_the_same_on_any_workers(backend):
    with joblib.parallel_config(backend):
        check_the_workers_change_nothing(n_jobs=2)


def test_the_filters_of_warnings_are_left_as_they_were():
    before = (list(warnings.filters), warnings.showwarning)
    compare()
    # When a draw fails, other threads are still at work.
    with joblib.parallel_config("threading"), pytest.raises(cw.DisconnectedError):
        compare("explorability", null=apart, n_jobs=3)
    assert (warnings.filters, warnings.showwarning) == before


class CountedLength:
    """A measure that counts how often it is pickled."""

    pickles = 0

    def __call__(self, K):
        return len(K)

    def __reduce__(self):
        self.pickles += 1
        return CountedLength, ()


@pytest.mark.slow
def test_a_dask_cluster_gets_the_data_once_and_does_not_keep_it():
    distributed = pytest.importorskip("distributed")
    measure = CountedLength()
    with (
        distributed.Client(n_workers=1, **LOCAL_CLUSTER) as client,
        joblib.parallel_config("dask"),
    ):
        result = compare(measure)
        with pytest.warns(cw.InputWarning, match="is odd") as caught:
            compare(null=noisy)
        assert not client.list_datasets()
    assert result == compare()
    assert (measure.pickles, len(caught)) == (1, 1)


@pytest.mark.slow
def test_a_hexagon_falls_apart_once_in_seven_draws():
    # Of the 70 complexes with its degrees, 10 are two hollow triangles.
    def components(K):
        return len(cw.connected_components(K))

    result = cw.compare_with_null(components, nx.cycle_graph(6), draws=400, seed=1)
    assert result.mean - 1 == pytest.approx(1 / 7, abs=3 * math.sqrt(6 / 49 / 400))


def test_a_pickle_has_a_version():
    result = compare()
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(cw.InvalidInputError, match="version 2"):
        result.__setstate__((2, {}))

    # It compares 5 with the samples 1, 2 and 3. Never write it again.
    path = Path(__file__).parents[1] / "promises/comparison_1/result.pickle"
    stored = pickle.loads(path.read_bytes())
    assert (stored.z, stored.p, stored.samples.tolist()) == (3, 0.25, [1, 2, 3])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_z_does_not_depend_on_the_unit(unit):
    compare = functools.partial(cw.compare_with_null, null=paths, draws=9, seed=1)
    plain = compare(len, PATH)
    scaled = compare(lambda K: unit * len(K), PATH)
    assert (scaled.z, scaled.p) == (pytest.approx(plain.z), plain.p)
    assert scaled.std / unit == pytest.approx(plain.std)


def test_advice_of_the_default_null_says_how_to_pass_it():
    def luck(K, seed):
        return seed

    compare = functools.partial(cw.compare_with_null, luck, [[0, 1]], draws=3, seed=1)
    with pytest.warns(
        cw.InputWarning, match=r"partial\(configuration_model, swaps="
    ) as got:
        compare()
    assert len(got) == 1
    compare(null=functools.partial(cw.configuration_model, swaps=2000, drop=True))


def test_a_graph_whose_cliques_the_data_lacks_gets_a_warning_and_its_advice_works():
    def triangles(K, seed):
        return nx.wheel_graph(5 + seed % 3)

    with pytest.warns(cw.InputWarning, match=r"as_complex\(draw, max_dim=1\)"):
        compare(null=triangles)
    cut = compare(null=lambda K, seed: cw.as_complex(triangles(K, seed), max_dim=1))
    # A wheel of n nodes has 2(n − 1) edges.
    assert set(cut.samples) == {13, 16, 19}


def test_a_gap_of_0_from_a_draw_in_pieces_gets_a_warning_and_its_advice_works():
    def sometimes_apart(K, seed):
        return apart(K, seed) if seed % 2 else paths(K, seed)

    with pytest.warns(cw.InputWarning, match="fall apart.*largest_component=True"):
        whole = compare("spectral_gap", null=sometimes_apart)
    assert whole.samples.min() == 0
    parts = compare("spectral_gap", null=sometimes_apart, largest_component=True)
    assert parts.samples.min() > 0


def test_a_cell_that_a_draw_lacks_is_explained():
    with pytest.raises(cw.InvalidInputError, match="A draw has other cells"):
        compare("commute_time", params={"u": (2, 3), "v": 0})
