import gzip
import json
import warnings

import networkx as nx
import pytest
import toponetx as tnx
from hypothesis import given, settings
from hypothesis import strategies as st

import tnx_crosswalk as cw

SMALL = cw.as_complex([[1, 2, 3], [3, 4], [9]], weight={(1, 2, 3): 2.5})
PLAIN = cw.as_complex(SMALL.simplices())


def test_benson(tmp_path):
    (tmp_path / "toy-nverts.txt.gz").write_bytes(gzip.compress(b"3\n2\n1\n2\n"))
    (tmp_path / "toy-simplices.txt").write_text(
        "3\r\n1\r\n2.0\r\n4\r\n3\r\n9\r\n3\r\n4"
    )
    (tmp_path / "toy-node-labels.txt").write_text(
        "1 a b\n2 c\n3 d\n4 e\n5 unused\n9 f\n"
    )
    for name in ("", "toy-nverts.txt.gz", "toy-simplices.txt"):
        assert cw.read_complex(tmp_path / name) == PLAIN
    K = cw.read_complex(tmp_path, node_names=True, weight="count")
    assert K.nodes == ("a b", "c", "d", "e", "f")
    assert K.weights[K.index(["d", "e"])] == 2
    (tmp_path / "toy-simplices.txt").write_text("3\n1\n2\n4\n3\n")
    with pytest.raises(cw.InvalidInputError, match="5 ids.*sum to 8"):
        cw.read_complex(tmp_path)
    (tmp_path / "toy-nverts.txt.gz").unlink()
    with pytest.raises(cw.InvalidInputError, match="toy-nverts.txt is missing"):
        cw.read_complex(tmp_path / "toy-simplices.txt")


HIF = {
    "nodes": [{"node": 9}],
    "edges": [{"edge": "a", "attrs": {"weight": 2.5}}, {"edge": "empty", "weight": -1}],
    "incidences": [
        {"edge": e, "node": v, "weight": 7}
        for e, row in (("a", [1, 2, 3.0]), (0, [3, 4]))
        for v in row
    ],
}


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(HIF),
        json.dumps(HIF, indent=2),
        '{"format-version": "0.3"}\n1 {"name": "Ada L"}\n9 {}\n1,2,3 {"weight": 2.5}\n3,4 {}\n',
        '9\n1,2,3 {"weight": 2.5}\n3,4\n',
        "9\n1 2 3 {'weight': 2.5, 'seen': True}\n3 4\n",
        "9\n1 2 3 {'weight': np.float64(2.5)}\n3 4 {}\n",
    ],
)
def test_formats_with_attributes_are_recognised(read, content):
    assert read(content) == PLAIN
    assert (
        read(gzip.compress(content.encode("utf-16")), "data.gz", weight="weight")
        == SMALL
    )


def test_xgi_json(read):
    document = {
        "node-data": {"9": {}},
        "edge-data": {"0": {"w": 2}},
        "edge-dict": {"0": ["2", "1"]},
    }
    assert read(json.dumps(document), weight="w") == cw.as_complex(
        [["1", "2"], ["9"]], weight={("1", "2"): 2}
    )


def test_obj(read):
    vertices = "v 0.0 0.0 0.5\n" * 5
    assert read(vertices + "vt 0 1\nf 1/1 2//4 \\\n -3/1/1\nl 3 4\n") == cw.as_complex(
        [[1, 2, 3], [3, 4], [5]]
    )
    with pytest.warns(UserWarning, match="polygons"):
        assert read(vertices + "f 1 2 3 4\n", "a.obj").shape == (5, 5, 2)


@pytest.mark.parametrize("generate", [nx.generate_gml, nx.generate_graphml])
def test_graph_files(read, generate):
    G = nx.karate_club_graph()
    text = "\n".join(generate(G))
    assert read(text) == cw.as_complex(G, max_dim=1)
    assert read(text, cliques=True, weight="weight") == cw.as_complex(
        G, weight="weight"
    )
    with pytest.raises(cw.InvalidInputError, match="cut short"):
        read(text[: len(text) // 2])
    with pytest.warns(UserWarning, match="direction is dropped"):
        assert read("\n".join(generate(nx.DiGraph([("a", "b")])))).nodes == ("a", "b")


def test_gml_without_labels_and_with_a_repeated_edge(read):
    edge = "edge [ source 0 target 5 ]\n"
    assert read(
        f'Creator "x"\ngraph\n[\nnode [ id 0 ] node [ id 5 ]\n{edge * 2}]'
    ).nodes == (0, 5)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (json.dumps(HIF)[:-9], "a.json", "cut short"),
        ('{"incidences": [], "metadata": ' + "[" * 9999, "a.json", "100 levels"),
        (
            '{"incidences": [{"edge": 1, "node": true}]}',
            "a.json",
            "not a string or an integer",
        ),
        ('{"incidences": [], "incidences": []}', "a.json", "same key twice"),
        ('{"num-networks": 2}\n{}\n1,2 {}\n', "a.txt", "several networks"),
        ('{"name": "a"}\n1,2 {"weight": 1\n', "a.txt", "line 2.*cut short"),
        ("1 2 {'a': __import__('os').getcwd()}\n", "a.txt", "plain values"),
        ("1 2 {'a': " + "(" * 999 + "}\n", "a.txt", "100 levels"),
        ("1 2 3 4 {'rank': 2}\n", "a.txt", "no simplex"),
        ("v 0 0 0\nf 1 2 3\n", "a.obj", "line 2.*uses vertex 3"),
        ("v 0 0 0\nf 0 1 1\n", "a.obj", "no vertex"),
        ("v 0 0 0\nf 1 1", "a.obj", "cut short"),
        ("graph [ " + "a [ " * 9999, "a.gml", "100 levels"),
        (
            '<!DOCTYPE a [<!ENTITY b "c">]><graphml>&b;</graphml>',
            "a.graphml",
            "entities",
        ),
        ("<graphml>" + "<a>" * 9999, "a.graphml", "100 levels"),
        ("<graphml><graph/><graph/></graphml>", "a.graphml", "2 graphs"),
        ("# tnx-crosswalk rows version=2\n# end\n", "a.txt", "Upgrade"),
    ],
)
def test_refusals(read, content, name, message):
    with pytest.raises(cw.InvalidInputError, match=message):
        read(content, name)


