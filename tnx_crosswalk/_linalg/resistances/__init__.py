"""The effective resistances of all links, from a factor and without cancellation.

The formula R_ij = G_ii + G_jj − 2 G_ij loses its digits where i and j are much nearer to each
other than to the ground. That holds on most links of a long cycle, and on every strong link
behind a weak one. So Takahashi's recurrence for G is rewritten here for R itself.

Count the ground as one more state. When state j is eliminated, it has the pivot d, and sends
the share v_p of its conductance to each later state p. These shares sum to 1. Given the
resistances among the later states,

    R_jq = 1/d + Y_q − ½ Σ_p v_p Y_p,    where Y_q = Σ_p v_p R_pq.                  (1)

To see this, read G as the covariance of Gaussian potentials x. Then R_jq is the variance of
x_j − x_q, and x_j is Σ_p v_p x_p plus independent noise of variance 1/d.

Little cancels in (1), whatever the weights. R_jp is at most 1 / (d v_p), and R_jq is at least
1/d. So by the triangle inequality, Y_q exceeds R_jq by no more than a factor of one plus the
number of neighbours, and usually by about 2.

- `routes` is the entry point. It applies (1) to the dense engine and to star–mesh transforms.
- `cholesky` applies it to the sparse factor, with `column_kernel` and `block_kernel`.
"""
