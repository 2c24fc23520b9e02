"""Reading the complex that the flags describe."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import tnx_crosswalk as cw
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.values import literal
from tnx_crosswalk.readwrite.read import open_source
from tnx_crosswalk.tables.origin import Report

#: The flags that `read_complex` and `snapshots` take under the same names.
_READING_FLAGS = (
    "format",
    "max_dim",
    "cliques",
    "weight",
    "membership",
    "max_simplices",
    "node_names",
    "text_ids",
    "header",
    "delimiter",
    "comments",
    "columns",
    "group",
    "time",
    "date_format",
    "split",
    "member",
    "close",
)


def load(call: Call) -> cw.IndexedComplex:
    """Read the complex."""
    return load_with_report(call)[0]


def load_with_report(call: Call) -> tuple[cw.IndexedComplex, Report]:
    """Read the complex, and return it with the account of how its file was read."""
    options = call.options
    source = open_source(options.file, options.encoding)
    K = cw.read_complex(source, **_reading_options(options))

    _note_unused_weights(call, source.report)
    has_only_pairs = K.dim == 1 and K.kind == "simplicial"
    if has_only_pairs and not options.cliques and options.max_dim != 1:
        call.notes.append(
            "the file holds only pairs. --cliques fills its triangles and larger cliques."
        )
    return _kept_part(K, options), source.report


def load_windows(call: Call) -> Iterator[tuple[object, cw.IndexedComplex]]:
    """Read the file now, and return the start and the complex of each window in turn."""
    options = call.options
    source = open_source(options.file, options.encoding)
    keywords = _reading_options(options)
    for name in ("window", "step", "origin"):
        text = getattr(options, name)
        if text is not None:
            keywords[name] = literal(text)
    windows = cw.snapshots(source, until=options.until, **keywords)

    _note_unused_weights(call, source.report)
    return ((start, _kept_part(K, options)) for start, K in windows)


def _reading_options(options: Namespace) -> dict[str, Any]:
    keywords = {name: getattr(options, name) for name in _READING_FLAGS}
    if options.no_membership:
        keywords["membership"] = False
    return keywords


def _kept_part(K: cw.IndexedComplex, options: Namespace) -> cw.IndexedComplex:
    return cw.largest_component(K) if options.largest_component else K


def _note_unused_weights(call: Call, report: Report) -> None:
    if report.unused_weight is None:
        return
    fate = "dropped" if call.options.command == "convert" else "not used"
    call.notes.append(
        f"the file's weights were {fate}. "
        + advise(weight=report.unused_weight)
        + " takes them."
    )
