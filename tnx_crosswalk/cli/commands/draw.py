"""The command ``draw``."""

import math
from argparse import Namespace
from collections.abc import Callable
from typing import Any, cast

import numpy as np
import scipy.sparse as sp

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk.classes.values import is_labelled
from tnx_crosswalk.cli.arguments import CHAIN_FLAGS, Request, request_of_score
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.commands.communities import partition_arguments
from tnx_crosswalk.cli.forecast import may_colour_cells
from tnx_crosswalk.cli.pictures import axes_for, check_picture, is_page, save_picture
from tnx_crosswalk.cli.reading import load
from tnx_crosswalk.cli.styling import labels_of, node_size_of, style_of
from tnx_crosswalk.drawing.layout import require_drawable
from tnx_crosswalk.tabulation.labels import LabelledResult, label_result

#: The flags that only a score can use.
_SCORE_FLAGS = ("dim", "param", "source", "target")


def draw(call: Call) -> None:
    """Draw the complex to a file."""
    options = call.options
    check_picture(options.picture)
    style = style_of(options)
    _check_turn(options)
    colours_of = _colouring(call)
    if options.output != "table":
        warn("--output has no effect, since draw prints no result.")

    K = load(call)
    require_drawable(K)
    style["labels"] = labels_of(K, options.labels)
    style["node_size"] = node_size_of(K, options.node_size)
    colours = colours_of(K)
    # Communities come as a list, and their legend has its own title.
    if options.by is not None and not isinstance(colours, list):
        style["label"] = options.by.replace("_", " ")

    if is_page(options.picture):
        cw.draw_interactive(K, colours, path=options.picture, **style)
    else:
        save_picture(
            options.picture,
            lambda ax: _turn(
                cw.draw_complex(K, colours, ax=axes_for(K, ax), **style), options.turn
            ),
        )


def _check_turn(options: Namespace) -> None:
    if options.turn is None:
        return
    if not math.isfinite(options.turn):
        raise cw.InvalidInputError("--turn must be a finite number of degrees.")
    if is_page(options.picture):
        warn("--turn has no effect on a page. Drag the mesh there to turn it.")


def _turn(ax: Any, degrees: float | None) -> None:
    """Turn a picture in space about its upright axis, which is y."""
    if degrees is None:
        return
    if ax.name == "3d":
        ax.view_init(ax.elev, ax.azim + degrees, vertical_axis="y")
    else:
        warn("--turn has no effect, since the nodes do not have three coordinates.")


def _colouring(call: Call) -> Callable[[cw.IndexedComplex], Any]:
    """Check the flags of the colouring, and return what computes it for a complex."""
    options = call.options
    if options.by is not None:
        request = request_of_score(call, reserved=())
        is_drawable = may_colour_cells(request.declaration)
        if not is_drawable and not _has_row_for_each_source(request):
            raise _not_drawable(request)
        return lambda K: _result(K, request, options.dim)

    for flag in _SCORE_FLAGS:
        if getattr(options, flag) not in (None, []):
            raise cw.InvalidInputError(
                f"--{flag} goes with --by. Pass both, or neither."
            )

    if options.communities is not None:
        arguments = partition_arguments(options, "--communities")
        return lambda K: cw.spectral_communities(K, options.communities, **arguments)

    for flag in CHAIN_FLAGS:
        if getattr(options, flag) is not None:
            raise cw.InvalidInputError(
                f"--{flag} does not apply to a picture without --by or --communities. "
                "Leave it out."
            )
    return lambda K: options.attribute


def _result(K: cw.IndexedComplex, request: Request, dim: int | None) -> object:
    """Run the algorithm of --by, and return its scores or its communities."""
    arguments = request.arguments(K)
    result = cw.run(request.name, K, **arguments)
    labelled = label_result(K, request.name, result, arguments)
    if labelled.kind == "communities":
        if dim is not None:
            raise cw.InvalidInputError(
                f"--dim goes with scores, and {request.name} gives communities. Leave it out."
            )
        return list(labelled.result)

    scores = dict(labelled.result) if labelled.kind == "ranking" else result
    if labelled.kind == "array":
        scores = _only_row(labelled, request)
    has_score_for_each_class = labelled.kind == "classes"
    if has_score_for_each_class or not is_labelled(scores):
        raise _not_drawable(request)
    if isinstance(scores, cw.Scores) and scores.complex is K and dim is None:
        return scores

    scores = dict(cw.ranking(K, by=scores, dim=dim))
    if dim is not None and len(K) and not scores:
        raise cw.InvalidInputError(
            f"No cell of dimension {dim} has a score. Change --dim or --walk."
        )
    return scores


def _has_row_for_each_source(request: Request) -> bool:
    """Tell whether the result is a matrix from cells that the user names to all states."""
    declaration = request.declaration
    axes = cast(tuple[cw.Axis, ...], declaration.axes or ())
    if len(axes) != 2 or declaration.returns == "positions":
        return False
    rows, columns = axes
    are_cells = {rows.over, columns.over} <= {"states", "nodes"}
    return are_cells and rows.argument == "sources" and columns.argument is None


def _only_row(labelled: LabelledResult, request: Request) -> dict[Any, float]:
    """Return the score of each cell, from a matrix that has a row for each source."""
    if not _has_row_for_each_source(request):
        raise _not_drawable(request)
    sources, cells = labelled.axes
    if len(sources.labels) != 1:
        raise cw.InvalidInputError(
            f"--by {request.name} gives scores for each of {len(sources.labels):,} sources, "
            "and a picture shows those of one. Pass a single --source."
        )
    matrix = labelled.result
    row = np.ravel(matrix.toarray() if sp.issparse(matrix) else matrix)
    return dict(zip(cells.labels, row.tolist(), strict=True))


def _not_drawable(request: Request) -> cw.InvalidInputError:
    name = request.name
    other_way = f"print the result with 'run {name}'"
    if request.declaration.returns == "path":
        other_way = f"draw the path with 'run {name} --plot FILE'"
    return cw.InvalidInputError(
        f"--by {name} cannot be drawn: its result is not scores or communities of cells. "
        f"Name a score, such as --by pagerank, or {other_way}."
    )
