"""A program written against any release keeps working."""

import json

from tests.promises.interface import SNAPSHOT, breaks, describe


def test_nothing_released_is_lost():
    assert list(breaks(json.loads(SNAPSHOT.read_text()), describe())) == []


def test_every_addition_is_recorded():
    assert json.loads(SNAPSHOT.read_text()) == describe(), (
        "run python -m tests.promises.interface"
    )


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