@pytest.mark.parametrize(
    "content",
    [
        "# tnx-crosswalk rows version=1 labels=integer delimiter=comma\n"
        "9\n3,4\n1,2,3 # weight=2.5\n# end\n",
        "9 {'tnx-crosswalk': {'version': 1, 'labels': 'integer', 'rows': 3}}\n"
        "3 4\n1 2 3 {'weight': 2.5}\n",
        json.dumps(HIF | {"metadata": {"tnx-crosswalk": {"version": 1}}}),
    ],
)
def test_files_of_version_1_open(read, content):
    assert read(content, weight="weight") == SMALL


FILES = [
    ("a.txt", None),
    ("a.csv", None),
    ("a.tsv.gz", None),
    ("a.json.bz2", None),
    ("a.atomlist.xz", None),
    ("a.txt", "hif"),
    ("a.txt", "atomlist"),
    ("a-simplices.txt", "rows"),
]
texts = st.text("a1.0,;#=' \"{\n\r\t\\é-", max_size=3)


@settings(max_examples=500)
@given(
    st.one_of(
        st.lists(st.lists(labels, min_size=1, max_size=3), max_size=4)
        for labels in (st.integers(-9, 10**20), texts, texts | st.integers(0, 3))
    ),
    st.sampled_from(FILES),
    st.none() | st.floats(1e-300, 1e300),
)
def test_what_is_written_reads_back_equal(tmp_path, rows, file, weight):
    K = cw.as_complex(list(map(set, rows)))  # which have no columns to be doubted
    K = cw.as_complex(K, weight=weight and dict.fromkeys(K.simplices()[::2], weight))
    try:
        cw.write_complex(K, tmp_path / file[0], format=file[1])
    except cw.InvalidInputError as error:
        refusal = str(error)
    else:
        with warnings.catch_warnings(action="error" if len(K) else "ignore"):
            assert cw.read_complex(tmp_path / file[0], weight=weight and "weight") == K
        return
    assert "format='hif'" in refusal
    assert "atomlist" in str(file) or {type(label) for label in K.nodes} == {int, str}


@pytest.mark.parametrize("name", ["a.txt", "a.json", "a.atomlist"])
def test_a_written_file_that_is_cut_short_is_an_error(tmp_path, read, name):
    cw.write_complex([[1, 2, 3], [3, 45], [45, 678]], tmp_path / name)
    text = (tmp_path / name).read_text()
    for cut in range(6, len(text) - 1):
        with pytest.raises(cw.InvalidInputError):
            read(text[:cut], name)


def test_xgi_opens_what_is_written(tmp_path):
    xgi = pytest.importorskip("xgi")
    for name in ("a.txt", "a.json"):
        cw.write_complex(SMALL, tmp_path / name)
    assert cw.as_complex(xgi.read_edgelist(tmp_path / "a.txt", nodetype=int)) == PLAIN
    assert cw.as_complex(xgi.read_hif(tmp_path / "a.json"), weight="weight") == SMALL


def test_toponetx_opens_what_is_written(tmp_path):
    cw.write_complex(SMALL, tmp_path / "a.atomlist")
    SC = tnx.load_from_atomlist(
        str(tmp_path / "a.atomlist"), "simplicial", nodetype=int
    )
    assert cw.as_complex(SC, weight="weight") == SMALL


def test_no_cell_of_a_csv_file_is_a_formula(tmp_path):
    cw.write_complex([["=1+1", "@a"]], tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[1] == "'=1+1,'@a"


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def half(records):
        yield "{"
        raise OSError(28, "No space left on device")

    (file := tmp_path / "a.json").write_text("old")
    monkeypatch.setattr("tnx_crosswalk.readwrite.formats.hif.write_hif", half)
    with pytest.raises(OSError, match="a.json"):
        cw.write_complex(SMALL, file)
    with pytest.raises(cw.InvalidInputError, match=r"\(0, 0\).*Relabel"):
        cw.write_complex(nx.grid_2d_graph(2, 2), file)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
