"""What users stored with an earlier format version opens, whole."""

import json
import pickle
import shutil
import types
from pathlib import Path

import joblib
import numpy as np
import pytest

import tnx_crosswalk as cw
from tests import optional, recipe
from tests.cases import close
from tests.promises import samples
from tnx_crosswalk.sweeps.grid import _canonical, fingerprint

pytestmark = pytest.mark.filterwarnings("error")
FOLDER = Path(__file__).with_name("version_1")
FILES = [
    f"{name}{suffix}"
    for name in samples.ROWS
    for suffix in samples.SUFFIXES
    if (name, suffix) != ("awkward", ".atomlist")
]


def contents(K):
    return dict(zip(map(frozenset, K), K.weights.tolist(), strict=True))


def expected(rows):
    labels = list(dict.fromkeys(label for row in rows for label in row))
    faces = recipe.closure([[labels.index(v) for v in row] for row in rows])
    weights = {frozenset(labels[v] for v in face): 1.0 for face in faces}
    return weights | {frozenset(s): w for s, w in samples.weights_of(rows).items()}


@pytest.mark.parametrize("name", FILES)
def test_files(name):
    K = cw.read_complex(FOLDER / name, weight="weight")
    assert contents(K) == expected(samples.ROWS[name.partition(".")[0]])


def test_pickles():
    stored = pickle.loads((FOLDER / "objects.pickle").read_bytes())
    for name, rows in (samples.ROWS | {"unwritable": samples.UNWRITABLE}).items():
        assert contents(stored[name]) == expected(rows)
        assert all(simplex in stored[name] for simplex in stored[name])
    assert stored["empty"] == cw.as_complex([])
    assert stored["plain"] == cw.as_complex([[0, 1, 2], [2, 3]])
    close(cw.explorability(stored["plain"]), 22)
    assert stored["scores"] == cw.degree(stored["plain"])
    assert stored["edge scores"] == {(0, 1): 3, (0, 2): 3, (1, 2): 3, (2, 3): 2}
    assert stored["node scores"].nodes() == {0: 2, 1: 2, 2: 3, 3: 1}


def test_a_checkpoint_resumes_without_running_a_task_again(tmp_path):
    checkpoint = shutil.copy(FOLDER / "sweep.jsonl", tmp_path)
    np.testing.assert_equal(samples.sweep(checkpoint), samples.sweep(None))
    assert Path(checkpoint).read_bytes() == (FOLDER / "sweep.jsonl").read_bytes()


def test_version_2_holds_the_other_kinds():
    folder, made = FOLDER.with_name("version_2"), samples.other_kinds()
    stored = pickle.loads((folder / "kinds.pickle").read_bytes())
    assert stored == made
    for kind, K in stored.items():
        assert K.kind == kind
        close(cw.explorability(K), cw.explorability(made[kind]))
    assert (
        cw.read_complex(folder / "hypergraph.json", weight="weight")
        == made["hypergraph"]
    )


@pytest.mark.parametrize("close", [True, False])
def test_version_3_holds_the_notes(close):
    K = cw.from_table({"source": [0], "target": [1], "day": [5]}, close=close)
    stored = pickle.loads((FOLDER.with_name("version_3") / "notes.pickle").read_bytes())
    for found in stored[close], pickle.loads(pickle.dumps(K)):
        assert (found, found.notes) == (K, ("The columns ['day'] were ignored.",))


@pytest.mark.parametrize("name", ["described.pickle", "described.json"])
def test_version_3_holds_groups_attributes_and_coordinates(name):
    path, made = FOLDER.with_name("version_3") / name, samples.described()
    pickled = path.suffix == ".pickle"
    K = pickle.loads(path.read_bytes()) if pickled else cw.read_complex(path)
    assert made == K
    assert K.groups == {"x": ("a", "b", "c"), 2: ("c", "d"), "alone": ("d",)}
    assert K.attributes == {
        "age": {("a",): 30, ("d",): 41},
        "room": {("c", "d"): "007"},
    }
    assert K.coordinates.tolist() == [[0, 0], [1, 0], [0, 1], [1, 1.5]]


