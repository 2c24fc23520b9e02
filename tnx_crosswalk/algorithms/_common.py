"""What the algorithms share: the solver's options, and the check that a chain connects."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tnx_crosswalk._linalg.select import METHODS
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._runtime.progress import showing
from tnx_crosswalk._utils.checks import check_choice
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import DisconnectedError, InvalidInputError

#: Seeded results take the uncompiled route if it needs at most these seconds, in any process.
REPRODUCIBLE_WAIT = 0.5


@contextmanager
def solving(method: str, progress: bool | None) -> Iterator[None]:
    """Check `method`, and switch the progress bars of the enclosed work."""
    check_choice(method, "method", METHODS)
    with showing(progress):
        yield


def require_connected(chain: Chain, what: str, among: Array | None = None) -> None:
    """Raise unless the walker gets between any two states, or any `among` some."""
    if chain.connects(among):
        return
    if chain.alpha == 1:
        raise DisconnectedError(
            f"The complex has {chain.links.n_components:,} components, so {what} is "
            "infinite. Use largest_component, or teleport with alpha < 1."
        )
    classes = int(chain.recurrent.max()) + 1
    fault = (
        f"is trapped in one of {classes:,} components"
        if classes > 1
        else f"never returns to {np.count_nonzero(chain.recurrent < 0):,} of the states"
    )
    raise DisconnectedError(
        f"With this teleportation the walker {fault}, so {what} is infinite. Use "
        "largest_component with alpha > 0, or a teleportation that reaches every "
        "state, as teleport=None does at alpha < 1."
    )


def paired_states(K: IndexedComplex) -> Array:
    """Return the positions of the nodes, which must make at least one pair."""
    if (count := len(K.labels)) < 2:
        raise InvalidInputError(
            "The explorability is a mean over pairs of nodes, so the complex needs at "
            f"least two nodes, and this one has {count}."
        )
    return np.arange(count)
