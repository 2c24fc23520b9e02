"""The result of a comparison with a null model, and its statistics."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.types import Array, FloatArray
from tnx_crosswalk.classes.complex import check_pickle_version

#: Values that differ by less than this share are tied. A result is repeatable only to this
#: accuracy, so a draw that merely relabels the data may differ from it by as much.
_TIE_TOLERANCE = 1e-9

#: A value of 0 has no scale of its own, so this share of a typical sample is rounding too.
_ZERO_TOLERANCE = 1e-14

_PICKLE_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class NullComparison:
    """A measure of a complex, beside its values on draws from a null model.

    `compare_with_null` returns one.

    Attributes
    ----------
    value : float
        The measure of the data.
    mean, std : float
        The mean and the sample standard deviation of `samples`. For one draw, `std` is NaN.
    z : float
        ``(value - mean) / std``. If the draws have no spread, a warning says so, and `z` is
        infinite, or NaN if the value equals them or there is only one.
    p : float
        The one-sided p-value: (1 + the draws at least as extreme) / (1 + the draws).
    side : {"greater", "less"}
        Whether `p` counts the draws that are at least `value`, or at most `value`.
    samples : numpy.ndarray
        The measure of each draw.
    seeds : numpy.ndarray
        The seed of each draw: ``null(X, seed=int(seeds[i]))`` gives it again.
    kept : float
        The share of the data's cells that was measured. Only taking the largest component
        brings it below 1.
    samples_kept : numpy.ndarray
        That share for each draw.

    Examples
    --------
    >>> def path(K, seed):
    ...     return nx.path_graph(2 + seed % 3)
    >>> result = cw.compare_with_null(len, nx.path_graph(9), null=path, draws=19, seed=1)
    >>> result.value, result.side, result.p
    (17.0, 'greater', 0.05)
    """

    value: float
    mean: float
    std: float
    z: float
    p: float
    side: str
    samples: Array
    seeds: Array
    kept: float
    samples_kept: Array

    def __repr__(self) -> str:
        text = (
            f"value={self.value:.6g}, mean={self.mean:.6g}, std={self.std:.3g}, "
            f"z={self.z:.3g}, p={self.p:.3g}, side={self.side!r}, draws={len(self.samples)}"
        )
        least_kept = self.samples_kept.min()
        if min(self.kept, least_kept) < 1:
            text += f", kept={self.kept:.6g}, least kept of a draw={least_kept:.6g}"
        return f"NullComparison({text})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NullComparison):
            return NotImplemented
        # The statistics follow from these, and may be NaN.
        names = ("value", "side", "samples", "seeds", "kept", "samples_kept")
        return all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in names
        )

    def __getstate__(self) -> tuple[int, dict[str, object]]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return _PICKLE_VERSION, values

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_pickle_version(state[0], _PICKLE_VERSION)
        self.__dict__.update(state[1])


def statistics(value: float, samples: FloatArray, side: str) -> dict[str, Any]:
    """Return the fields `mean`, `std`, `z`, `p` and `side` of a comparison."""
    typical_size = float(np.median(np.abs(samples)))
    rounding = _TIE_TOLERANCE * abs(value) + _ZERO_TOLERANCE * typical_size
    mean = float(samples.mean())
    if side == "auto":
        side = "greater" if value >= mean - rounding else "less"

    excess = samples - value if side == "greater" else value - samples
    is_extreme = excess >= -rounding
    p = (1 + int(is_extreme.sum())) / (1 + len(samples))

    std, z = _spread_and_z(value, samples, rounding)
    return {"mean": mean, "std": std, "z": z, "p": p, "side": side}


def _spread_and_z(
    value: float, samples: FloatArray, rounding: float
) -> tuple[float, float]:
    """Return the standard deviation and the z-score, with a warning if there is no spread."""
    if len(samples) == 1:
        warn("One draw has no spread, so std and z are NaN. Take more draws.")
        return math.nan, math.nan

    mean = float(samples.mean())
    varies = np.ptp(samples) > _TIE_TOLERANCE * abs(mean)
    if varies:
        # Squares of values such as 1e-200 would leave the range of a float.
        _, exponent = math.frexp(np.abs(samples).max())
        std = math.ldexp(np.ldexp(samples, -exponent).std(ddof=1), exponent)
        return std, (value - mean) / std

    is_tied = abs(value - mean) <= rounding
    z = math.nan if is_tied else math.copysign(math.inf, value - mean)
    warn(
        f"All {len(samples):,} draws give {mean:.6g}, so z is {z}; p is still valid. The null "
        "model may keep this measure fixed, or have only one complex to draw."
    )
    return 0.0, z
