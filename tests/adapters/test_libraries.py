import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
import toponetx as tnx
from hypothesis import given, settings
from scipy.spatial import ConvexHull, Delaunay

import tnx_crosswalk as cw
from tests import cases, recipe
from tests.adapters.forms import Tensor, follow

SMALL = cw.as_complex([[0, 1, 2], [2, 3]])
hnx, hgx, xgi, trimesh = map(
    pytest.importorskip, ("hypernetx", "hypergraphx", "xgi", "trimesh")
)


def test_hypernetx():
    H = hnx.Hypergraph({"a": [0, 1, 2], "b": [2, 3]}, edge_properties={"a": {"w": 5}})
    assert cw.as_complex(H) == SMALL
    assert cw.as_complex(H, weight="w").weights.tolist() == [1] * 8 + [5]


def test_hypergraphx():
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
    X = xgi.SimplicialComplex([[0, 1, 2]])
    K = follow(X, "X.edges.maximal().members()", weight="count")
    assert K.weights.tolist() == [1] * 7
    assert follow(xgi.DiHypergraph([([0, 1], [2])]), "xgi.Hypergraph(X)").dim == 2


def test_meshes():
    assert cw.as_complex(trimesh.creation.icosahedron()).shape == (12, 30, 20)
    points = np.random.default_rng(0).random((20, 3))
    for mesh in (Delaunay(points), ConvexHull(points)):
        assert cw.as_complex(mesh).simplices() == recipe.closure(
            mesh.simplices.tolist()
        )


def every_form(rows):
    """Yield calls that hand the same rows over in different ways."""
    width, nodes = max(map(len, rows)), sorted({v for row in rows for v in row})
    padded = [row + [None] * (width - len(row)) for row in rows]
    heads = [f"node{i}" for i in range(width)]
    records = [dict(zip(heads, row, strict=False)) for row in rows]
    members = [{"group": g, "member": v} for g, row in enumerate(rows) for v in row]
    named = {f"e{i}": row for i, row in enumerate(rows)}
    B = np.array([[v in row for row in rows] for v in nodes])
    objects = [
        rows,
        padded,
        map(iter, rows),
        set(map(frozenset, rows)),
        list(map(np.array, rows)),
        np.array(padded, object),
        pd.Series(rows),
        pl.Series(rows),
        pa.array(rows),
        named,
        records,
        pd.DataFrame(records),
        pd.DataFrame(records).convert_dtypes(),
        pd.DataFrame(records).astype("category"),
        pl.DataFrame(records),
        pa.Table.from_pandas(pd.DataFrame(records)),
        pd.DataFrame({"name": list(named), "members": rows}),
        pl.DataFrame({"name": list(named), "members": rows}),
        pd.DataFrame({"simplex": list(map(tuple, rows))}),
        tnx.SimplicialComplex(rows),
        xgi.Hypergraph(rows),
        hnx.Hypergraph(named),
        hgx.Hypergraph(list(map(tuple, rows))),
    ]
    if isinstance(nodes[0], int):
        objects += [np.array(padded, float), Tensor(np.array(padded, float))]
        objects += [list(map(Tensor, rows))]
    for X in objects:
        yield lambda X=X: cw.as_complex(X)
    for form in (list, pd.DataFrame, pl.DataFrame):
        yield lambda form=form: cw.from_table(form(members), group="group")
    for form in (np.asarray, sp.csr_array):
        yield lambda form=form: cw.from_incidence_matrix(form(B), labels=nodes)
    yield lambda: cw.from_incidence_matrix(pd.DataFrame(B, nodes))


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=25)
@given(cases.rows)
def test_one_complex_in_every_form(rows):
    for label in (lambda v: 3 * v + 2, lambda v: f"v{v}"):
        own = [[label(v) for v in dict.fromkeys(row)] for row in rows]
        for convert in every_form(own):
            assert convert().simplices() == recipe.closure(own)


@given(cases.rows)
def test_one_graph_in_every_form(rows):
    G = nx.Graph(
        [(f"v{row[0]}", f"v{v}", {"weight": 1 + v}) for row in rows for v in row]
    )
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    G.add_edge("x", "y", weight=3)
    frame, expected = nx.to_pandas_adjacency(G), cw.as_complex(G, weight="weight")
    for A, labels in (
        (nx.to_numpy_array(G), G),
        (nx.to_scipy_sparse_array(G), np.array(G)),
        (frame, None),
        (frame.iloc[:, ::-1], None),
        (frame.reset_index(), None),
        (pl.from_pandas(frame), None),
    ):
        assert cw.from_adjacency_matrix(A, labels=labels, weighted=True) == expected
