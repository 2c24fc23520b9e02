"""The marks on an axis of time."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import tnx_crosswalk as cw

#: 2 December 2013 at 16:00 in UTC, as ``date -u -d @1386000000`` says.
UNIX = 1_386_000_000
HOURS = 3600 * np.arange(4)


def marks(ax, starts, **options):
    """Plot in a journal's column, and return the text of each tick by its place."""
    ax.figure.set_size_inches(3.4, 2.6)
    cw.plot_windows(dict.fromkeys(starts, 1), ax=ax, **options)
    low, high = ax.get_xlim()
    ticks = zip(ax.get_xticks(), ax.get_xticklabels(), strict=True)
    return {x: label.get_text() for x, label in ticks if low <= x <= high}


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_unix_times_are_marked_as_dates_at_their_own_numbers(ax, per_second):
    shown = marks(ax, (UNIX + HOURS) * per_second)
    assert list(shown.values()) == ["16:00\n2 Dec\n2013", "17:00", "18:00", "19:00"]
    np.testing.assert_allclose(list(shown), (UNIX + HOURS) * per_second, rtol=1e-12)
    assert ax.get_xlabel() == "start of the window (date, UTC)"


def test_dates_are_marked_in_their_zone(ax):
    starts = pd.to_datetime(UNIX + HOURS, unit="s", utc=True).tz_convert("Asia/Tokyo")
    assert next(iter(marks(ax, starts).values())) == "01:00\n3 Dec\n2013"
    assert "Asia/Tokyo" in ax.get_xlabel()


@pytest.mark.parametrize(
    "starts",
    [
        [date(2020, month, 1) for month in (1, 2, 3, 4)],
        pd.period_range("2020-01", periods=4, freq="M"),
    ],
)
def test_days_and_periods_are_dates(ax, starts):
    assert list(marks(ax, starts).values()) == ["Jan\n2020", "Feb", "Mar", "Apr"]


@pytest.mark.parametrize(
    ("starts", "unit", "title"),
    [
        ([timedelta(hours=hour) for hour in range(4)], None, "(h)"),
        (HOURS, "s", "(h)"),
        (range(4), None, "(time units)"),
        (range(UNIX, UNIX + 4), "steps", "(steps)\nsince 1,386,000,000"),
        (range(5 * 10**6, 5 * 10**6 + 4), None, "(time units)\nsince 5,000,000"),
    ],
)
def test_elapsed_time_has_its_unit_and_its_origin(ax, starts, unit, title):
    assert list(marks(ax, starts, unit=unit).values()) == ["0", "1", "2", "3"]
    assert ax.get_xlabel() == f"start of the window {title}"


@pytest.mark.parametrize(
    ("start", "is_date"),
    [(1e8 - 1, False), (1e8, True), (4.1e9, True), (4.1e9 + 1, False)],
)
def test_unix_times_lie_between_1973_and_2100(ax, start, is_date):
    marks(ax, [start])
    assert ("date" in ax.get_xlabel()) == is_date


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, UNIX, 6.3e13])
def test_ticks_are_short_and_apart_over_any_span(ax, first):
    for span in np.geomspace(1, 1e9, 12):
        ax.clear()
        shown = marks(ax, [first, first + span])
        assert shown
        assert not any("e+" in text for text in shown.values())
        assert not ax.xaxis.get_major_formatter().get_offset()
        labels = [x for x in ax.get_xticklabels() if x.get_position()[0] in shown]
        boxes = [label.get_window_extent() for label in labels]
        assert not any(one.overlaps(other) for one, other in pairwise(boxes)), span


def test_a_unit_for_dates_has_no_effect(ax):
    with pytest.warns(UserWarning, match="unit has no effect"):
        cw.plot_windows({"2020-01-01": 1}, unit="s", ax=ax)
