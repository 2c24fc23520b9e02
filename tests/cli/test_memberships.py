"""``--membership`` and ``--no-membership``."""

from pathlib import Path

import tnx_crosswalk as cw
from tests.readwrite.memberships import GROUPS, weights_by_group
from tests.readwrite.test_memberships import CSV, FILES


def test_info_shows_the_column_and_the_weights(result):
    Path("long.csv").write_text(CSV)
    found = result("info long.csv --group team --membership weight --no-closure")
    assert found["weighted_memberships"] is True
    assert found["membership"] == "weight"
    assert found["column_roles"]["weight"] == "membership"


def test_the_warning_gives_flags_that_end_it(run):
    Path("modes.dl").write_text(FILES["modes.dl"][0])
    _, _, warning = run("info modes.dl")
    for flags in "--membership --no-closure", "--no-membership":
        assert f" {flags} to " in warning
        assert run(f"info modes.dl {flags}")[::2] == (0, "")
    assert run("info modes.dl --membership --no-membership")[0] == 2


def test_convert_keeps_them(run):
    Path("long.csv").write_text(CSV)
    assert run("convert long.csv a.json --membership --no-closure")[::2] == (0, "")
    assert run("convert a.json b.json")[::2] == (0, "")
    assert weights_by_group(cw.read_complex("b.json")) == GROUPS
    assert "--to hif" in run("convert a.json b.txt")[2]
