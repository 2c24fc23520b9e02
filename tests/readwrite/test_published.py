"""Files as they are published, in the folder ``wild`` of CROSSWALK_DATA."""

import json
import warnings
import zipfile
from pathlib import Path

import pytest

import tnx_crosswalk as cw
from tests.adapters.forms import told

LIBRARIES = dict.fromkeys((".msh", ".stl", ".vtk", ".vtu"), "meshio")
LIBRARIES[".xlsx"] = "python_calamine"


@pytest.mark.parametrize("library", [None, *sorted(set(LIBRARIES.values()))])
def test_each_gives_its_shape_and_is_right_or_told_without_options(
    data, tmp_path, library
):
    if library:
        pytest.importorskip(library)
    truths = [
        truth
        for truth in json.loads((data / "wild/truth.json").read_text())
        if LIBRARIES.get(Path(truth["file"]).suffix) == library
    ]
    assert truths
    for truth in truths:
        path, needs = data / "wild" / truth["file"], truth["needs"] or {}
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            archive.write(path, f"set/{path.name}")
            archive.writestr("set/README.txt", "1 2")
        for file in (path, tmp_path / "a.zip"):
            with warnings.catch_warnings(record=True, action="always") as caught:
                shape = cw.read_complex(file, max_dim=2, **needs).shape
            assert (shape, [str(w.message) for w in caught]) == (
                tuple(truth["shape"]),
                [],
            ), path
        if needs:
            assert f"{next(iter(needs))}=" in told(cw.read_complex, path)


def test_the_classic_formats(data):
    truths = json.loads((data / "wild-2/truth.json").read_text())
    assert len(truths) == 8
    for truth in truths:
        path, needs = data / "wild-2" / truth["file"], truth["needs"] or {}
        with warnings.catch_warnings(record=True, action="always") as caught:
            shape = cw.read_complex(path, max_dim=2, **needs).shape
        assert shape == tuple(truth["shape"]), path
        # That matrix is declared as directed, and is symmetric.
        directed = truth["directed"] and path.name != "fullmatrix4.dl"
        assert ["direction" in str(w.message) for w in caught] == [True] * directed
        if needs:
            assert "['KAPFMM', 'KAPFMU']" in told(cw.read_complex, path)


def test_a_weight_that_no_link_uses_may_be_zero(data):
    K = cw.read_complex(data / "hif/lesmis.hif.json", weight="weight")
    assert K.shape[0] == 80
    assert any("weights of nodes" in note for note in K.notes)
