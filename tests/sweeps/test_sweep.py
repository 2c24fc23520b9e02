import os
import subprocess
import sys

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_info

import tnx_crosswalk as cw
from tests import cases

GRID = {"n": [8, 12, 16], "p": [(1, 0), (0.5, 0.5)]}
VERSION_1 = """\
{"format": "tnx-crosswalk sweep", "version": 1,\
 "function": "9c48402079fce935ee74d0144a6540876f3b3207f68fe70c3f1ebcf56faaf019",\
 "grid": "3aa5964e8c795b1d936f2d14fd9af3ed1430e466b0617dff8243df44c62cd08b",\
 "repeats": 1, "seed": 4610079356560476}
{"task": 0, "result": {"dict": [["value", -1.0]]}}
"""


def measure(n, p, seed):
    return cw.explorability(cw.preferential_attachment_complex(n, p, seed=seed))


def test_records_are_flat_and_in_grid_order():
    records = cw.sweep(measure, GRID, repeats=2, seed=1)
    points = [(n, p, r) for n in GRID["n"] for p in GRID["p"] for r in range(2)]
    assert [(each["n"], each["p"], each["repeat"]) for each in records] == points
    assert all(
        each["value"] == measure(each["n"], each["p"], each["seed"]) for each in records
    )
    assert len({each["seed"] for each in records}) == 12
    (record,) = cw.sweep(lambda seed: cw.structural_gain([[0, 1, 2]]), {})
    assert {"value", "complex.alpha", "graph.gain"} <= record.keys()


def test_a_seed_depends_only_on_root_point_and_repeat():
    records = cw.sweep(measure, GRID, repeats=2, seed=1)
    assert cw.sweep(measure, GRID, repeats=2, seed=1, n_jobs=2) == records
    part = cw.sweep(
        measure, {"p": [(0.5, 0.5)], "n": np.array([16, 8])}, seed=np.int8(1)
    )
    assert part == [records[10], records[2]]
    assert cw.sweep(measure, GRID, repeats=2, seed=2)[0]["seed"] != records[0]["seed"]


def test_threads_change_no_digit_and_leave_blas_as_it_was():
    grid = {"n": [20], "p": [(0, 0, 1)]}
    records, before = cw.sweep(measure, grid, repeats=200, seed=1), threadpool_info()
    with joblib.parallel_config("threading"):
        assert cw.sweep(measure, grid, repeats=200, seed=1, n_jobs=3) == records
    assert threadpool_info() == before


def test_ternary_grid():
    points = cw.ternary_grid(7)
    assert len(set(points)) == 36
    cases.close(np.sum(points, axis=1), np.ones(36))


def test_a_killed_sweep_resumes_from_any_byte(tmp_path):
    file, calls = tmp_path / "sweep.jsonl", []

    def task(x, seed):
        calls.append(x)
        return {"mixed": [x, (1.5, np.inf), {3}], "by": {(0, 1): np.float32(2)}}

    expected = cw.sweep(task, {"x": range(3)}, seed=1, checkpoint=file)
    content = file.read_bytes()
    for cut in range(0, len(content) + 1, 7):
        file.write_bytes(content[:cut])
        calls.clear()
        assert cw.sweep(task, {"x": range(3)}, seed=1, checkpoint=file) == expected
        assert calls == list(range(max(content[:cut].count(b"\n") - 1, 0), 3))
        assert file.read_bytes() == content


