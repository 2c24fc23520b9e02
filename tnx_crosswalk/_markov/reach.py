"""Which states can reach a set of targets, and which are sure to."""

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.digraphs import reachable
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._utils.types import BoolArray, IntArray


def may_never_arrive(chain: Chain, targets: IntArray) -> BoolArray:
    """Mark the states from which the walker may miss the `targets` for ever.

    The mean passage time from these states is infinite.
    """
    J = chain.jump_matrix
    if chain.alpha < 1 and J is None:
        # Any walker may jump at once, so all depends on where jumps lead.
        may_miss = np.full(chain.n, not _jumps_lead_to(chain, targets))
    elif not chain.is_general:
        # Every step can be undone, so a walker that can arrive is sure to.
        may_miss = out_of_reach(chain, targets)
    elif J is not None and J.irreducible:
        may_miss = np.zeros(chain.n, bool)
    else:
        # Stop the walker at the targets. It may miss them if it can get to a state
        # from which they cannot be reached.
        moving = np.ones(chain.n)
        moving[targets] = 0
        reversed_steps = _reversed(sp.diags_array(moving) @ chain.step_graph())
        dead_ends = np.flatnonzero(~reachable(reversed_steps, targets))
        may_miss = reachable(reversed_steps, dead_ends)
    may_miss[targets] = False
    return may_miss


def out_of_reach(chain: Chain, targets: IntArray) -> BoolArray:
    """Mark the states from which the walker cannot arrive at any of the `targets`."""
    teleports_alike = chain.alpha < 1 and chain.jump_matrix is None
    if teleports_alike and _jumps_lead_to(chain, targets):
        return np.zeros(chain.n, bool)
    if chain.is_general:
        return ~reachable(_reversed(chain.step_graph()), targets)

    component = chain.active_links.component
    targets_per_component = np.bincount(component[targets], minlength=chain.n)
    return targets_per_component[component] == 0


def _jumps_lead_to(chain: Chain, targets: IntArray) -> bool:
    return bool(chain.reachable_after_jump()[targets].any())


def _reversed(steps: sp.csr_array) -> sp.csr_array:
    """Return the graph in which each step of positive probability is turned round."""
    return sp.csr_array((steps > 0).T)
