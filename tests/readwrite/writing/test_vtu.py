"""VTU, as meshio reads it back."""

import json
import re

import numpy as np
import pytest
import toponetx as tnx

import tnx_crosswalk as cw

meshio = pytest.importorskip("meshio")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "a.vtu"


def placed(X, axes=3):
    K = cw.as_complex(X)
    points = np.random.default_rng(0).random((len(K.nodes), axes))
    return K.with_attributes(coordinates=dict(zip(K.nodes, points, strict=True)))


def written(K, file):
    cw.write_complex(K, file)
    return meshio.read(file)


def test_maximal_cells_are_written_and_read_back(file):
    K = placed([[0, 1, 2, 3], [3, 4, 5], [5, 6], [7]])
    mesh = written(K.with_attributes(heat=np.arange(8) / 2), file)
    counts = {block.type: len(block) for block in mesh.cells}
    assert counts == {"vertex": 1, "line": 1, "triangle": 1, "tetra": 1}
    assert mesh.point_data["heat"].tolist() == [n / 2 for n in range(8)]
    assert np.array_equal(mesh.points, K.coordinates)
    again = cw.read_complex(file)
    assert again == K
    assert "point data" in again.notes[0]


def test_a_face_with_a_value_is_written_and_gaps_are_nan(file):
    K = placed([[0, 1, 2]], axes=2).with_attributes(
        **{'a<"é': {(0, 2): 7}, "flow": {0: [1, 2, 3]}, "ok": np.ones(3, bool)}
    )
    mesh = written(K, file)
    assert mesh.cells_dict["line"].tolist() == [[0, 2]]
    np.testing.assert_equal(mesh.cell_data['a<"é'], [[7], [np.nan]])
    np.testing.assert_equal(mesh.point_data["flow"][:2], [[1, 2, 3], [np.nan] * 3])
    assert mesh.point_data["ok"].all()
    assert not mesh.points[:, 2].any()


def test_texts_are_numbered_and_listed(file):
    K = placed([["a", "b", "c"]]).with_attributes(role={"a": "z-->", "c": "é---"})
    with pytest.warns(UserWarning, match="'label', 'role'.*numbered"):
        mesh = written(K, file)
    legend = json.loads(re.search("{.*}", file.read_text().splitlines()[-1])[0])
    assert legend == {"label": ["a", "b", "c"], "role": ["z-->", "é---"]}
    np.testing.assert_equal(mesh.point_data["role"], [0, np.nan, 1])
    with pytest.warns(cw.InputWarning, match="numbered from 0"):
        cw.read_complex(file)


def test_polygons_keep_the_order_of_their_corners(file):
    X = tnx.CellComplex([[0, 2, 1, 3], [0, 2, 5, 4, 6], [7, 9, 8, 11, 10, 12]])
    mesh = written(placed(X), file)
    assert [block.type for block in mesh.cells] == ["quad", "polygon", "polygon"]
    for block in mesh.cells:
        corners = mesh.point_data["label"][block.data[0]].tolist()
        assert all(map(X._G.has_edge, corners, corners[1:] + corners[:1]))


def test_ranks_and_axes_that_vtu_lacks_are_said(file):
    with pytest.warns(UserWarning, match="4 axes|1 cell.* of higher rank") as caught:
        mesh = written(placed([{0, 1, 2, 3, 4}], axes=4), file)
    assert len(caught) == 2
    assert "coordinate_4" in mesh.point_data
    corners = mesh.points[mesh.cells_dict["tetra"]]
    assert len(corners) == 5
    assert (np.linalg.det(corners[:, 1:] - corners[:, :1]) > 0).all()


def test_the_advice_for_missing_coordinates_works(file):
    K = cw.as_complex([[0, 1, 2]])
    with pytest.raises(cw.InvalidInputError, match="needs coordinates") as caught:
        cw.write_complex(K, file)
    remedy = re.search(r"K\.with_attributes\S*\)", str(caught.value))[0]
    assert len(written(eval(remedy), file).points) == 3


def test_a_hypergraph_is_refused_by_name(file):
    with pytest.raises(cw.InvalidInputError, match="'hypergraph'.*graphml"):
        cw.write_complex(placed(cw.as_complex([[0, 1, 2]], close=False)), file)
