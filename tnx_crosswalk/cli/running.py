"""Running the algorithm of ``run`` on one complex."""

from argparse import Namespace
from collections.abc import Iterator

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
    name = request.name
    top = options.top
    arguments = request.arguments(K)
    sorts_itself = request.has_parameter("ascending")
    if options.ascending and sorts_itself:
        arguments["ascending"] = True
    result = cw.run(name, K, **arguments)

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
