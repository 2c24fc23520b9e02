"""``run --null``."""

import csv
from pathlib import Path

import pytest

import tnx_crosswalk as cw


@pytest.fixture(autouse=True)
def _ring(run):
    """Write a ring and a separate edge, whose draws often fall apart."""
    edges = [(i, (i + 1) % 9) for i in range(9)] + [(20, 21)]
    Path("ring").write_text("".join(f"{u} {v}\n" for u, v in edges))


@pytest.mark.slow
def test_the_command_advises_largest_components_and_agrees_with_python(run, result):
    line = "run explorability ring --null 8 --seed 1 --alpha 1 --side less"
    status, _, err = run(line)
    assert status == 1
    assert "Pass --largest-component" in err

    printed = result(f"{line} --largest-component")
    expected = cw.compare_with_null(
        "explorability",
        cw.read_complex("ring"),
        draws=8,
        side="less",
        largest_component=True,
        seed=1,
    )
    assert printed["samples"] == expected.samples.tolist()
    assert (printed["z"], printed["p"]) == (expected.z, expected.p)
    assert printed["kept"] == 18 / 21


def test_a_plug_in_is_compared_in_every_form(run, result):
    @cw.register_algorithm
    def luck(K, scale=1, seed=None):
        return scale * (seed % 1000)

    line = "run luck ring --null 3 --seed 1 scale=2"
    printed = result(line)
    assert len(set(printed.pop("samples"))) == 3
    [row] = csv.DictReader(run(f"{line} --output csv")[1].splitlines())
    assert row == {name: str(value) for name, value in printed.items()}
    assert "null mean" in run(line)[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("pagerank ring --null 3", "needs one real number"),
        ("explorability ring --null 0", "at least 1 draw"),
        ("explorability ring --null 3 --jobs 0", "at least 1 worker"),
        ("explorability ring --null 3 --top 0", "--top does not go with --null"),
        ("explorability ring --jobs 2", "--jobs goes with --null"),
        ("explorability weighted --null 3 --weight 2", "passing no --weight,"),
    ],
)
def test_what_cannot_be_compared_is_refused(run, line, message):
    status, _, err = run(f"run {line}")
    assert status == 1
    assert message in err


def test_the_limit_on_simplices_holds_for_the_draws(run):
    Path("strip").write_text("".join(f"{i} {i + 1} {i + 2}\n" for i in range(9)))
    line = "run explorability strip --null 3 --seed 1 --largest-component"
    status, _, err = run(f"{line} --max-simplices 39")
    assert status == 1
    assert "The draw does not fit in --max-simplices 39" in err
    assert run(f"{line} --max-simplices 99")[0] == 0