def test_a_process_that_dies_loses_no_finished_task(tmp_path):
    code = """
import os, sys, tnx_crosswalk as cw
def task(x, seed):
    print(x, flush=True)
    if str(x) == sys.argv[1]:
        os._exit(9)
    return seed
assert all(r["seed"] == r["value"] for r in cw.sweep(task, {"x": range(5)}, checkpoint="c"))
"""
    runs = [
        subprocess.run(
            [sys.executable, "-c", code, fatal],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        for fatal in ("3", "")
    ]
    assert [(run.returncode, run.stdout.split()) for run in runs] == [
        (9, list("0123")),
        (0, list("34")),
    ]


def test_arrays_come_back_as_arrays(tmp_path):
    def task(seed):
        return np.array([[1, np.nan]], np.float32)

    first, again = (
        cw.sweep(task, {}, checkpoint=tmp_path / "c")[0]["value"] for _ in range(2)
    )
    np.testing.assert_array_equal(first, again, strict=True)


def test_a_checkpoint_of_version_1_opens(tmp_path):
    (file := tmp_path / "c").write_text(VERSION_1)
    assert cw.sweep(measure, {"n": [8], "p": [(1, 0)]}, checkpoint=file) == [
        {"n": 8, "p": (1, 0), "repeat": 0, "seed": 4051954651, "value": -1.0}
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"repeats": 2},
        {"grid": {"n": [8], "p": [(1, 0)]}},
        {"function": dict},
    ],
)
def test_another_sweeps_checkpoint_is_refused_and_kept(tmp_path, change):
    call = {"function": measure, "grid": GRID, "seed": 1, "checkpoint": tmp_path / "c"}
    cw.sweep(**call)
    content = (tmp_path / "c").read_bytes()
    with pytest.raises(cw.InvalidInputError, match=f"different {next(iter(change))}"):
        cw.sweep(**call | change)
    assert (tmp_path / "c").read_bytes() == content


def test_a_file_that_is_no_checkpoint_is_kept(tmp_path):
    (file := tmp_path / "notes").write_text("my notes")
    with pytest.raises(cw.InvalidInputError, match="not the checkpoint"):
        cw.sweep(measure, GRID, checkpoint=file)
    assert file.read_text() == "my notes"


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_failing_task_names_its_parameters(n_jobs):
    with pytest.raises(
        cw.SweepError, match=r"n=1, p=\(1, 0\), repeat=0, seed=\d+.*Raise n"
    ):
        cw.sweep(measure, {"n": [8, 1, 9], "p": [(1, 0)]}, n_jobs=n_jobs)


@pytest.mark.parametrize("grid", [[1, 2], {"n": 5}, {"walk": "graph"}, {"seed": [1]}])
def test_bad_grids(grid):
    with pytest.raises(cw.InvalidInputError):
        cw.sweep(measure, grid)


def test_progress(capsys):
    cw.sweep(measure, GRID, progress=True)
    assert "Sweep" in capsys.readouterr().err


def fatal_at_5(x, seed):
    return os._exit(1) if x == 5 else x


def check_the_fatal_task_is_named(checkpoint, **options):
    with pytest.raises(cw.SweepError, match="x=5, repeat=0.*worker died") as caught:
        cw.sweep(fatal_at_5, {"x": range(8)}, checkpoint=checkpoint, **options)
    kept = [record["value"] for record in caught.value.records]
    assert kept[:5] == [0, 1, 2, 3, 4]
    assert len(checkpoint.read_text().splitlines()) == 1 + len(kept)


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_a_task_that_kills_its_worker(tmp_path, backend):
    with joblib.parallel_config(backend, n_jobs=2):
        check_the_fatal_task_is_named(tmp_path / "c")


def test_a_dask_cluster_of_one_thread_and_a_task_that_kills_it(tmp_path):
    dask, distributed = map(pytest.importorskip, ("dask", "distributed"))
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.Client(n_workers=1, **options),
        joblib.parallel_config("dask"),
    ):
        (record,) = cw.sweep(lambda seed: os.getpid(), {})
        assert record["value"] != os.getpid()
        check_the_fatal_task_is_named(tmp_path / "c")


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    grave = tmp_path / "died"

    def task(x, seed):
        if x == 9 and not grave.exists():
            grave.touch()
            os._exit(1)
        return x * seed

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        records = cw.sweep(task, {"x": range(20)}, seed=1, checkpoint=tmp_path / "c")
    assert grave.exists()
    assert records == cw.sweep(task, {"x": range(20)}, seed=1)
    assert len((tmp_path / "c").read_text().splitlines()) == 21
