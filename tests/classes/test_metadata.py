"""Names of groups, attributes and coordinates: carried in, kept, and given back."""

import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import toponetx as tnx
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests import optional, recipe
from tests.adapters.forms import message_of
from tests.cases import close
from tests.classes.marks import ignore_other_readings
from tests.promises.samples import other_kinds

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GROUPS = {
    "trio": ["c", "a", "b"],
    "duo": ["c", "d"],
    "again": ["d", "c"],
    "solo": ["d"],
}
CELLS = {name: tuple(sorted(members)) for name, members in GROUPS.items()}
#: The same groups, with one row for each membership.
LONG = pd.DataFrame(
    [(g, v) for g in GROUPS for v in GROUPS[g]], columns=["team", "who"]
)


def hypernetx_hypergraph(groups, **options):
    return pytest.importorskip("hypernetx").Hypergraph(groups, **options)


def metadata(K):
    """Return the groups, attributes and coordinates in a form that `==` compares."""
    points = None if K.coordinates is None else K.coordinates.tolist()
    return dict(K.groups), K.attributes, points


@pytest.mark.parametrize(
    "make",
    [
        lambda: cw.as_complex(GROUPS),
        lambda: cw.from_table(LONG, group="team"),
        lambda: cw.from_table({"id": [*GROUPS], "all": [*GROUPS.values()]}, group="id"),
        lambda: cw.from_incidence_matrix(pd.crosstab(LONG.who, LONG.team)),
        lambda: cw.from_table(pd.crosstab(LONG.who, LONG.team), format="incidence"),
        lambda: cw.as_complex(GROUPS, close=False, weight="count"),
        optional.case("xgi", lambda xgi: lambda: cw.as_complex(xgi.Hypergraph(GROUPS))),
        lambda: cw.as_complex(hypernetx_hypergraph(GROUPS)),
    ],
)
def test_groups_keep_their_names(make):
    K = make()
    assert K.groups == CELLS
    scores = cw.pagerank(K)
    assert scores.by_group() == {name: scores[cell] for name, cell in CELLS.items()}
    assert scores.of_dim(0).by_group() == {"solo": scores["d"]}


def test_gene_sets_and_several_columns_name_their_groups(tmp_path):
    (tmp_path / "a.gmt").write_text(
        "".join(f"{g}\tabout {g}\t" + "\t".join(GROUPS[g]) + "\n" for g in GROUPS)
    )
    K = cw.read_complex(tmp_path / "a.gmt")
    assert K.groups == CELLS
    assert K.attributes["description"]["c", "d"] == ("about duo", "about again")
    K = cw.from_table(LONG.assign(year=7), group=["team", "year"], max_dim=1)
    assert K.groups == {(g, 7): cell for g, cell in CELLS.items() if g != "trio"}
    assert "no named groups" in message_of(cw.degree([[0, 1]]).by_group)


def test_hypergraphx_brings_its_attributes():
    hgx = pytest.importorskip("hypergraphx")
    H = hgx.Hypergraph(
        [(0, 1, 2), (2, 3)], edge_metadata=[{"name": "x"}, {"name": "y"}]
    )
    H.set_node_metadata(3, {"age": 9})
    K = cw.as_complex(H)
    assert (K.groups, K.attributes["age"]) == ({"x": (0, 1, 2), "y": (2, 3)}, {(3,): 9})


def test_hypernetx_brings_its_attributes():
    H = hypernetx_hypergraph(
        {"x": {1: {"weight": 3}, 2: {}}}, edge_properties={"x": {"year": 7}}
    )
    K = cw.as_complex(H, membership=False)
    assert K.attributes == {"year": {(1, 2): 7}}


def test_merging_equal_groups_is_pointed_out():
    rows = [[0, 1], [0, 1], [0, 1, 2], [1, 3]]
    assert "weight='count'" in message_of(cw.as_complex, rows, close=False)
    degrees = cw.degree(cw.as_complex(rows, close=False, weight="count")).nodes()
    assert degrees == {0: 3, 1: 4, 2: 1, 3: 1}
    assert cw.as_complex(nx.path_graph(3), close=False).notes == ()


def test_the_attributes_of_a_graph_are_a_snapshot():
    G = nx.MultiGraph(
        [(0, 1, {"kind": "x", "ohm": 2}), (1, 0, {"kind": "y", "ohm": 3}), (1, 2)]
    )
    G.nodes[2]["age"] = 9
    K = cw.as_complex(G)
    G.nodes[2]["age"] = G.edges[0, 1, 0]["kind"] = None
    assert K.attributes == {
        "age": {(2,): 9},
        "kind": {(0, 1): ("x", "y")},
        "ohm": {(0, 1): (2, 3)},
    }
    assert cw.as_complex(K, weight="ohm") == cw.as_complex(G, weight="ohm")


