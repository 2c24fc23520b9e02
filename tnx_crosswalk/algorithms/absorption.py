"""Absorption probabilities: which of several sets of states the walker reaches first."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._markov.absorption import absorption
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.messages import message_of
from tnx_crosswalk._utils.types import ComplexLike, IntArray, Label, Teleport, WalkLike
from tnx_crosswalk.algorithms._common import chain_of
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.scores import Scores, scores_at
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound
from tnx_crosswalk.operators.states import select_states
from tnx_crosswalk.registry import register_algorithm

#: Ends each error message about the form of ``classes``.
_USAGE = "classes maps each name to its states, as in {'a': [0, 1], 'b': [3]}."

#: The bytes that are needed for each state and class, for the result and the solver's arrays.
_BYTES_PER_ENTRY = 48.0


@register_algorithm
def absorption_probabilities(
    X: ComplexLike,
    classes: Mapping[Any, object],
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> dict[Label, Scores]:
    """Return the probability, from each state, of reaching each class before any other.

    A class is a set of states. Given a few labelled states in each class, the probabilities
    classify all the others. With two classes, the result is the committor function. All classes
    share one factorisation.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    classes : mapping
        Maps the name of each class to its states, in any form that `hitting_times` takes
        as its targets.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    dict
        Maps the name of each class to `Scores`. The probabilities of a state sum to less
        than 1 if the walker may never reach any class from it.

    Raises
    ------
    InvalidInputError
        If a class is empty, or two classes share a state.
    TooLargeError
        If the result or the computation would not fit in memory.

    See Also
    --------
    hitting_times, spectral_communities

    References
    ----------
    P. G. Doyle and J. L. Snell, *Random Walks and Electric Networks*, MAA, 1984.

    Examples
    --------
    >>> chances = cw.absorption_probabilities([[0, 1, 2], [2, 3]], {"a": [0], "b": [3]})
    >>> round(chances["a"][2], 9), round(chances["b"][2, 3], 9)
    (0.625, 0.6875)
    """
    chain = chain_of(X, walk, alpha, teleport)
    has_items = hasattr(classes, "items") and not sp.issparse(classes)
    if not has_items or not len(classes):
        raise InvalidInputError(f"{brief(classes)} names no class. {_USAGE}")
    # A pandas Series has items too, and its index may repeat a name.
    members = dict(classes.items())
    if len(members) < len(classes):
        raise InvalidInputError(f"Two classes have the same name. {_USAGE}")
    require_memory(
        _BYTES_PER_ENTRY * chain.n * (len(members) + 1),
        f"A table of {chain.n:,} states by {len(members):,} classes",
        "Merge the classes whose probabilities you do not need separately.",
    )

    state_sets = _disjoint_state_sets(X, chain.span, members)
    with solving(method, progress):
        probabilities = absorption(chain, state_sets, method)
    return {
        name: scores_at(X, chain.span.start, column)
        for name, column in zip(members, probabilities.T, strict=True)
    }


def _disjoint_state_sets(
    K: IndexedComplex, span: range, members: Mapping[Label, object]
) -> list[IntArray]:
    """Return the states of each class, or raise if a class is empty or two overlap."""
    names = list(members)
    # The index in `names` of each state's class, or -1 while it has none.
    class_of_state = np.full(len(span), -1)

    state_sets = []
    for index, (name, selection) in enumerate(members.items()):
        try:
            states = np.unique(select_states(K, span, selection))
        except SimplexNotFound as error:
            raise SimplexNotFound(
                f"In the class {brief(name)}: " + message_of(error) + f" {_USAGE}"
            ) from None
        if not len(states):
            raise InvalidInputError(
                f"The class {brief(name)} is empty. Give it a state, or leave it out."
            )

        overlap = states[class_of_state[states] >= 0]
        if len(overlap):
            other_name = names[class_of_state[overlap[0]]]
            cell = K.cells_at([span[overlap[0]]])[0]
            raise InvalidInputError(
                f"The classes {brief(other_name)} and {brief(name)} overlap in "
                f"{brief(cell)}. Keep each state in one class."
            )
        class_of_state[states] = index
        state_sets.append(states)
    return state_sets
