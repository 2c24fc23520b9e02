"""How much memory is free, and refusing work that needs more."""

import math
import os
from pathlib import Path

from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError

_LIMIT_VARIABLE = "CROSSWALK_MEMORY_GB"
_TRIFLE = 2**25  # bytes that are not worth asking the system about
_CGROUP_FILES = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


def fits(size: float) -> bool:
    """Tell whether `size` more bytes can be allocated."""
    return size <= _stated_limit() and (size <= _TRIFLE or size <= free_memory())


def require_memory(size: float, what: str, remedy: str) -> None:
    """Raise `TooLargeError` unless `size` more bytes can be allocated."""
    if not fits(size):
        raise TooLargeError(
            f"{what} needs about {size / 1e9:,.3g} GB of memory, and "
            f"{free_memory() / 1e9:,.3g} GB are free. {remedy}"
        )


def free_memory() -> float:
    """Return the bytes left under the tightest of the limits on this process."""
    import psutil

    process = psutil.Process()
    free = min(psutil.virtual_memory().available, _container_room())
    if hasattr(process, "rlimit"):
        address_space, _ = process.rlimit(psutil.RLIMIT_AS)
        if address_space != psutil.RLIM_INFINITY:
            free = min(free, address_space - process.memory_info().vms)
    return min(max(0.9 * free, 0), _stated_limit())


def _stated_limit() -> float:
    text = os.environ.get(_LIMIT_VARIABLE) or "inf"
    try:
        if float(text) > 0:
            return float(text) * 1e9
    except ValueError:
        pass
    raise InvalidInputError(
        f"{_LIMIT_VARIABLE} must be a positive number of gigabytes, not {text!r}."
    )


def _container_room() -> float:
    root = Path("/sys/fs/cgroup")
    for limit, statistics, used in _CGROUP_FILES:
        try:
            words = (root / statistics).read_text().split()
            return int((root / limit).read_text()) - int(words[words.index(used) + 1])
        except (OSError, ValueError):
            continue
    return math.inf
