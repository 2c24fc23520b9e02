"""The cost of solving for targets apart, where a shared factor would lose too many digits."""

#: Seconds per state or link, for one target.
_SPARSE_TARGET_SECONDS = 1e-7


def separate_targets(targets: int, states: int, links: int) -> float:
    """Return the seconds to solve apart for so many `targets`."""
    return targets * _SPARSE_TARGET_SECONDS * (states + links)
