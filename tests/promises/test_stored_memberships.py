"""HIF of version 4, which holds the weights of memberships, opens whole."""

import json
from pathlib import Path

import tnx_crosswalk as cw
from tests.readwrite.memberships import TAKEN, weights_by_group

PATH = Path(__file__).with_name("version_4") / "memberships.json"
GROUPS = {"p": {"a": 2, "b": 1}, "q": {"a": 1, "b": 2.5}, "s": {"a": 3}}
GROUPS[7] = {"b": 1, "c": 1e-7}


def test_version_4_holds_memberships_names_and_weights():
    K = cw.read_complex(PATH)
    assert weights_by_group(K) == GROUPS
    weights = {name: K.weights[K.index(cell)] for name, cell in K.groups.items()}
    assert weights == {"p": 5, "q": 6, "s": 4, 7: 7}
    assert K.weights[:3].tolist() == [1, 2, 3]


def test_only_memberships_need_version_4(tmp_path):
    def version_of(K):
        cw.write_complex(K, tmp_path / "a.json")
        document = json.loads((tmp_path / "a.json").read_text())
        return document["metadata"]["tnx-crosswalk"]["version"]

    assert version_of(cw.as_complex(GROUPS, **TAKEN)) == 4
    assert version_of(cw.as_complex({"p": ["a", "b"]}, close=False)) == 3
