"""One graph, or one mesh, in every format that other libraries write."""

import json
import pickle
import sys
import warnings
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
import toponetx as tnx

import tnx_crosswalk as cw

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
G = nx.Graph(nx.karate_club_graph().edges(data=True))
NAMED = nx.relabel_nodes(G, lambda v: f"n{v}é")


def dumped(convert, **options):
    return lambda G, path: path.write_text(json.dumps(convert(G, **options)))


def edges(method, **options):
    return lambda G, path: getattr(nx.to_pandas_edgelist(G), method)(path, **options)


def matrix(method, **options):
    def write(G, path):
        getattr(nx.to_pandas_adjacency(G, sorted(G)), method)(path, **options)

    return write


def sparse(write, **options):
    return lambda G, path: write(
        path, nx.to_scipy_sparse_array(G, sorted(G)), **options
    )


def dense(write, **options):
    return lambda G, path: write(path, nx.to_numpy_array(G, sorted(G)), **options)


LABELLED = [
    ("a.gexf", nx.write_gexf),
    ("a.xml", lambda G, path: nx.write_gexf(G, path, version="1.1draft")),
    ("a.graphml", nx.write_graphml),
    ("a.gml.gz", nx.write_gml),
    ("a.net", nx.write_pajek),
    ("a.edgelist", nx.write_edgelist),
    ("a.csv", lambda G, path: nx.write_edgelist(G, path, delimiter=",")),
    ("a.tsv", lambda G, path: nx.write_edgelist(G, path, delimiter="\t")),
    ("a.txt", nx.write_weighted_edgelist),
    ("a.json", dumped(nx.node_link_data, edges="links")),
    ("a.txt", dumped(nx.node_link_data, edges="edges")),
    ("a.json", dumped(nx.adjacency_data)),
    ("a.json", dumped(nx.cytoscape_data)),
    ("a.csv", edges("to_csv")),
    ("a.csv.zip", edges("to_csv", index=False)),
    ("a.parquet", edges("to_parquet", index=True)),
    ("a.feather", edges("to_feather")),
    ("a.xlsx", edges("to_excel")),
    *(
        ("a.json", edges("to_json", orient=orient))
        for orient in ("records", "columns", "index", "split", "table")
    ),
    ("a.json", edges("to_json", orient="records", lines=True)),
    ("a.csv", matrix("to_csv")),
    ("a.csv", matrix("to_csv", index=False)),
    ("a.tsv", matrix("to_csv", sep="\t", index_label=False)),
    ("a.xlsx", matrix("to_excel")),
    ("a.parquet", matrix("to_parquet")),
]
NUMBERED = [
    ("a.mtx", sparse(scipy.io.mmwrite)),
    ("a.mtx", sparse(scipy.io.mmwrite, symmetry="general")),
    ("a.mtx", dense(scipy.io.mmwrite)),
    ("a.npz", sparse(sp.save_npz)),
    ("a.npy", dense(np.save)),
    (
        "a.mat",
        sparse(lambda path, A: scipy.io.savemat(path, {"A": A * 1.0}, format="4")),
    ),
    ("a", sparse(lambda path, A: scipy.io.savemat(path, {"A": A}, appendmat=False))),
    (
        "a.mat",
        dense(lambda path, A: scipy.io.savemat(path, {"A": A}, do_compression=True)),
    ),
    ("a.npz", dense(np.savez)),
    ("a.txt", dense(np.savetxt)),
    ("a.csv", dense(np.savetxt, fmt="%d", delimiter=",")),
]


@pytest.mark.parametrize(
    ("graph", "name", "write"),
    [(NAMED, *each) for each in LABELLED]
    + [(G, *each) for each in LABELLED + NUMBERED],
)
def test_a_weighted_graph_comes_back_equal(tmp_path, graph, name, write):
    if name.endswith("xlsx"):
        list(map(pytest.importorskip, ("openpyxl", "python_calamine")))
    write(graph, tmp_path / name)
    K = cw.read_complex(tmp_path / name, weight="weight", cliques=True)
    assert cw.as_complex(graph, weight="weight") == K


@pytest.mark.parametrize("graph", [G, NAMED])
def test_a_graph_without_weights(tmp_path, graph):
    pairs = nx.to_pandas_edgelist(graph).iloc[:, :2].set_axis([0, 1], axis=1)
    for name in ("a.adjlist", "a.txt"):
        nx.write_adjlist(graph, tmp_path / name)
    pairs.to_csv(tmp_path / "a.csv")
    pairs.to_json(tmp_path / "a.json", orient="values")
    (tmp_path / "lines").write_text("\n".join(map(str, graph.edges)))
    (tmp_path / "line").write_text(str(list(graph.edges)))
    for file in tmp_path.iterdir():
        assert cw.read_complex(file) == cw.as_complex(graph, max_dim=1), file


