"""Progress bars, switched by the public function and drawn by the code below it.

A terminal stacks the bars of nested work, and erases each when it ends. A notebook or a
log can only rewrite its last line. It gets the outermost bar alone, which stays at 100%.
"""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from tnx_crosswalk._runtime.context import current

if TYPE_CHECKING:
    from tqdm import tqdm

#: Seconds of work before a bar appears that was not asked for.
_DELAY_SECONDS = 1.0

#: The format of a bar whose amounts have no unit: only the share done, and the times.
_SHARE_FORMAT = "{l_bar}{bar}| {elapsed}<{remaining}"

#: Held by the one bar that is being drawn, where standard error is not a terminal.
_last_line = threading.Lock()


def _is_shown() -> bool:
    # A program without a console has no standard error.
    if sys.stderr is None:
        return False
    progress = current().progress
    if progress is None:
        return sys.stderr.isatty()
    return progress


def notice(text: str) -> None:
    """Write to the log, and to the terminal unless progress is turned off."""
    logging.getLogger("tnx_crosswalk").debug(text)
    if _is_shown():
        from tqdm import tqdm

        tqdm.write(f"tnx-crosswalk: {text}", sys.stderr)


@contextmanager
def bar(
    title: str, total: float | None, enabled: bool = True, unit: str | None = None
) -> Iterator[Callable[[float], object]]:
    """Yield a function that advances a bar on standard error by some amount.

    The `total` is None if it is not known. With a `unit`, the bar also shows the count.
    """
    with _room_for_bar(enabled) as has_room:
        if not has_room:
            yield lambda amount: None
            return

        from tqdm import tqdm

        style = {"unit": f" {unit}"} if unit else {"bar_format": _SHARE_FORMAT}
        delay = 0 if current().progress else _DELAY_SECONDS
        file = _NotebookLine() if _is_in_notebook() else sys.stderr
        with tqdm(
            desc=title, total=total, delay=delay, leave=False, file=file, **style
        ) as meter:

            def advance(amount: float) -> None:
                # The total may be an estimate, which the bar must not pass.
                if total is not None:
                    amount = min(amount, total - meter.n)
                meter.update(amount)

            yield advance
            # Work that fails does not get here, so its bar is erased.
            if not sys.stderr.isatty():
                _leave_full(meter)


@contextmanager
def _room_for_bar(enabled: bool) -> Iterator[bool]:
    """Yield whether a bar may be drawn now."""
    if not enabled or not _is_shown():
        yield False
    elif sys.stderr.isatty():
        yield True
    elif _last_line.acquire(blocking=False):
        try:
            yield True
        finally:
            _last_line.release()
    else:
        yield False


def _is_in_notebook() -> bool:
    # IPython is loaded already wherever it runs. Only in a notebook has it a kernel.
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _NotebookLine:
    """A file for tqdm that shows its latest text as one output of a notebook's cell.

    On standard error, a notebook that is run by a script would keep each state of the
    bar, and its export would show them all.
    """

    #: tqdm reads this, and then draws with blocks.
    encoding = "utf-8"

    def __init__(self) -> None:
        self._output: Any = None

    def write(self, text: str) -> None:
        if not text.strip("\r\n"):
            return
        content = {"text/plain": text.strip()}
        if self._output is None:
            display = sys.modules["IPython"].display.display
            self._output = display(content, raw=True, display_id=True)
        else:
            self._output.update(content, raw=True)

    def flush(self) -> None:
        pass


def _leave_full(meter: "tqdm") -> None:
    """Make a bar stay at 100% when it closes. The work done is now the true total."""
    if not meter.n:
        # tqdm takes a total of 0 for an unknown one.
        meter.n = 1
        meter.bar_format = _SHARE_FORMAT
    meter.total = meter.n
    meter.leave = True
