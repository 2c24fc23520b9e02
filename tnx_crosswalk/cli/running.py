"""Running the algorithm of ``run`` on one complex."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk.cli.arguments import Request
from tnx_crosswalk.tabulation.labels import (
    DEFAULT_LIMIT,
    LabelledResult,
    label_ranking,
    label_result,
)


def labelled_result(
    K: cw.IndexedComplex, request: Request, options: Namespace
) -> LabelledResult:
    """Run the algorithm, apply --top and --ascending to its result, and label that."""
    result, arguments = whole_result(K, request, options)
    return shown_part(K, request, options, result, arguments)


def whole_result(
    K: cw.IndexedComplex, request: Request, options: Namespace
) -> tuple[Any, dict[str, Any]]:
    """Run the algorithm, and return its result with the arguments that it got."""
    arguments = request.arguments(K)
    if options.ascending and request.has_parameter("ascending"):
        arguments["ascending"] = True
    return cw.run(request.name, K, **arguments), arguments


def shown_part(
    K: cw.IndexedComplex,
    request: Request,
    options: Namespace,
    result: Any,
    arguments: dict[str, Any],
) -> LabelledResult:
    """Apply --top and --ascending to a result, and label that."""
    name = request.name
    top = options.top
    sorts_itself = request.has_parameter("ascending")
    if isinstance(result, cw.Scores) and (top is not None or options.ascending):
        return label_ranking(result.top(top, ascending=options.ascending))
    if options.ascending and not sorts_itself:
        warn(f"--ascending has no effect, since {name} does not score each cell once.")

    if top is None:
        return label_result(K, name, result, arguments, DEFAULT_LIMIT)
    if isinstance(result, list) and not request.declaration.axes:
        result = result[:top]
    elif not isinstance(result, Iterator):
        warn(f"--top has no effect, since {name} gives neither a ranking nor a walk.")
    return label_result(K, name, result, arguments, top)
