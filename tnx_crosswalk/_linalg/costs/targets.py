"""The cost of solving for targets apart, where a shared factor would lose too many digits."""

#: Seconds per state or link, for one target.
_SPARSE_TARGET_SECONDS = 1e-7
#: Seconds per n³ for one target, if the matrix of n states is dense.
_DENSE_TARGET_SECONDS = 1e-11


def separate_targets(targets: int, states: int, links: int, is_dense: bool) -> float:
    """Return the seconds to solve apart for so many `targets`."""
    if is_dense:
        return targets * _DENSE_TARGET_SECONDS * states**3
    return targets * _SPARSE_TARGET_SECONDS * (states + links)
