"""A program written against any release keeps working."""

import inspect
import json

import pytest

import tnx_crosswalk as cw
from tests import optional
from tests.promises.interface import SNAPSHOT, breaks, describe
from tnx_crosswalk import nx_backend


@pytest.fixture(params=["without plots", "whole"])
def interfaces(request):
    """The recorded interface and the present one."""
    recorded = json.loads(SNAPSHOT.read_text())
    if request.param == "whole":
        optional.need_plots()
        return recorded, describe()
    plots = [name for name in cw.__all__ if name.startswith(optional.PLOTS)]
    return {k: v for k, v in recorded.items() if k not in plots}, describe(plots)


def test_nothing_released_is_lost(interfaces):
    assert list(breaks(*interfaces)) == []


def test_every_addition_is_recorded(interfaces):
    recorded, present = interfaces
    assert recorded == present, "run python -m tests.promises.interface"


def test_the_guard_sees_each_kind_of_break():
    before = {"f": ["x: place 0, required", "k: keyword, default 1"], "g": []}
    now = {
        "f": ["x: place 0, required", "k: keyword, default 2", "y: keyword, required"]
    }
    assert list(breaks(before, now)) == [
        "f lost 'k: keyword, default 1'",
        "f gained 'y: keyword, required'",
        "g is gone",
    ]


def test_an_argument_may_become_optional_but_not_move():
    before = {"f": ["x: place 0, required"]}
    assert list(breaks(before, {"f": ["x: place 0, default None"]})) == []
    assert len(list(breaks(before, {"f": ["x: place 1, default None"]}))) == 1


def test_the_guard_covers_every_function_of_the_backend():
    protocol = {"can_run", "convert_from_nx", "convert_to_nx"}
    defined = {
        name
        for name, function in inspect.getmembers(nx_backend, inspect.isfunction)
        if function.__module__ == nx_backend.__name__ and not name.startswith("_")
    }
    recorded = {
        name.removeprefix("networkx.")
        for name in json.loads(SNAPSHOT.read_text())
        if name.startswith("networkx.")
    }
    assert recorded == defined - protocol
