"""The costs of a derivative of G, by differences or from its columns."""

from tnx_crosswalk._linalg.costs.common import MATVEC_ENTRY_SECONDS, Cost
from tnx_crosswalk._linalg.costs.elimination import ELIMINATION_SHARE


def central_difference(inverse: Cost, points: int) -> float:
    """Return the seconds for a selected `inverse` at several `points`, and to find the step."""
    return (points + ELIMINATION_SHARE) * inverse.seconds


def differences(links: int, columns: int) -> float:
    """Return the seconds to subtract the two ends of every link, in each of `columns` vectors."""
    return 2 * links * columns * MATVEC_ENTRY_SECONDS
