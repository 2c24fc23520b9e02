"""The mathematics of Markov chains, on arrays.

Nothing here knows labels or factorisations. Most questions reduce to the inverse G of a
grounded Laplacian, which `_linalg` supplies. Read `chain` first, and then `formula`.

All modules share this notation.

=========  ==========================================================================
W, w, D    the symmetric link weights, the degrees w = W1, and D = diag(w)
M          D⁻¹W, the transition matrix of the walk without jumps
α          the probability that a step follows a link, and is not a jump
J, v       the transition matrix of the jumps, and its common row if all are equal
P, π       the transition matrix αM + (1 − α)J, and its stationary distribution
T_ij       the mean first-passage time from i to j, with T_jj = 0
⟨T⟩        the mean of T_ij over ordered pairs of distinct states, chosen as `among`
G          the inverse of D − αW (or of I − P) without the rows and columns of some
           states, the *grounds*. It is padded with zeros there.
e_j, 1     the unit vector of state j, and the vector of ones
=========  ==========================================================================

A *jump* is a teleportation. A state is *isolated* if its degree is 0, and else *linked*.
An isolated state always jumps if α < 1, and stays put if α = 1. The *magnitude* of a
result is the sum of the absolute values of its terms. If it is 10ᵏ times the result,
then k digits have been lost to cancellation.
"""
