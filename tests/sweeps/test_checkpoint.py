import functools
import json
import subprocess
import sys
import threading

import numpy as np
import pytest

import tnx_crosswalk as cw
from tests.sweeps.samples import GRID, measure

#: A file without the optional fields of the header. No run gives its result of -1, which
#: therefore shows that the task was read and not run.
VERSION_1 = """\
{"format": "tnx-crosswalk sweep", "version": 1,\
 "function": "9c48402079fce935ee74d0144a6540876f3b3207f68fe70c3f1ebcf56faaf019",\
 "grid": "3aa5964e8c795b1d936f2d14fd9af3ed1430e466b0617dff8243df44c62cd08b",\
 "repeats": 1, "seed": 4610079356560476}
{"task": 0, "result": {"dict": [["value", -1.0]]}}
"""
VERSION_1_GRID = {"n": [8], "p": [(1, 0)]}

#: A sweep that prints each task, and dies at the one that its argument names.
DYING_SWEEP = """
import os, sys
import tnx_crosswalk as cw

def task(x, seed):
    print(x, flush=True)
    if str(x) == sys.argv[1]:
        os._exit(9)
    return seed

records = cw.sweep(task, {"x": range(5)}, checkpoint=sys.argv[2])
assert all(record["seed"] == record["value"] for record in records)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.jsonl"


def test_a_sweep_resumes_from_a_file_cut_at_any_byte(path):
    calls = []

    def task(x, seed):
        calls.append(x)
        return {"mixed": [x, (1.5, np.inf), {3}], "by": {(0, 1): np.float32(2)}}

    expected = cw.sweep(task, {"x": range(3)}, seed=1, checkpoint=path)
    content = path.read_bytes()
    for cut in range(0, len(content) + 1, 7):
        path.write_bytes(content[:cut])
        calls.clear()
        assert cw.sweep(task, {"x": range(3)}, seed=1, checkpoint=path) == expected

        # Every complete line but the header is a task that need not run again.
        n_recorded = max(content[:cut].count(b"\n") - 1, 0)
        assert calls == list(range(n_recorded, 3))
        assert path.read_bytes() == content


@pytest.mark.slow
def test_a_process_that_dies_loses_no_finished_task(path):
    def run(fatal_task):
        command = [sys.executable, "-c", DYING_SWEEP, fatal_task, path]
        child = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
        return child.returncode, child.stdout.split()

    assert run(fatal_task="3") == (9, ["0", "1", "2", "3"])
    assert run(fatal_task="none") == (0, ["3", "4"])


def test_arrays_come_back_as_arrays(path):
    def task(seed):
        return np.array([[1, np.nan]], np.float32)

    [computed] = cw.sweep(task, {}, checkpoint=path)
    [read] = cw.sweep(task, {}, checkpoint=path)
    np.testing.assert_array_equal(computed["value"], read["value"], strict=True)


def test_a_checkpoint_of_version_1_opens(path):
    path.write_text(VERSION_1)
    # The task's seed is pinned here, since stored results depend on it.
    assert cw.sweep(measure, VERSION_1_GRID, checkpoint=path) == [
        {"n": 8, "p": (1, 0), "repeat": 0, "seed": 4051954651, "value": -1.0}
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my notes", "not the checkpoint"),
        (VERSION_1.replace('"version": 1', '"version": 3'), "needs a later release"),
        (VERSION_1.replace('"dict"', '"unknown"'), "damaged in line 2"),
    ],
    ids=["other file", "later version", "damaged"],
)
def test_a_file_that_cannot_be_resumed_is_refused_and_kept(path, content, message):
    path.write_text(content)
    with pytest.raises(cw.InvalidInputError, match=message):
        cw.sweep(measure, VERSION_1_GRID, checkpoint=path)
    assert path.read_text() == content


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("seed", 2),
        ("repeats", 2),
        ("grid", {"n": [8], "p": [(1, 0)]}),
        ("function", dict),
    ],
)
def test_another_sweeps_checkpoint_is_refused_and_kept(path, name, value):
    arguments = {"function": measure, "grid": GRID, "seed": 1, "checkpoint": path}
    cw.sweep(**arguments)
    content = path.read_bytes()

    arguments[name] = value
    with pytest.raises(cw.InvalidInputError, match=f"different {name}"):
        cw.sweep(**arguments)
    assert path.read_bytes() == content


def test_an_empty_dict_stays_in_the_record(tmp_path):
    def task(seed):
        return {"e": {}, "a": {"b": {}}}

    for _ in "written", "resumed":
        [record] = cw.sweep(task, {}, seed=1, checkpoint=tmp_path / "sweep.jsonl")
        assert record["e"] == record["a.b"] == {}
    assert list(cw.sweep(lambda seed: {}, {})[0]) == ["repeat", "seed"]


def test_a_file_gets_version_2_with_its_first_numbered_cell(path):
    values = ['{"numbered": ', {"numbered": 1}, {cw.NumberedCell("ab", 2): 1}, None]
    versions = []

    def task(index, seed):
        versions.append(json.loads(path.read_text().splitlines()[0])["version"])
        return [values[index]]

    grid = {"index": range(len(values))}
    records = cw.sweep(task, grid, checkpoint=path)
    assert cw.sweep(task, grid, checkpoint=path) == records
    assert versions == [1, 1, 1, 2]


def named_with_default(factor):
    def task(seed, *, factor=factor):
        return factor

    return task


def apply(f, seed):
    return f(seed)


@pytest.mark.parametrize(
    "sweep_with",
    [
        lambda k: (lambda seed, k=k: k, {}),
        lambda k: (named_with_default(k), {}),
        lambda k: (functools.partial(named_with_default(k)), {}),
        lambda k: (functools.partial(apply, lambda seed, k=k: k), {}),
        lambda k: (apply, {"f": [lambda seed, k=k: k]}),
        lambda k: (lambda seed, f=lambda k=k: k: f(), {}),
    ],
    ids=["lambda", "named", "partial", "bound", "in the grid", "in a default"],
)
def test_a_function_with_another_default_is_another_sweep(path, sweep_with):
    [written] = cw.sweep(*sweep_with(1), checkpoint=path)
    [resumed] = cw.sweep(*sweep_with(1), checkpoint=path)
    assert resumed["seed"] == written["seed"]
    with pytest.raises(cw.InvalidInputError, match="different set of default arg"):
        cw.sweep(*sweep_with(2), checkpoint=path)


def test_a_default_that_cannot_be_pickled_is_known_by_its_type(path):
    for lock in threading.Lock(), threading.Lock():
        [record] = cw.sweep(lambda seed, lock=lock: 1, {}, checkpoint=path)
        assert record["value"] == 1
