"""Counts and reference values on the data sets in CROSSWALK_DATA."""

import warnings
from collections import Counter
from math import comb

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import cases
from tnx_crosswalk.cli.main import main

TOO_LARGE = True
#: The distinct ids in each data set, and whether its closure is past the limit on size.
NODES = {
    "benson-simplices/NDC-classes": (1161, TOO_LARGE),
    "benson-simplices/NDC-substances": (5311, TOO_LARGE),
    "benson-simplices/contact-high-school": (327, False),
    "benson-simplices/contact-primary-school": (242, False),
    "benson-simplices/email-Enron": (143, False),
    "benson-simplices/email-Eu": (998, TOO_LARGE),
    "benson-simplices/tags-ask-ubuntu": (3029, False),
    "benson-simplices/tags-math-sx": (1629, False),
    "benson-simplices/threads-ask-ubuntu": (125602, False),
    "benson-hyperedges/contact-high-school-classes": (327, False),
    "benson-hyperedges/contact-primary-school-classes": (242, False),
    "benson-hyperedges/house-committees": (1290, TOO_LARGE),
    "benson-hyperedges/senate-committees": (282, TOO_LARGE),
    "benson-hyperedges/walmart-trips": (88860, TOO_LARGE),
    "graphs/ca-GrQc.txt": (5242, False),
    "graphs/facebook_combined.txt": (4039, False),
    "graphs/yeast.txt": (1870, False),
    "graphs/power.gml": (4941, False),
    "hif/diseasome.json": (516, False),
    "hif/e-coli.json": (72, False),
    "hif/email-enron.json.gz": (148, TOO_LARGE),
    "hif/lesmis.hif.json": (80, False),
    "hif/publications.hif.json": (1960, False),
    "xgi-json/diseasome.json": (516, False),
    "xgi-json/hospital-lyon.json.gz": (75, False),
    "meshes/bunny.obj": (2503, False),
    "meshes/spot.obj": (2930, False),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*direction is dropped", "error::RuntimeWarning")
@pytest.mark.parametrize("name", NODES)
def test_every_data_set_opens(data, name):
    nodes, too_large = NODES[name]
    assert cw.read_complex(data / name, max_dim=1, membership=False).shape[0] == nodes
    if too_large:
        with pytest.raises(cw.TooLargeError, match="max_dim"):
            cw.read_complex(data / name)


def test_hif_conformance(data):
    good, bad = (
        list((data / "hif/conformance" / kind).iterdir())
        for kind in ("compliant", "non-compliant")
    )
    assert (len(good), len(bad)) == (15, 16)
    for file in good:
        with warnings.catch_warnings(record=True, action="always") as caught:
            cw.read_complex(file)
        assert len(caught) == ('"directed"' in file.read_text())
    for file in bad:
        with pytest.raises(cw.InvalidInputError, match="not valid HIF: .*'"):
            cw.read_complex(file)


# These values of ⟨T⟩, and those below, come from SciPy's sparse LU of the same walk.
@pytest.mark.parametrize(
    ("name", "max_dim", "shape", "components", "expected"),
    [
        ("meshes/spot.obj", None, (2930, 8784, 5856), 1, 54946.71530),
        ("benson-simplices/email-Enron", 3, (143, 1800, 6578, 18449), 1, 19417.84288),
        ("benson-simplices/NDC-classes", 2, (1161, 6222, 31477), 183, 91093.46169),
        pytest.param(
            "benson-simplices/email-Eu",
            2,
            (998, 29299, 160605),
            20,
            242765.8479,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_reference_values(data, name, max_dim, shape, components, expected):
    K = cw.read_complex(data / name, max_dim=max_dim)
    parts = cw.connected_components(K)
    assert (K.shape, len(parts)) == (shape, components)
    cases.close(cw.explorability(parts[0]), expected)


def test_a_school_from_toponetx_and_from_the_command_line(data, capsys):
    folder = data / "benson-simplices/contact-high-school"
    cases.close(cw.explorability(cw.read_complex(folder).to_toponetx()), 2760.609535)
    assert main(["explore", str(folder)]) == 0
    assert "2760.61" in capsys.readouterr().out.split()


def test_coauthors_from_networkx(data):
    G = nx.read_edgelist(data / "graphs/ca-GrQc.txt", nodetype=int)
    K = cw.as_complex(G, max_dim=2)
    assert K.shape == (5242, 14484, 48260)
    cases.close(cw.explorability(cw.largest_component(K)), 457035.4692)


@pytest.mark.slow
def test_ranking_half_a_million_simplices(data):
    K = cw.read_complex(data / "benson-simplices/tags-ask-ubuntu")
    assert K.shape == (3029, 132703, 279369, 145676, 25475)
    assert len(cw.ranking(K)) == len(K)
    pi = np.asarray(cw.pagerank(K))
    assert np.abs(pi @ cw.transition_operator(K, alpha=0.85) - pi).sum() < 2e-10


def adjusted_rand_index(a, b):
    both, first, second = (
        sum(comb(n, 2) for n in Counter(x).values())
        for x in (zip(a, b, strict=True), a, b)
    )
    chance = first * second / comb(len(a), 2)
    return (both - chance) / ((first + second) / 2 - chance)


@pytest.mark.parametrize(
    ("school", "k", "least"), [("high", 9, 0.99), ("primary", 10, 0.90)]
)
@pytest.mark.parametrize("seed", range(3))
def test_communities_find_the_school_classes(data, school, k, least, seed):
    name = f"contact-{school}-school-classes"
    folder = data / "benson-hyperedges" / name
    classes = (folder / f"node-labels-{name}.txt").read_text().split()
    parts = cw.spectral_communities(cw.read_complex(folder), k, seed=seed)
    found = {simplex: number for number, part in enumerate(parts) for simplex in part}
    assert (
        adjusted_rand_index(classes, [found[v,] for v in range(1, len(classes) + 1)])
        >= least
    )


@pytest.mark.slow
def test_the_high_school_is_searched_more_slowly_than_its_null_model(data):
    K = cw.read_complex(data / "benson-simplices/contact-high-school")
    steps, per_state = (
        cw.compare_with_null(
            "explorability",
            K,
            params={"normalized": normalized},
            draws=30,
            side="greater",
            seed=1,
        )
        for normalized in (False, True)
    )
    assert steps.p == per_state.p == 1 / 31
    assert 5 < steps.z < per_state.z

    # These are the figures of docs/studies.md. The mean of 30 draws has an error of 0.3%.
    assert steps.value == pytest.approx(2760.6, abs=0.05)
    assert steps.mean == pytest.approx(2405, rel=0.015)
    assert per_state.mean == pytest.approx(0.2048, rel=0.015)
    states = steps.samples / per_state.samples
    assert states.min() > 1.3 * len(K)
