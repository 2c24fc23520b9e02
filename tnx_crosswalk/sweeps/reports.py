"""Carrying warnings and errors from a worker to the caller, with their advice."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from tnx_crosswalk._utils.messages import Message, Options, message_of


@dataclass(frozen=True)
class Report:
    """A warning or an error, in a form whose pickle keeps the options that it names."""

    category: type[Any]
    parts: tuple[str | Options, ...]

    @classmethod
    def of(cls, raised: BaseException) -> "Report":
        """Return the report of a warning or an error."""
        return cls(type(raised), message_of(raised).parts)

    @property
    def message(self) -> Message:
        """The text, with its options."""
        return Message(*self.parts)


#: The list to which the warnings of the current thread go, if they are being collected.
_collected: ContextVar[list[Report] | None] = ContextVar("collected", default=None)


class _Diversion:
    """Diverts warnings for as long as any thread collects them.

    ``warnings.catch_warnings`` changes the whole process, so threads that each entered it
    would restore each other's settings. Here the first one enters, and the last one leaves.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._stack = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._divert()
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._stack.close()

    def _divert(self) -> None:
        show_as_usual = warnings.showwarning

        def show(message: Any, *details: Any, **more_details: Any) -> None:
            reports = _collected.get()
            if reports is None:
                show_as_usual(message, *details, **more_details)
            else:
                reports.append(Report.of(message))

        self._stack.enter_context(warnings.catch_warnings(action="always"))
        warnings.showwarning = show


_DIVERSION = _Diversion()


@contextmanager
def collecting_warnings() -> Iterator[list[Report]]:
    """Yield a list that receives this thread's warnings, which are then not shown."""
    reports: list[Report] = []
    token = _collected.set(reports)
    try:
        with _DIVERSION:
            yield reports
    finally:
        _collected.reset(token)
