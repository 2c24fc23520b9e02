"""How much memory is free, and refusing work that needs more of it, or too much time."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError

#: Work that is estimated to take more seconds than this is refused.
MAX_SECONDS = 6 * 3600

#: The environment variable by which a user limits the memory of one step, in gigabytes.
_LIMIT_VARIABLE = "CROSSWALK_MEMORY_GB"

#: Up to this many bytes are assumed to be free, as they are not worth asking the system.
_MAX_UNCHECKED_BYTES = 2**25

#: The share of the free memory that one step may take. The rest is a margin.
_USABLE_SHARE = 0.9

#: The file in which Linux lists the control groups (cgroups) of this process.
_CGROUP_MEMBERSHIP = Path("/proc/self/cgroup")

#: The folder that holds the settings of all control groups.
_CGROUP_ROOT = Path("/sys/fs/cgroup")


class _CgroupLayout(NamedTuple):
    """Where one version of control groups keeps its figures for memory."""

    controller: str
    limit_file: str
    #: The entry of ``memory.stat`` that counts what is in use, without the page cache.
    usage_key: str


#: Version 2, whose single hierarchy has no name, and version 1.
_CGROUP_LAYOUTS = (
    _CgroupLayout("", "memory.max", "anon"),
    _CgroupLayout("memory", "memory.limit_in_bytes", "total_rss"),
)


def fits(size: float) -> bool:
    """Tell whether `size` more bytes can be allocated."""
    return size <= free_memory(size)


def require_memory(size: float, what: str, remedy: str) -> None:
    """Raise `TooLargeError` unless `size` more bytes can be allocated."""
    if not fits(size):
        raise TooLargeError(
            f"{what} needs about {size / 1e9:,.3g} GB of memory, and "
            f"{free_memory() / 1e9:,.3g} GB are free. " + remedy
        )


def require_time(seconds: float, what: str, remedy: str) -> None:
    """Raise `TooLargeError` if the estimated `seconds` are past the limit."""
    if seconds > MAX_SECONDS:
        raise TooLargeError(
            f"{what} would take about {seconds / 3600:,.0f} hours, and the limit is "
            f"{MAX_SECONDS // 3600}. " + remedy
        )


def free_memory(enough: float = math.inf) -> float:
    """Return the bytes left under the tightest of the limits on this process.

    If `_MAX_UNCHECKED_BYTES` are `enough` for the caller, the system is not asked. The
    result is then the user's limit, or infinity without one.
    """
    if enough <= _MAX_UNCHECKED_BYTES:
        return _user_limit()
    usable = max(_USABLE_SHARE * _free_in_system(), 0)
    return min(usable, _user_limit())


def is_limited_by_user() -> bool:
    """Tell whether the environment variable, and not the system, bounds the free memory."""
    return _user_limit() <= free_memory()


def _user_limit() -> float:
    """Return the bytes that the environment variable allows, by default infinitely many."""
    text = os.environ.get(_LIMIT_VARIABLE) or "inf"
    with suppress(ValueError):
        gigabytes = float(text)
        if gigabytes > 0:
            return gigabytes * 1e9
    raise InvalidInputError(
        f"{_LIMIT_VARIABLE} must be a positive number of gigabytes, not {text!r}."
    )


def _free_in_system() -> float:
    """Return the bytes left in the machine, the container and the address space."""
    import psutil

    free: float = min(psutil.virtual_memory().available, _free_in_cgroups())
    process = psutil.Process()
    if hasattr(process, "rlimit"):
        address_space, _ = process.rlimit(psutil.RLIMIT_AS)
        if address_space != psutil.RLIM_INFINITY:
            free = min(free, address_space - process.memory_info().vms)
    return free


def _free_in_cgroups() -> float:
    """Return the fewest bytes left in this process's control groups and their parents."""
    groups = _cgroups_by_controller()
    free = math.inf
    for layout in _CGROUP_LAYOUTS:
        group = groups.get(layout.controller, Path())
        for level in (group, *group.parents):
            folder = _CGROUP_ROOT / layout.controller / level
            free = min(free, _free_in_cgroup(folder, layout))
    return free


def _cgroups_by_controller() -> dict[str, Path]:
    """Return the groups of this process, from lines such as ``4:cpu,memory:/slurm/job``."""
    groups = {}
    with suppress(OSError, ValueError):
        for line in _CGROUP_MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            for controller in controllers.split(","):
                groups[controller] = Path(path.lstrip("/"))
    return groups


def _free_in_cgroup(folder: Path, layout: _CgroupLayout) -> float:
    try:
        limit = int((folder / layout.limit_file).read_text())
    except (OSError, ValueError):
        # A group without a limit has no such file, or the word "max" in it.
        return math.inf

    try:
        words = (folder / "memory.stat").read_text().split()
        used = int(words[words.index(layout.usage_key) + 1])
    except (OSError, ValueError):
        return limit
    return limit - used