def test_version_4_holds_the_weights_of_memberships():
    path = FOLDER.with_name("version_4") / "memberships.pickle"
    scores = pickle.loads(path.read_bytes())
    K = scores.complex
    assert samples.with_memberships() == K
    assert K.memberships.tolist() == [2, 1, 1, 3, 0.5]
    assert scores.by_group() == {"p": 3, "q": 16, "solo": 0.5}
    assert K.__getstate__()[0] == 4


def test_a_checkpoint_holds_numbered_cells(tmp_path):
    stored = FOLDER.with_name("version_4") / "sweep.jsonl"
    checkpoint = Path(shutil.copy(stored, tmp_path))
    [record] = cw.sweep(samples.numbered_cells, {}, seed=1, checkpoint=checkpoint)
    assert checkpoint.read_bytes() == stored.read_bytes()
    assert record["value"] == samples.numbered_cells()


def test_notes_change_no_seed_or_checkpoint_of_a_sweep():
    K = cw.as_complex([[0, 1]])
    assert fingerprint(K.with_notes(["A note."])) == fingerprint(K)
    assert _canonical(K) == {"object": joblib.hash(K)}


def test_walks_of_version_1():
    stored = pickle.loads((Path(__file__).parent / "walk_1/walks.pickle").read_bytes())
    made = [cw.same_rank_walk(1, via=0), cw.size_biased_walk(1), cw.rank_biased_walk(4)]
    assert stored == made
    assert list(map(repr, stored)) == list(map(repr, made))


def test_a_walk_of_version_2_is_directed():
    path = FOLDER.with_name("walk_2") / "directed.pickle"
    stored = pickle.loads(path.read_bytes())
    assert stored == cw.Walk(cw.adjacency_matrix, directed=True)
    assert repr(stored) == "both ways"


#: Where release 0.2 defined each public name. A pickle refers to it by that place.
PICKLED_NAMES = json.loads(Path(__file__).with_name("pickled_names.json").read_text())


@pytest.mark.parametrize("name", PICKLED_NAMES)
def test_a_pickled_class_or_function_loads_wherever_it_is_defined_now(name):
    if name.startswith(optional.PLOTS):
        optional.need_plots()
    module, qualified_name = PICKLED_NAMES[name].split(":")
    reference = f"c{module}\n{qualified_name}\n.".encode()
    assert pickle.loads(reference) is getattr(cw, name)


def test_scores_of_version_2_hold_their_name():
    path = FOLDER.with_name("scores_2") / "named.pickle"
    chosen, by_default = stored = pickle.loads(path.read_bytes())
    assert stored == samples.named_scores()
    assert (chosen.name, chosen.to_pandas().name) == ("age", "age")
    assert (by_default.name, by_default.to_pandas().name) == ("degree", "score")
    assert chosen.__getstate__()[0] == 2
    assert chosen.with_name(None).__getstate__()[0] == 1


def test_communities_of_version_1(tmp_path):
    folder = FOLDER.with_name("communities_1")
    checkpoint = Path(shutil.copy(folder / "sweep.jsonl", tmp_path))
    [record] = cw.sweep(samples.communities, {}, seed=1, checkpoint=checkpoint)
    assert checkpoint.read_bytes() == (folder / "sweep.jsonl").read_bytes()
    for stored in record["value"], pickle.loads((folder / "parts.pickle").read_bytes()):
        assert stored == samples.communities()
        assert stored.nodes() == [{"a"}, {"b"}]


def test_names_and_communities_change_no_seed_of_a_sweep():
    scores, _ = samples.named_scores()
    parts = samples.communities()
    now = types.SimpleNamespace(scores=scores, parts=parts)
    before = types.SimpleNamespace(scores=scores.with_name(None), parts=list(parts))
    assert _canonical(now) == {"object": joblib.hash(before)}
    assert fingerprint(parts) == fingerprint(list(parts))
