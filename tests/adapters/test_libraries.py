import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp
import toponetx as tnx
from hypothesis import given, settings
from scipy.spatial import ConvexHull, Delaunay

import tnx_crosswalk as cw
from tests import cases, optional, recipe
from tests.adapters.forms import Tensor, follow

SMALL = cw.as_complex([[0, 1, 2], [2, 3]])


def test_hypernetx():
    hnx = pytest.importorskip("hypernetx")
    H = hnx.Hypergraph({"a": [0, 1, 2], "b": [2, 3]}, edge_properties={"a": {"w": 5}})
    assert cw.as_complex(H) == SMALL
    assert cw.as_complex(H, weight="w").weights.tolist() == [1] * 8 + [5]


def test_hypergraphx():
    hgx = pytest.importorskip("hypergraphx")
    H = hgx.Hypergraph([(0, 1, 2), (2, 3)], weighted=True, weights=[5, 3])
    assert cw.as_complex(H) == SMALL
    H.add_node(9)
    assert cw.as_complex(H, weight="weight").weights.tolist() == [1] * 8 + [3, 5]
    directed = hgx.DirectedHypergraph([((0, 1), (2,)), ((2,), (3,))])
    assert follow(directed, "[tail + head for tail, head in X.get_edges()]") == SMALL
    for H in (
        hgx.TemporalHypergraph([(5, (0, 1, 2)), (6, (2, 3))]),
        hgx.MultiplexHypergraph([(0, 1, 2), (2, 3)], edge_layer=["a", "b"]),
    ):
        assert follow(H, "[nodes for _, nodes in X.get_edges()]") == SMALL


def test_the_faces_that_xgi_adds_are_not_counted():
    xgi = pytest.importorskip("xgi")
    X = xgi.SimplicialComplex([[0, 1, 2]])
    K = follow(X, "X.edges.maximal().members()", weight="count")
    assert K.weights.tolist() == [1] * 7
    assert follow(xgi.DiHypergraph([([0, 1], [2])]), "xgi.Hypergraph(X)").dim == 2


def test_trimesh():
    trimesh = pytest.importorskip("trimesh")
    assert cw.as_complex(trimesh.creation.icosahedron()).shape == (12, 30, 20)


def test_the_meshes_of_scipy():
    points = np.random.default_rng(0).random((20, 3))
    for mesh in (Delaunay(points), ConvexHull(points)):
        assert cw.as_complex(mesh).simplices() == recipe.closure(
            mesh.simplices.tolist()
        )


def every_form(rows, library):
    """Return the rows in every form of an optional library; for None, in all others."""
    width, nodes = max(map(len, rows)), sorted({v for row in rows for v in row})
    padded = [row + [None] * (width - len(row)) for row in rows]
    heads = [f"node{i}" for i in range(width)]
    records = [dict(zip(heads, row, strict=False)) for row in rows]
    members = [{"group": g, "member": v} for g, row in enumerate(rows) for v in row]
    named = {f"e{i}": row for i, row in enumerate(rows)}
    match library and library.__name__:
        case "polars":
            objects = [
                library.Series(rows),
                library.DataFrame(records),
                library.DataFrame({"name": list(named), "members": rows}),
            ]
            table = cw.from_table(library.DataFrame(members), group="group")
            return [*map(cw.as_complex, objects), table]
        case "xgi":
            return [cw.as_complex(library.Hypergraph(rows))]
        case "hypernetx":
            return [cw.as_complex(library.Hypergraph(named))]
        case "hypergraphx":
            return [cw.as_complex(library.Hypergraph(list(map(tuple, rows))))]
    B = np.array([[v in row for row in rows] for v in nodes])
    objects = [
        rows,
        padded,
        map(iter, rows),
        set(map(frozenset, rows)),
        list(map(np.array, rows)),
        np.array(padded, object),
        pd.Series(rows),
        pa.array(rows),
        named,
        records,
        pd.DataFrame(records),
        pd.DataFrame(records).convert_dtypes(),
        pd.DataFrame(records).astype("category"),
        pa.Table.from_pandas(pd.DataFrame(records)),
        pd.DataFrame({"name": list(named), "members": rows}),
        pd.DataFrame({"simplex": list(map(tuple, rows))}),
        tnx.SimplicialComplex(rows),
    ]
    if isinstance(nodes[0], int):
        objects += [np.array(padded, float), Tensor(np.array(padded, float))]
        objects += [list(map(Tensor, rows))]
    return [
        *map(cw.as_complex, objects),
        cw.from_table(members, group="group"),
        cw.from_table(pd.DataFrame(members), group="group"),
        cw.from_incidence_matrix(B, labels=nodes),
        cw.from_incidence_matrix(sp.csr_array(B), labels=nodes),
        cw.from_incidence_matrix(pd.DataFrame(B, nodes)),
    ]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [None, "polars", "xgi", "hypernetx", "hypergraphx"])
@settings(max_examples=25)
@given(cases.rows)
def test_one_complex_in_every_form(name, rows):
    library = name and pytest.importorskip(name)
    for label in (lambda v: 3 * v + 2, lambda v: f"v{v}"):
        own = [[label(v) for v in dict.fromkeys(row)] for row in rows]
        for K in every_form(own, library):
            assert K.simplices() == recipe.closure(own)


@pytest.mark.parametrize(
    "form",
    [
        lambda G: (nx.to_numpy_array(G), G),
        lambda G: (nx.to_scipy_sparse_array(G), np.array(G)),
        lambda G: (nx.to_pandas_adjacency(G), None),
        lambda G: (nx.to_pandas_adjacency(G).iloc[:, ::-1], None),
        lambda G: (nx.to_pandas_adjacency(G).reset_index(), None),
        optional.case(
            "polars",
            lambda pl: lambda G: (pl.from_pandas(nx.to_pandas_adjacency(G)), None),
        ),
    ],
)
@given(cases.rows)
def test_one_graph_in_every_form(form, rows):
    G = nx.Graph(
        [(f"v{row[0]}", f"v{v}", {"weight": 1 + v}) for row in rows for v in row]
    )
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    G.add_edge("x", "y", weight=3)
    (A, labels), expected = form(G), cw.as_complex(G, weight="weight")
    assert cw.from_adjacency_matrix(A, labels=labels, weighted=True) == expected
