"""The GraphML, GEXF and VTU files of version 1 are read as they were."""

from pathlib import Path

import pytest

import tnx_crosswalk as cw

FOLDER = Path(__file__).with_name("export_1")


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_graphs(suffix):
    K = cw.read_complex(FOLDER / f"graph.{suffix}", weight="weight")
    assert cw.as_complex([["1", "2"], ["2", "3"]]).with_weights({("1", "2"): 2.5}) == K
    with pytest.warns(cw.InputWarning, match="Hasse graph"):
        assert cw.read_complex(FOLDER / f"hasse.{suffix}").shape == (7, 9)


def test_a_mesh():
    pytest.importorskip("meshio")
    with pytest.warns(cw.InputWarning, match="numbered from 0"):
        assert cw.read_complex(FOLDER / "mesh.vtu").shape == (3, 3, 1)


def test_a_later_version_is_refused(tmp_path):
    text = (FOLDER / "graph.gexf").read_text().replace("version=1", "version=2")
    (tmp_path / "a.gexf").write_text(text)
    with pytest.raises(cw.InvalidInputError, match="Upgrade"):
        cw.read_complex(tmp_path / "a.gexf")
