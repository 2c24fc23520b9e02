"""Files as they are published, in the folders ``wild`` and ``wild-2`` of CROSSWALK_DATA.

In each folder, ``truth.json`` gives the shape of every file's complex up to dimension 2,
worked out without this package, and under "needs" the options without which it is ambiguous.
"""

import json
import warnings
import zipfile
from pathlib import Path

import pytest

import tnx_crosswalk as cw
from tests.adapters.forms import message_of

#: The optional library that a suffix needs.
LIBRARIES = {
    ".msh": "meshio",
    ".stl": "meshio",
    ".vtk": "meshio",
    ".vtu": "meshio",
    ".xlsx": "python_calamine",
}


def read_with_warnings(path, options):
    """Return the shape of a file's complex, and the messages of the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        K = cw.read_complex(path, max_dim=2, **options)
    return K.shape, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("library", [None, *sorted(set(LIBRARIES.values()))])
def test_each_file_gives_its_shape_and_names_any_option_that_it_needs(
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
        path = data / "wild" / truth["file"]
        options = truth["needs"] or {}
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            archive.write(path, f"set/{path.name}")
            archive.writestr("set/README.txt", "1 2")

        for file in (path, tmp_path / "a.zip"):
            assert read_with_warnings(file, options) == (tuple(truth["shape"]), []), (
                path
            )
        if options:
            assert f"{next(iter(options))}=" in message_of(cw.read_complex, path)


def test_files_of_ucinet_metis_and_pajek_give_their_shapes(data):
    truths = json.loads((data / "wild-2/truth.json").read_text())
    assert len(truths) == 8

    for truth in truths:
        path = data / "wild-2" / truth["file"]
        options = truth["needs"] or {}
        shape, messages = read_with_warnings(path, options)
        assert shape == tuple(truth["shape"]), path

        # That matrix is declared as directed, and is symmetric.
        if truth["directed"] and path.name != "fullmatrix4.dl":
            assert len(messages) == 1
            assert "direction" in messages[0]
        else:
            assert messages == []
        if options:
            assert "['KAPFMM', 'KAPFMU']" in message_of(cw.read_complex, path)


def test_a_weight_that_no_link_uses_may_be_zero(data):
    K = cw.read_complex(data / "hif/lesmis.hif.json", weight="weight", membership=False)
    assert K.shape[0] == 80
    assert any("weights of nodes" in note for note in K.notes)


def test_published_incidences_keep_their_weights(data):
    path = data / "hif/lesmis.hif.json"
    K = cw.read_complex(path, membership=True, close=False)
    incidences = json.loads(path.read_text())["incidences"]
    assert sorted(K.memberships) == sorted(each["weight"] for each in incidences)
