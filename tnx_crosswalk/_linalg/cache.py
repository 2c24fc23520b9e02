"""Keeping factorisations for later questions, within one bound for the whole process.

An engine lives with its links, and so goes when the complex does. It is never changed once
it is kept, so any number of threads may use it, and no lock is needed.
"""

import weakref
from collections import deque
from contextlib import suppress

import numpy as np

from tnx_crosswalk._linalg.engine import Engine
from tnx_crosswalk._linalg.laplacian import System
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.memory import fits
from tnx_crosswalk._utils.types import Array

MOST_BYTES = 500e6
_MOST_ENGINES = 64
Key = tuple[float, str, bytes]  # α, the method, and the states that are held at 0

_ledger: deque[tuple["weakref.ref[Links]", Key, float]] = deque()


def _shelf(links: Links) -> dict[Key, Engine]:
    return links.cache.setdefault("engines", {})  # type: ignore[no-any-return]


def _key(system: System, method: str) -> Key:
    return system.scale, method, np.flatnonzero(np.isinf(system.leak)).tobytes()


def find(system: System, method: str) -> Engine | None:
    """Return the kept engine of this system, if there is one."""
    shelf = _shelf(system.links)
    return shelf.get(_key(system, method)) if shelf else None


def grounds(links: Links, alpha: float, method: str) -> Array | None:
    """Return the held states of a kept engine that has one in each component."""
    for scale, name, held in list(_shelf(links)):
        states = np.frombuffer(held, np.intp)
        if (scale, name, len(states)) == (alpha, method, links.n_components) and (
            len(states) == 1 or len(np.unique(links.component[states])) == len(states)
        ):
            return states
    return None


def keep(system: System, method: str, engine: Engine, size: float) -> None:
    """Keep a new engine if there is room, dropping the oldest to make it."""
    if size > MOST_BYTES or not fits(4 * size):
        return
    engine.reusable, key = True, _key(system, method)
    _shelf(system.links)[key] = engine
    _ledger.append((weakref.ref(system.links), key, size))
    with suppress(IndexError):  # another thread has made room
        while len(_ledger) > _MOST_ENGINES or kept_bytes() > MOST_BYTES:
            owner, oldest, _ = _ledger.popleft()
            if (links := owner()) is not None:
                _shelf(links).pop(oldest, None)


def kept_bytes() -> float:
    """Return the size of all kept engines."""
    return sum(size for owner, _, size in _ledger.copy() if owner() is not None)
