"""Measuring the data, and making and measuring one draw."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tnx_crosswalk._utils.checks import as_float, brief, is_number, warn
from tnx_crosswalk._utils.messages import Message, advise, message_of
from tnx_crosswalk._utils.types import ComplexLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.algorithms.components import largest_component
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import (
    DisconnectedError,
    InvalidInputError,
    SimplexNotFound,
)
from tnx_crosswalk.operators.walks import skeleton_of
from tnx_crosswalk.sweeps.reports import collecting_warnings


@dataclass(frozen=True)
class Measure:
    """A function with its arguments, which is applied to the data and the draws alike.

    Attributes
    ----------
    function : callable
        Takes a complex, and then `params` as keywords.
    params : mapping
        Its arguments.
    on_largest_component : bool
        Whether it gets only the largest component.
    """

    function: Callable[..., object]
    params: Mapping[str, object]
    on_largest_component: bool

    @property
    def needs_links(self) -> bool:
        """Whether this is an algorithm on the whole complex, whose walker does not teleport.

        Its value on a complex in pieces, such as a spectral gap of 0, then tells little else.
        """
        is_algorithm = hasattr(self.function, "declaration")
        teleports = self.params.get("alpha", 1) != 1
        return is_algorithm and not teleports and not self.on_largest_component

    def of(self, K: IndexedComplex, seed: int) -> tuple[float, float]:
        """Return the measure of `K`, and the share of its cells that was measured."""
        part = largest_component(K) if self.on_largest_component else K
        params = dict(self.params)
        if self._needs_seed():
            params["seed"] = seed

        try:
            result = self.function(part, **params)
        except DisconnectedError as error:
            # A walk may be split where the complex is not. Its own advice is then better.
            if _is_connected(part):
                raise
            raise _fallen_apart(part, "is not defined") from error

        number = self._as_number(result)
        if not math.isfinite(number):
            if not _is_connected(part):
                raise _fallen_apart(part, f"is {number}")
            raise InvalidInputError(
                f"The measure is {number}, which leaves no mean or spread. Use a measure "
                "that is finite on the data and on every draw."
            )
        return number, 1.0 if part is K else len(part) / len(K)

    def _needs_seed(self) -> bool:
        """Tell whether the function takes a seed that the user has not fixed."""
        is_partial = isinstance(self.function, functools.partial)
        bound = getattr(self.function, "keywords", {}) if is_partial else {}
        if "seed" in self.params or "seed" in bound:
            return False
        try:
            return "seed" in inspect.signature(self.function).parameters
        except ValueError:
            # Some functions that are written in C have no signature.
            return False

    def _as_number(self, result: object) -> float:
        # An estimate or a structural gain counts by its value.
        is_record = dataclasses.is_dataclass(result)
        number = getattr(result, "value", None) if is_record else result
        if not is_number(number):
            name = getattr(self.function, "__name__", "The measure")
            raise InvalidInputError(
                f"{name} returns {type(result).__name__}, and a comparison needs one real "
                "number. Choose another measure. In Python, the measure may be a function that "
                "takes a number from this result."
            )
        return as_float(number)


@dataclass(frozen=True)
class Draw:
    """The task of a sweep that draws from the `null` model of `K`, and measures the draw."""

    K: IndexedComplex
    null: Callable[..., ComplexLike]
    measure: Measure

    def __call__(self, seed: int) -> dict[str, object]:
        """Return the value, the share that was kept, and the warnings."""
        # The measure's random numbers must not be those that made the draw.
        [child] = np.random.SeedSequence(seed).spawn(1)
        measure_seed = int(child.generate_state(1)[0])

        with collecting_warnings() as reports:
            drawn = self.null(self.K, seed=seed)
            if drawn is None:
                raise InvalidInputError(
                    f"The null model {brief(self.null)} returns None. Return the draw."
                )
            draw = as_complex(drawn)
            _check_comparable(self.K, draw)
            if draw is not drawn and draw.dim > self.K.dim:
                _warn_of_higher_cells(self.K, draw)
            value, kept = self._measure(draw, measure_seed)
        return {"value": value, "kept": kept, "warnings": reports}

    def _measure(self, draw: IndexedComplex, seed: int) -> tuple[float, float]:
        try:
            result = self.measure.of(draw, seed)
        except SimplexNotFound as error:
            raise InvalidInputError(
                message_of(error)
                + " A draw has other cells than the data, and its largest "
                "component may lack some nodes. Name only nodes that every draw has."
            ) from error

        if (
            self.measure.needs_links
            and _is_connected(self.K)
            and not _is_connected(draw)
        ):
            warn(
                "The data is connected, but some draws fall apart, and were measured whole. Pass "
                + advise(largest_component=True)
                + " to measure the largest component of each."
            )
        return result


def _warn_of_higher_cells(K: IndexedComplex, draw: IndexedComplex) -> None:
    """Warn that converting a draw made cells that the data may have been cut to lack."""
    warn(
        f"A draw was converted to a complex of dimension {draw.dim}, and the data has dimension "
        f"{K.dim}. The cliques of a graph are filled, for one. To cut the draws as well, let the "
        "null model return "
        + advise(f"as_complex(draw, max_dim={K.dim})", max_dim=K.dim)
        + ". "
        "To keep them, let it return as_complex(draw)."
    )


def _is_connected(K: IndexedComplex) -> bool:
    return skeleton_of(K).n_components <= 1


def _fallen_apart(K: IndexedComplex, outcome: str) -> DisconnectedError:
    return DisconnectedError(
        f"It falls into {skeleton_of(K).n_components:,} components, and the measure "
        f"{outcome}. Pass "
        + advise(largest_component=True)
        + " to measure the largest component of the data and of each draw."
    )


def _check_comparable(K: IndexedComplex, draw: IndexedComplex) -> None:
    """Refuse a draw that would differ from the data for a reason other than its cells."""
    if draw.kind != K.kind:
        raise InvalidInputError(
            f"It is of the kind {draw.kind!r}, and the data of the kind {K.kind!r}. Let the "
            "null model return the same kind, as as_complex(rows, close=False) does for a "
            "hypergraph."
        )
    if K.weights is not None and draw.weights is None:
        unweighted = "as_complex(X).with_weights(None) and no weight in params"
        raise _lost("weights", advise(unweighted, weight=None))
    if K.memberships is not None and draw.memberships is None:
        raise _lost(
            "weights of memberships",
            advise("as_complex(X, membership=False)", membership=False),
        )


def _lost(what: str, option: Message) -> InvalidInputError:
    return InvalidInputError(
        f"The data has {what} and the draw has none, so they would differ for that reason "
        "alone. Compare the data without them, by passing "
        + option
        + ", or in Python use a null model that assigns them."
    )