def described(close, weight):
    """Return a complex of two components that has every kind of metadata."""
    K = cw.as_complex(GROUPS | {7: ["x", "y"]}, close=close, weight=weight)
    return K.with_attributes(
        party={"a": "=left", "d": "right", "x": "far"},
        year=pd.Series({("c", "d"): 2020}),
        coordinates={v: (i, 0.5) for i, v in enumerate(K.nodes)},
    )


@pytest.mark.parametrize(
    ("close", "weight"), [(True, None), (True, "count"), (False, "count")]
)
def test_metadata_survives_a_pickle_toponetx_and_hif(tmp_path, close, weight):
    whole = described(close, weight)
    part = cw.largest_component(whole)
    assert metadata(part) == (
        CELLS,
        {"party": {("a",): "=left", ("d",): "right"}, "year": {("c", "d"): 2020}},
        [[i, 0.5] for i in range(4)],
    )
    for K in whole, part:
        cw.write_complex(K, tmp_path / "a.json")
        stored_weight = "weight" if weight else None
        read = cw.read_complex(tmp_path / "a.json", weight=stored_weight)
        assert read == K
        others = [
            pickle.loads(pickle.dumps(K)),
            cw.as_complex(K.to_toponetx()),
            K.with_weights(None),
        ]
        assert list(map(metadata, [read, *others])) == [metadata(K)] * 4

    document = json.loads((tmp_path / "a.json").read_text())
    assert document["metadata"]["tnx-crosswalk"]["version"] == 3

    # A component's pickle has nothing of the other component.
    assert b"far" not in pickle.dumps(part)


@pytest.mark.parametrize("kind", ["cell", "combinatorial", "path", "hypergraph"])
def test_every_kind_keeps_its_attributes(kind):
    K = other_kinds()[kind]
    K = K.with_attributes(rank={cell: i for i, cell in enumerate(K)})
    for L in pickle.loads(pickle.dumps(K)), cw.as_complex(K.to_toponetx()):
        assert L.to_frame()["rank"].tolist() == list(range(len(K)))


@given(
    st.dictionaries(
        st.integers(0, 5) | st.sampled_from("xyz"),
        st.lists(st.integers(0, 3), min_size=1, max_size=3),
        min_size=1,
    ),
    st.floats(0.01, 100),
)
@ignore_other_readings
def test_hif_keeps_the_weights_of_groups_that_share_a_cell(tmp_path, groups, weight):
    K = cw.from_table([(g, v) for g in groups for v in groups[g]], group=0)
    K = K.with_weights(weight * np.arange(1, len(K) + 1)).with_attributes(
        age={(K.nodes[0],): 3}
    )
    cw.write_complex(K, tmp_path / "a.json")
    read = cw.read_complex(tmp_path / "a.json", weight="weight")
    assert (read, metadata(read)) == (K, metadata(K))


def test_what_cannot_be_stored_is_named(tmp_path):
    K = cw.as_complex([[0, 1]]).with_attributes(rule={0: lambda: 1}, age={0: 3})
    with pytest.warns(cw.InputWarning, match="'rule' cannot be pickled"):
        assert pickle.loads(pickle.dumps(K)).attributes == {"age": {(0,): 3}}
    with pytest.warns(cw.InputWarning, match="'rule'.*as text"):
        cw.write_complex(K, tmp_path / "a.json")


def test_toponetx_brings_its_attributes():
    SC = tnx.SimplicialComplex([[0, 1, 2]])
    SC.set_simplex_attributes({(0,): "x", (1, 2): "y"}, "tag")
    assert cw.as_complex(SC).attributes == {"tag": {(0,): "x", (1, 2): "y"}}


@pytest.mark.parametrize("suffix", ["obj", "off", "ply", "vtk", "stl", "mesh", "inp"])
def test_a_mesh_keeps_its_coordinates(tmp_path, suffix):
    points = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0.5], [1, 1, 0.25]])
    cells = [("triangle", np.array([[0, 1, 2], [1, 2, 3]], np.int32))]
    mesh = pytest.importorskip("meshio").Mesh(points, cells)
    path = tmp_path / f"a.{suffix}"
    # meshio writes some numbers by `repr`, which NumPy 2 has changed.
    with np.printoptions(legacy="1.25"):
        mesh.write(path)

    close(cw.read_complex(path).coordinates, points)
    close(cw.read_complex(path, text_ids=True).coordinates, points)


