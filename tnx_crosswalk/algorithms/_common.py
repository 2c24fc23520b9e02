"""Checks that several algorithms share: of options, of connectivity, and of states to pair."""

import numpy as np

from tnx_crosswalk._linalg.directed_links import AnyLinks
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._utils.checks import check_integer, is_number, warn
from tnx_crosswalk._utils.messages import Message, advise, mention
from tnx_crosswalk._utils.types import IntArray, Teleport, WalkLike
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import DisconnectedError, InvalidInputError
from tnx_crosswalk.operators.states import (
    default_states,
    select_states,
    states_of_rank,
    visits_nodes,
)
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import skeleton_of

_LARGEST_COMPONENT = advise("largest_component", largest_component=True)

#: The advice to teleport. The value is PageRank's usual one.
ALPHA_BELOW_1 = advise("alpha < 1", alpha=0.85)


def chain_of(
    K: IndexedComplex, walk: WalkLike, alpha: float, teleport: Teleport
) -> Chain:
    """Return the chain of an algorithm's arguments, and warn if `teleport` has no effect."""
    chain = build_chain(K, walk, alpha, teleport)
    if teleport is not None:
        warn_if_never_teleporting(chain, "teleport")
    return chain


def warn_if_never_teleporting(chain: Chain, option: str) -> None:
    """Warn if `option`, which was given and says where teleportation lands, has no effect."""
    if chain.alpha == 1:
        warn(
            f"{option} has no effect, since the walker never teleports when "
            + mention("alpha")
            + " is 1. Use "
            + ALPHA_BELOW_1
            + f", or leave {option} out."
        )


def warn_of_missing_dim(dim: int, ranks: IntArray) -> None:
    """Warn that the result is empty, as `dim` is none of the `ranks` that could be scored."""
    present = np.unique(ranks).tolist()
    if present:
        warn(
            f"The result is empty, since no cell of dimension {dim} has a score. Those that "
            f"have one are of the dimensions {present}. Use one of these, as in "
            + advise(dim=present[-1])
            + "."
        )


def disconnected_error(
    K: IndexedComplex, links: AnyLinks, consequence: str, alternative: str = ""
) -> DisconnectedError:
    """Return the error for a walk that has several components, or is directed and has traps.

    `consequence` completes "The complex has 3 components, so ...". `alternative` is appended
    to the advice, before its full stop.
    """
    if links.is_directed:
        advice: str = "Add links until a path leads from each state to every other"
        if _traps_are_components(K, links):
            advice = "Use " + _LARGEST_COMPONENT
        return DisconnectedError(
            f"On this directed walk the walker {_trapping(Chain(links))}, so "
            + consequence
            + ". "
            + advice
            + alternative
            + "."
        )

    subject, advice = splitting_advice(K, links)
    return DisconnectedError(
        f"The {subject} has {links.n_components:,} components, so "
        + consequence
        + ". "
        + advice
        + alternative
        + "."
    )


def _traps_are_components(K: IndexedComplex, links: AnyLinks) -> bool:
    """Tell whether a directed walk is split only where the complex is.

    Otherwise the largest component of the complex need not be strongly connected.
    """
    traps = Chain(links).recurrent
    n_components = skeleton_of(K).n_components
    has_one_trap_each = traps.min() >= 0 and traps.max() + 1 == n_components
    return n_components > 1 and visits_nodes(links.span) and bool(has_one_trap_each)


def splitting_advice(K: IndexedComplex, links: Links) -> tuple[str, Message]:
    """Return what is disconnected, "complex" or "walk", and how to get a connected walk."""
    # Taking the largest component of the complex helps only if the walk adds no splits.
    if links.n_components == skeleton_of(K).n_components and visits_nodes(links.span):
        return "complex", "Use " + _LARGEST_COMPONENT
    return "walk", "Take a walk that links them, as " + advise(
        "'adjacent'", walk="adjacent"
    ) + " does on the " + _LARGEST_COMPONENT


def require_connected(
    K: IndexedComplex, chain: Chain, quantity: str, among: IntArray | None = None
) -> None:
    """Raise `DisconnectedError` unless each state surely reaches every other.

    `among` restricts the check to some states. `quantity` names, for the message, the result
    that would be infinite.
    """
    if chain.connects(among):
        return
    if chain.alpha == 1:
        raise disconnected_error(
            K,
            chain.links,
            f"{quantity} is infinite",
            ", or teleport with " + ALPHA_BELOW_1,
        )

    advice = (
        "a teleportation that reaches every state, as "
        + advise(teleport=None)
        + " does at "
        + ALPHA_BELOW_1
    )
    if not chain.links.is_directed or _traps_are_components(K, chain.links):
        advice = _LARGEST_COMPONENT + " with " + mention("alpha") + " > 0, or " + advice
    raise DisconnectedError(
        f"With this teleportation the walker {_trapping(chain)}, so {quantity} is "
        "infinite. Use " + advice + "."
    )


def _trapping(chain: Chain) -> str:
    """Say why a chain is not irreducible, in words that follow "the walker"."""
    n_recurrent_classes = int(chain.recurrent.max()) + 1
    if n_recurrent_classes > 1:
        return f"is trapped in one of {n_recurrent_classes:,} components"
    n_transient = np.count_nonzero(chain.recurrent < 0)
    return f"never returns to {n_transient:,} of the states"


def paired_states(K: IndexedComplex, span: range, among: object = None) -> IntArray:
    """Return the sorted states over whose pairs the explorability is a mean.

    `among` is None for the nodes, an integer for the cells of one rank, or a selection of cells.
    """
    if among is None:
        states = default_states(K, span)
        noun = "nodes" if visits_nodes(span) else "states"
        owner = "complex" if visits_nodes(span) else "walk"
        problem = (
            f"the {owner} needs at least two {noun}, and this one has {len(states)}."
        )
    elif is_number(among) or isinstance(among, bool):
        of_rank = states_of_rank(K, span, check_integer(among, "among"))
        states = np.arange(of_rank.start, of_rank.stop)
        noun = f"cells of rank {among}"
        problem = (
            f"it needs two {noun}, and the walk visits {len(states)}. "
            "Take another rank, or another walk."
        )
    else:
        states = np.unique(select_states(K, span, among))
        noun = "cells"
        problem = (
            mention("among") + f" must list at least two cells, not {len(states)}. "
            "A tuple is one cell, and a list several."
        )

    if len(states) < 2:
        raise InvalidInputError(
            f"The explorability is a mean over pairs of {noun}, so " + problem
        )
    return states
