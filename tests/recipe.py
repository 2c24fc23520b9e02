"""The paper's formulas, literally and densely. Nothing here uses the package."""

from fractions import Fraction
from itertools import combinations

import numpy as np

WALKS = ("adjacent", "long_range", "graph")


def closure(rows):
    faces = {
        face
        for row in rows
        for size in range(1, len(set(row)) + 1)
        for face in combinations(sorted(set(row)), size)
    }
    return sorted(faces, key=lambda face: (len(face), face))


def containment(simplices, m, n):
    low, high = ([set(s) for s in simplices if len(s) == k + 1] for k in (m, n))
    return np.array([[a < b for b in high] for a in low], float).reshape(
        len(low), len(high)
    )


def adjacency(simplices, walk, weights=None):
    weights = weights or {}
    if walk == "graph":
        nodes = [s[0] for s in simplices if len(s) == 1]
        W = np.zeros((len(nodes), len(nodes)))
        for edge in (s for s in simplices if len(s) == 2):
            W[nodes.index(edge[0]), nodes.index(edge[1])] = weights.get(edge, 1)
        return W + W.T
    W, sets = np.zeros((len(simplices),) * 2), list(map(set, simplices))
    for i, j in combinations(range(len(simplices)), 2):
        if sets[i] < sets[j] and (walk == "long_range" or len(sets[j] - sets[i]) == 1):
            W[i, j] = weights.get(simplices[j], 1)
    return W + W.T


def transition(W, alpha=1, S=None):
    S = np.ones_like(W) if S is None else S
    P = np.zeros_like(W)
    for i, degree in enumerate(W.sum(axis=1)):
        jump = S[i] / S[i].sum()
        if degree:
            P[i] = alpha * W[i] / degree + (1 - alpha) * jump
        elif alpha < 1:
            P[i] = jump
        else:
            P[i, i] = 1
    return P


def hitting(P, targets, reward=None, solve=np.linalg.solve):
    """Solve (I - P) h = reward without the targets, for the states that surely arrive."""
    step = np.array(P > 0)
    step[targets] = False

    def leading_to(marked):
        while (more := step[:, marked].any(axis=1) & ~marked).any():
            marked = marked | more
        return marked

    is_target = np.isin(np.arange(len(P)), targets)
    lost = leading_to(~leading_to(is_target))
    free = ~lost & ~is_target
    h = np.where(lost, np.inf, 0).astype(P.dtype)
    b = np.ones(len(P), P.dtype) if reward is None else reward
    h[free] = solve(np.eye(free.sum(), dtype=P.dtype) - P[np.ix_(free, free)], b[free])
    return h


def passage_times(P, targets=None, **options):
    """One solve per target."""
    targets = range(len(P)) if targets is None else targets
    return np.column_stack([hitting(P, [j], **options) for j in targets])


def explorability(P, nodes):
    return passage_times(P, range(nodes))[:nodes].sum() / (nodes * (nodes - 1))


def variance(P, targets):
    h = hitting(P, targets)
    known = np.where(np.isinf(h), 0, h)
    return hitting(P, targets, 2 * known - 1) - known**2


def stationary(P):
    A = np.vstack([P.T - np.eye(len(P)), np.ones(len(P))])
    return np.linalg.lstsq(A, np.append(np.zeros(len(P)), 1), rcond=None)[0]


def exact(array):
    """Turn floats into fractions, for the cases in which floats lose their digits."""
    return np.vectorize(Fraction, otypes=[object])(array)


def solve_exactly(A, b):
    M = exact(np.column_stack([A, b])) if len(b) else np.zeros((0, 1))
    for i in range(len(b)):
        M[i] /= M[i, i]
        for other in np.flatnonzero(M[:, i]):
            if other != i:
                M[other] -= M[other, i] * M[i]
    return M[:, -1]


def exact_passage_times(W, alpha=1, S=None):
    P = transition(
        exact(W), Fraction(alpha), exact(np.ones_like(W) if S is None else S)
    )
    return passage_times(P, solve=solve_exactly)


def reduced_sums(P, targets, rewards):
    """Sum rewards up to the arrival by state reduction, in which nothing is subtracted.

    It keeps its digits at sizes where fractions are too slow. Every state must arrive.
    """
    free = np.setdiff1d(np.arange(len(P)), targets)
    Q, b = P[np.ix_(free, free)].copy(), np.array(rewards, float)[free]
    out, total = P[np.ix_(free, targets)].sum(axis=1), np.zeros(len(free))
    for k in reversed(range(len(free))):
        total[k] = out[k] + Q[k, :k].sum()
        share = Q[:k, k] / total[k]
        Q[:k, :k] += np.outer(share, Q[k, :k])
        out[:k] += share * out[k]
        b[:k] += share * b[k]
    h = np.zeros(len(P))
    for k, state in enumerate(free):
        h[state] = (b[k] + Q[k, :k] @ h[free[:k]]) / total[k]
    return h


def reduced_passage_times(P, targets):
    return np.column_stack([reduced_sums(P, [j], np.ones(len(P))) for j in targets])