def test_a_triangulation_keeps_its_points():
    points = np.random.default_rng(0).random((9, 2))
    close(cw.as_complex(Delaunay(points)).coordinates, points)
    assert cw.as_complex([[0, 1]]).coordinates is None


def test_bensons_label_files_become_an_attribute(tmp_path):
    for name, text in {
        "hyperedges-a.txt": "1,2,3\n3,4\n",
        "node-labels-a.txt": "1\n2\n1,2\n1\n",
        "label-names-a.txt": "left, old\nright\n",
    }.items():
        (tmp_path / name).write_text(text)
    K = cw.read_complex(tmp_path)
    assert K.groups == {1: (1, 2, 3), 2: (3, 4)}
    assert K.to_frame().label[:3].tolist() == [
        "left, old",
        "right",
        ("left, old", "right"),
    ]
    (tmp_path / "node-labels-a.txt").write_text("1\n9\n")
    assert "line 2" in cw.read_complex(tmp_path).notes[0]


def test_the_frame_has_a_row_per_cell_and_keeps_types_across_gaps():
    K = described(True, "count")
    part = cw.largest_component(K)
    parts = cw.spectral_communities(part, 2, seed=0)
    frame = K.to_frame(
        degree=cw.degree(K), score=cw.pagerank(part), part=parts, party={"b": True}
    )
    assert list(frame) == [
        *["cell", "dim", "weight", "groups", "party_", "year"],
        *["degree", "score", "part", "party"],
    ]
    assert frame.cell.tolist() == list(K)

    row = frame.iloc[K.index(("c", "d"))]
    assert row.groups == ("duo", "again")
    # Two groups give the edge the weight 2, which each of its two links has.
    assert row.weight == 2
    assert row.degree == 4
    assert row.year == 2020
    assert row.score == cw.pagerank(part)["c", "d"]
    assert ("c", "d") in parts[row.part]

    assert frame.score.isna().tolist() == [cell not in part for cell in K]
    assert frame.dtypes[["year", "part", "party"]].tolist() == [
        "Int64",
        "Int64",
        "boolean",
    ]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"age": {"q": 3}}, "age: 'q' is not in the complex"),
        ({"age": pd.Series([1, 2], ["a", "a"])}, "age has several values for ('a',)"),
        ({"age": [1, 2, 3, 4]}, "age must be a mapping"),
        ({"coordinates": {"a": (0, 1)}}, "each node a vector"),
        ({"weight": {"a": 3}}, "as_complex(K, weight="),
    ],
)
def test_a_malformed_attribute_is_refused(columns, message):
    assert message in message_of(cw.as_complex([["a", "b"]]).with_attributes, **columns)


def test_a_series_that_repeats_a_label_is_pointed_out():
    twice = pd.Series([1, 2], ["a", "a"])
    assert "several values for ('a',)" in message_of(
        cw.pagerank, [["a", "b"]], personalization=twice
    )
    assert "several values for 'a'" in message_of(
        cw.as_complex, [["a", "b"]], weight=twice
    )


def test_labels_stay_text_in_a_notebook():
    K = cw.as_complex({"<b>": ["<script>", *range(30)]}, close=False)
    for page in (
        K.with_attributes(**{"<i>": {0: 1}})._repr_html_(),
        cw.degree(K)._repr_html_(),
    ):
        assert "&lt;script&gt;" in page
        assert not any(tag in page for tag in ("<script", "<b>", "<i>"))
        assert len(page) < 1500


def test_a_table_of_passage_times_is_labelled_by_cell():
    rows = [[0, 1, 2], [2, 3]]
    # The dense recipe gives the same time from node 0 to node 3.
    P = recipe.transition(recipe.adjacency(recipe.closure(rows), "adjacent"))
    close(recipe.hitting(P, [3])[0], 50.8)
    close(cw.passage_table(rows).loc[0, 3], 50.8)

    table = cw.passage_table(rows, sources=[3, (0, 1)], targets=[2], alpha=0.5)
    assert (table.index.tolist(), table.columns.tolist()) == ([(3,), (0, 1)], [2])
    close(
        table,
        cw.mean_first_passage_times(rows, sources=[3, (0, 1)], targets=[2], alpha=0.5),
    )