@pytest.mark.parametrize(
    ("name", "write", "named"),
    [
        ("a.adjlist", nx.write_multiline_adjlist, "multiline"),
        ("a.g6", nx.write_graph6, "graph6"),
        ("a.txt", nx.write_sparse6, "sparse6"),
        ("a.tex", nx.write_latex, "LaTeX"),
        ("a.txt", nx.write_network_text, "drawing"),
        ("a.json", dumped(lambda G: nx.tree_data(nx.bfs_tree(G, 0), 0)), "tree_graph"),
        ("a.json", dumped(nx.to_dict_of_lists), "nx.Graph"),
        ("a.bin", lambda G, path: path.write_bytes(pickle.dumps(G)), "pickle"),
        ("a.rb", sparse(lambda path, A: scipy.io.hb_write(path, A * 1.0)), "Harwell"),
        ("a.dta", edges("to_stata"), "Stata"),
        ("a.html", edges("to_html"), "HTML"),
        ("a.xml", edges("to_xml", parser="etree"), "XML other than GraphML"),
        ("a.csv.tar", edges("to_csv"), "Unpack"),
    ],
)
def test_what_is_not_read_is_refused_by_name(tmp_path, name, write, named):
    with warnings.catch_warnings(action="ignore"):
        write(nx.Graph(G.edges) if named == "LaTeX" else G, tmp_path / name)
    with pytest.raises(cw.InvalidInputError, match=named):
        cw.read_complex(tmp_path / name)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("kind", ["ply", "stl", "gmsh", "gmsh22", "vtk", "vtu"])
def test_meshes(tmp_path, kind, binary):
    meshio, path = pytest.importorskip("meshio"), tmp_path / "mesh"
    solid = kind not in ("ply", "stl")
    rows = [[0, 1, 2, 3], [1, 2, 3, 4]] if solid else [[0, 1, 2], [1, 2, 3], [2, 3, 4]]
    cells = [("tetra" if solid else "triangle", np.array(rows, np.int32))]
    mesh = meshio.Mesh(np.random.default_rng(0).random((5, 3)), cells)
    with np.printoptions(legacy="1.25"):
        mesh.write(path, kind, binary=binary)
    assert cw.read_complex(path) == cw.as_complex(rows)
    whole = path.read_bytes()
    for cut in range(len(whole) // 2, len(whole) - 12, 17):
        (
            path := tmp_path
            / f"cut.{kind.replace('gmsh22', 'gmsh').replace('gmsh', 'msh')}"
        ).write_bytes(whole[:cut])
        with pytest.raises(cw.InvalidInputError):
            cw.read_complex(path)


def test_without_the_extra_the_error_says_how_to_install_it(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(cw.InvalidInputError, match=r"pip install .*\[formats\]"):
        read("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n")


def test_hypergraphx(tmp_path):
    hgx = pytest.importorskip("hypergraphx")
    H = hgx.Hypergraph([(0, 1, 2), (2, 3)], weighted=True, weights=[5, 3])
    H.add_node(9)
    pytest.importorskip("hypergraphx.readwrite").save_hypergraph(
        H, str(tmp_path / "a.json")
    )
    K = cw.read_complex(tmp_path / "a.json", weight="weight")
    assert cw.as_complex(H, weight="weight") == K


@pytest.mark.parametrize("weight", [None, {(1, 2, 3): 2.5}])
def test_our_atomlist_after_toponetx_has_saved_it(tmp_path, weight):
    K, path = (
        cw.as_complex([[1, 2, 3], [3, 4], [9]], weight=weight),
        str(tmp_path / "a"),
    )
    cw.write_complex(K, path, format="atomlist")
    SC = tnx.load_from_atomlist(path, "simplicial", nodetype=int)
    SC.set_simplex_attributes({(3, 4): 2, (1, 2, 3): 1}, "rank")
    tnx.write_atomlist(SC, path)
    assert cw.read_complex(path, weight=weight and "weight") == K


def test_archives_and_workbooks(tmp_path, monkeypatch):
    with zipfile.ZipFile(
        path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED
    ) as archive:
        archive.writestr("__MACOSX/._x-nverts.txt", "junk")
        archive.writestr("x/x-nverts.txt", "3\n")
        archive.writestr("x/x-simplices.txt", "1\n2\n3\n")
    assert cw.read_complex(path).shape == (3, 3, 1)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "1,2\n")
        archive.writestr("b.csv", "1,2,3\n" * 999)
    with pytest.raises(cw.InvalidInputError, match="member='a.csv'"):
        cw.read_complex(path)
    assert cw.read_complex(path, member="a.csv").shape == (2, 1)
    monkeypatch.setattr("tnx_crosswalk.readwrite.source.MAX_BYTES", 1000)
    with pytest.raises(cw.TooLargeError, match="holds more than .* the limit"):
        cw.read_complex(path, member="b.csv")


def test_a_sheet_is_named_and_held_to_the_memory(tmp_path):
    pytest.importorskip("python_calamine")
    book, path = pytest.importorskip("openpyxl").Workbook(), tmp_path / "a.xlsx"
    book.active.append([1, 2])
    book.create_sheet("more").append(["007", "x", "y"])
    book.save(path)
    with pytest.raises(cw.InvalidInputError, match="member='Sheet'"):
        cw.read_complex(path)
    assert cw.read_complex(path, member="more").nodes == ("007", "x", "y")
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(cw.TooLargeError):
        cw.read_complex(path)


def test_an_array_of_objects_is_not_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[1, None]]))
    with pytest.raises(
        cw.InvalidInputError, match="Object arrays .*allow_pickle=False"
    ):
        cw.read_complex(tmp_path / "a.npy")
