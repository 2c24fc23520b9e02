"""Hyperedges that the command tells apart by their numbers."""

import json
import shlex
from pathlib import Path

import pytest

TWINS = "team,who,share\np,a,2\np,b,1\nq,a,1\nq,b,3\nsolo,b,5\n"
READ = "twins.csv --group team --membership share --no-closure"


@pytest.fixture(autouse=True)
def twins(run):
    Path("twins.csv").write_text(TWINS)


@pytest.mark.parametrize("output", ["table", "csv"])
def test_the_output_shows_the_numbers(run, output):
    _, out, _ = run(f"rank {READ} --output {output}")
    assert all(cell in out for cell in ("a,b#1", "a,b#2", "b#1"))


@pytest.mark.parametrize(("numbered", "group"), [("b,a#2", "q"), ("b#1", "solo")])
def test_a_number_names_the_same_cell_as_its_group(result, numbered, group):
    by_number, by_name = (
        result(f"run hitting_times {READ} --target {cell}")
        for cell in (numbered, group)
    )
    assert by_number == by_name


def test_shared_members_get_advice_that_works(run):
    status, _, error = run(f"run hitting_times {READ} --target a,b")
    assert status == 1
    [example] = shlex.split(error.rpartition("as in ")[2].strip().removesuffix("."))
    assert run(f"run hitting_times {READ} --target {example}")[0] == 0


def test_the_edge_dependent_walk_has_a_name(run):
    status, out, error = run(f"rank {READ} --walk edge_dependent --output csv")
    assert (status, error, len(out.splitlines())) == (0, "", 3)


def test_json_tells_the_cells_apart(run):
    _, out, _ = run(f"run degree {READ} --output json")
    assert [(row["simplex"], row["score"]) for row in json.loads(out)] == [
        (["a"], 3),
        (["b"], 9),
        ({"nodes": ["a", "b"], "number": 1}, 3),
        ({"nodes": ["a", "b"], "number": 2}, 4),
        ({"nodes": ["b"], "number": 1}, 5),
    ]