def test_papers_are_written_back_to_xgi(data):
    xgi, path = pytest.importorskip("xgi"), data / "hif/publications.hif.json"
    H = xgi.read_hif(path)
    for K in (
        cw.as_complex(H, close=False, weight="count"),
        cw.read_complex(path, close=False, weight="count"),
    ):
        scores = cw.pagerank(K).by_group()
        H.set_edge_attributes(scores, "rank")
        assert len(scores) == H.num_edges == 533
        assert H.edges.attrs("rank").asdict() == scores


def test_weights_from_an_attribute_do_not_depend_on_other_metadata():
    K = cw.as_complex({"a": [0, 1], "b": [1, 2]}).with_attributes(other={(0, 1): "x"})
    K = cw.as_complex(K.with_attributes(m={(0, 1): 5, (1, 2): 2}), weight="m")
    assert cw.degree(K).nodes() == {0: 5, 1: 7, 2: 2}
    replaced = K.with_attributes(m={(0, 1): 100})
    assert cw.degree(replaced, weight="m").nodes() == {0: 100, 1: 101, 2: 1}

    # A parallel edge without the attribute weighs 1.
    G = nx.MultiGraph([(0, 1, {"m": 5}), (0, 1)])
    assert cw.degree(cw.as_complex(G), weight="m")[0] == 6
    assert cw.degree(G, weight="m")[0] == 6

    with pytest.raises(cw.InvalidInputError, match="is nan"):
        cw.degree(K.with_attributes(m={(0, 1): np.nan}), weight="m")
    with pytest.raises(cw.InvalidInputError, match="where the complex is made"):
        cw.degree(K, weight="count")


@given(st.lists(st.sets(st.integers(0, 12), max_size=3), min_size=1, max_size=8))
def test_each_component_keeps_the_metadata_of_its_cells(rows):
    K = cw.as_complex({f"g{i}": row for i, row in enumerate(rows)})
    assert any("without members" in note for note in K.notes) == (not all(rows))
    K = K.with_attributes(place={cell: i for i, cell in enumerate(K)})
    for part in cw.connected_components(K):
        assert part.groups == {k: c for k, c in K.groups.items() if c in part}
        assert part.to_frame()["place"].tolist() == [K.index(cell) for cell in part]


def test_names_that_are_alike_as_text_stay_apart_in_hif(tmp_path):
    K = cw.as_complex({(1, 2): [0, 1], "(1, 2)": [1, 2]})
    with pytest.warns(cw.InputWarning, match="as text"):
        cw.write_complex(K, tmp_path / "a.json")
    read = cw.read_complex(tmp_path / "a.json")
    assert (read, read.groups) == (K, {"(1, 2)'": (0, 1), "(1, 2)": (1, 2)})


@pytest.mark.parametrize("other", [("x", "y"), ["z"], (["z"],)])
def test_an_attribute_called_groups_may_be_the_users_own(other):
    X = cw.as_complex([[0, 1]]).to_toponetx()
    X[(0,)]["groups"], X[(1,)]["groups"] = ("x",), other
    K = cw.as_complex(X)
    assert (K.groups, K.attributes) == ({}, {"groups": {(0,): ("x",), (1,): other}})


def test_long_arrays_and_the_name_none_are_kept_as_attributes():
    first, second = np.zeros(5000), np.zeros(5000)
    second[2500] = 1
    G = nx.MultiGraph([(0, 1, {"v": first}), (0, 1, {"v": second})])
    G.nodes[0][None] = 1
    K = pickle.loads(pickle.dumps(cw.as_complex(G)))
    assert [array.sum() for array in K.attributes["v"][0, 1]] == [0, 1]
    assert (K.groups, K.attributes[None]) == ({}, {(0,): 1})


def weighted_time(K, seed):
    return cw.explorability(K, weight="m")


def test_a_checkpoint_tells_attributes_apart(tmp_path):
    def sweep(m):
        K = cw.as_complex([[0, 1], [1, 2]]).with_attributes(m={(0, 1): m})
        return cw.sweep(weighted_time, {"K": [K]}, checkpoint=tmp_path / "a.jsonl")

    sweep(5)
    # The same attributes resume the checkpoint.
    sweep(5)
    with pytest.raises(cw.InvalidInputError, match="different set of attributes"):
        sweep(50)


@pytest.mark.parametrize("count", [16, 17], ids=["dense", "sparse"])
def test_few_and_many_attributes_are_kept_alike(count):
    G = nx.Graph()
    G.add_edges_from((i, i + 1, {f"a{i}": i + 2}) for i in range(count))
    G.add_edge(98, 99)
    K = cw.largest_component(G)
    assert K.attributes == {f"a{i}": {(i, i + 1): i + 2} for i in range(count)}
    assert cw.degree(K, weight="a0")[0] == 2
