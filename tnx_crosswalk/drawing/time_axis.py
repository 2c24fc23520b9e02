"""An axis of time, marked with dates or with elapsed time. This module imports matplotlib.

Only the marks change. The data keep their own numbers, so that whatever the user adds to
the axes, such as a vertical line at an event, takes those numbers too.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from tnx_crosswalk.drawing import canvas

_TITLE = "start of the window"
_SECONDS_PER_DAY = 86_400
#: The seconds in each unit of time that is understood, from the shortest up.
_SECONDS = {
    "ns": 1e-9,
    "us": 1e-6,
    "ms": 1e-3,
    "s": 1,
    "min": 60,
    "h": 3600,
    "days": _SECONDS_PER_DAY,
    "years": 365.25 * _SECONDS_PER_DAY,
}
_UNIX_UNITS = ("s", "ms", "us", "ns")
#: Numbers are taken for Unix times if all fall in this range of seconds, from 1973 to
#: 2100. It spans less than a factor of 1,000, so at most one unit fits.
_UNIX_RANGE = (1e8, 4.1e9)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
#: Elapsed time is given in the longest unit that it spans this often, for whole ticks.
_MIN_UNITS_SPANNED = 3
#: Numbers from this size on are too long for ticks that stand side by side.
_MIN_LONG_NUMBER = 100_000
#: With fewer ticks allowed, matplotlib finds no round step for some spans of dates.
_MIN_DATE_TICKS = 6
#: A tick that is nearer to the next than this share of the usual step is left out, as
#: the 31st of a month is before the 1st.
_MIN_SHARE_OF_STEP = 0.7
#: The room for the text of one tick, in multiples of the font's size.
_TICK_WIDTH = 3.8


def mark_dates(ax: Axes, zone: tzinfo | None) -> None:
    """Mark an axis that holds dates, in their time `zone`."""
    calendar = _Calendar(_SECONDS_PER_DAY, dates.date2num(_UNIX_EPOCH), zone or UTC)
    _mark(ax, calendar, _DateText(calendar), str(zone or ""))


def mark_numbers(ax: Axes, first: float, last: float, unit: str | None) -> None:
    """Mark an axis of numbers in `unit`: with dates if they are Unix times."""
    for unix_unit in _UNIX_UNITS:
        seconds = _SECONDS[unix_unit]
        fits = _UNIX_RANGE[0] <= first * seconds and last * seconds <= _UNIX_RANGE[1]
        if fits and unit in (None, unix_unit):
            calendar = _Calendar(seconds, 0, UTC)
            _mark(ax, calendar, _DateText(calendar), "date, UTC")
            return
    mark_elapsed(ax, first, last, unit)


def mark_elapsed(ax: Axes, first: float, last: float, unit: str | None) -> None:
    """Mark an axis of numbers in `unit` with short numbers, and say what they count."""
    is_long = max(abs(first), abs(last)) >= _MIN_LONG_NUMBER
    is_far_from_zero = abs(first) > last - first
    origin = first if is_long and is_far_from_zero else 0
    reach = max(abs(first - origin), abs(last - origin))

    scale, meaning = _shown_unit(reach, unit)
    are_whole = reach >= scale and float(first).is_integer()
    ticks = _Elapsed(origin, scale, are_whole)
    _mark(ax, ticks, ticker.FuncFormatter(ticks.text), meaning)
    if origin:
        ax.xaxis.label.set_text(f"{ax.get_xlabel()}\nsince {origin:,.16g}")


def _shown_unit(reach: float, unit: str | None) -> tuple[float, str]:
    """Return the size and the name of a unit that suits times of up to `reach`."""
    if unit in _SECONDS:
        seconds = reach * _SECONDS[unit]
        spanned = [
            name
            for name, length in _SECONDS.items()
            if seconds >= _MIN_UNITS_SPANNED * length
        ]
        shown = spanned[-1] if spanned else unit
        return _SECONDS[shown] / _SECONDS[unit], shown

    scale = 1
    while reach / scale >= _MIN_LONG_NUMBER:
        scale *= 1000
    name = canvas.printable(unit or "time units")
    return scale, name if scale == 1 else f"{scale:,} {name}"


def _mark(
    ax: Axes, locator: ticker.Locator, formatter: ticker.Formatter, meaning: str
) -> None:
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(formatter)
    title = _TITLE
    if meaning:
        # A longer line would not fit in a journal's column.
        separator = "\n" if len(meaning) > len(_TITLE) else " "
        title += f"{separator}({meaning})"
    ax.set_xlabel(title, parse_math=False)


def _room_for_ticks(axis: Any) -> int:
    """Return how many ticks fit along the axis, at the size that it has now."""
    points = 72 * axis.axes.bbox.width / axis.figure.dpi
    font_size = axis.get_major_ticks(1)[0].label1.get_size()
    return max(int(points / (_TICK_WIDTH * font_size)), 2)


class _Elapsed(ticker.Locator):
    """Ticks at round multiples of `scale` after `origin`."""

    def __init__(self, origin: float, scale: float, prefers_whole: bool) -> None:
        self._origin = origin
        self._scale = scale
        self._prefers_whole = prefers_whole

    def __call__(self) -> Any:
        assert self.axis is not None
        limits = (np.array(self.axis.get_view_interval()) - self._origin) / self._scale
        round_numbers = ticker.MaxNLocator(
            _room_for_ticks(self.axis), steps=[1, 2, 5, 10], integer=self._prefers_whole
        )
        ticks = np.asarray(round_numbers.tick_values(*limits))
        return self._origin + self._scale * ticks

    def text(self, value: float, position: int | None = None) -> str:
        """Write a tick. Six digits hide the rounding of the subtraction."""
        return f"{(value - self._origin) / self._scale:.6g}"


class _Calendar(ticker.Locator):
    """Ticks at round dates, on an axis whose unit has so many `seconds`.

    `epoch` is the axis's number for the start of 1970.
    """

    def __init__(self, seconds: float, epoch: float, zone: tzinfo) -> None:
        self._seconds = seconds
        self._epoch = epoch
        self._zone = zone

    def date(self, value: float) -> datetime:
        """Return the date at a place on the axis, to the millisecond."""
        milliseconds = round(1000 * (value - self._epoch) * self._seconds)
        moment = _UNIX_EPOCH + timedelta(milliseconds=milliseconds)
        return moment.astimezone(self._zone)

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        room = _room_for_ticks(self.axis)
        round_dates = dates.AutoDateLocator(
            self._zone, minticks=2, maxticks=max(room, _MIN_DATE_TICKS)
        )
        days = np.asarray(round_dates.tick_values(self.date(low), self.date(high)))
        seconds = _SECONDS_PER_DAY * (days - dates.date2num(_UNIX_EPOCH))
        ticks = self._epoch + seconds / self._seconds
        ticks = ticks[(low <= ticks) & (ticks <= high)]
        if len(ticks) <= 2:
            return ticks

        steps = np.diff(ticks)
        usual_step = np.median(steps)
        ticks = ticks[np.append(steps >= _MIN_SHARE_OF_STEP * usual_step, True)]
        stride = int(np.ceil((high - low) / room / usual_step))
        return ticks[:: min(stride, max(len(ticks) - 1, 1))]


class _DateText(ticker.Formatter):
    """Dates in short lines: the time, the day and the year, each where it changes."""

    def __init__(self, calendar: _Calendar) -> None:
        self._calendar = calendar

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{self._calendar.date(x):%Y-%m-%d %H:%M:%S}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """Write all ticks, as finely as any of them needs."""
        moments = [self._calendar.date(value) for value in values]
        formats = _line_formats(moments)
        texts = []
        previous: list[str] = []
        for moment in moments:
            lines = [
                each.format(moment, moment.microsecond // 1000) for each in formats
            ]
            count = len(lines)
            while count > 1 and lines[count - 1 :] == previous[count - 1 :]:
                count -= 1
            texts.append("\n".join(lines[:count]))
            previous = lines
        return texts


def _line_formats(moments: list[datetime]) -> list[str]:
    """Return the format of each line of a tick. It takes a date and its milliseconds."""
    day = "{0.day} {0:%b}"
    year = "{0.year}"
    if any(moment.microsecond for moment in moments):
        return [":{0:%S}.{1:03}", "{0:%H:%M}", day, year]
    if any(moment.second for moment in moments):
        return [":{0:%S}", "{0:%H:%M}", day, year]
    if any(moment.hour or moment.minute for moment in moments):
        return ["{0:%H:%M}", day, year]
    if any(moment.day != 1 for moment in moments):
        return [day, year]
    if any(moment.month != 1 for moment in moments):
        return ["{0:%b}", year]
    return [year]
