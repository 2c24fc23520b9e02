"""From flags to the arguments of the library's functions."""

import ast
import inspect
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Simplex
from tnx_crosswalk.cli.main import say

_READING = (
    "format max_dim cliques weight max_simplices "
    "node_names text_ids header comments encoding"
)
_ONE_SIMPLEX = {"source", "target", "start", "u", "v"}
_SIMPLICES = {"sources", "targets"}


def load(options: Namespace) -> cw.IndexedComplex:
    """Read the complex that the flags describe."""
    reading = {name: getattr(options, name) for name in _READING.split()}
    delimiter = "\t" if options.delimiter in ("tab", r"\t") else options.delimiter
    K = cw.read_complex(options.file, delimiter=delimiter, **reading)
    return cw.largest_component(K) if options.largest_component else K


def mention_cliques(K: cw.IndexedComplex, options: Namespace) -> None:
    """Point out that an edge list fills no triangle of itself."""
    if K.dim == 1 and not options.cliques and options.max_dim != 1:
        say(
            "note: the file holds only pairs. --cliques fills its triangles and larger cliques."
        )


def shared(
    options: Namespace, function: Callable[..., Any], name: str
) -> dict[str, Any]:
    """Return the shared flags that were given, which `function` must take."""
    parameters = inspect.signature(function).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    found = {}
    for flag in ("walk", "alpha", "method"):
        if (value := getattr(options, flag)) is not None:
            if flag not in parameters and not takes_any:
                raise cw.InvalidInputError(
                    f"--{flag} does not apply to {name}. Leave it out."
                )
            found[flag] = value
    if options.seed is not None and "seed" in parameters:
        found["seed"] = options.seed
    return found


def own(
    K: cw.IndexedComplex, pairs: list[str], function: Callable[..., Any], name: str
) -> dict[str, Any]:
    """Parse an algorithm's KEY=VALUE arguments."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    named = [
        each
        for each in parameters
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]
    found: dict[str, Any] = {}
    for pair in pairs:
        key, sign, text = pair.partition("=")
        if not sign or (
            len(named) == len(parameters) and key not in [p.name for p in named]
        ):
            keys = ", ".join(each.name for each in named) or "none"
            raise cw.InvalidInputError(
                f"--param {brief(pair)} must be KEY=VALUE, with a key of {name}: {keys}."
            )
        value = _literal(text)
        if key in _ONE_SIMPLEX and not isinstance(value, dict):
            value = simplex(K, text, f"--param {key}")
        elif key in _SIMPLICES and not isinstance(value, list):
            value = [simplex(K, part, f"--param {key}") for part in text.split(";")]
        found[key] = value
    return found


def missing(function: Callable[..., Any], given: dict[str, Any]) -> list[str]:
    """List the arguments, after the complex, that `function` needs and lacks."""
    return [
        each.name
        for each in list(inspect.signature(function).parameters.values())[1:]
        if each.default is each.empty
        and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        and each.name not in given
    ]


def _literal(text: str) -> Any:
    if text in ("true", "false"):
        return text == "true"
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return text


def simplex(K: cw.IndexedComplex, text: str, flag: str) -> Simplex:
    """Find the node that `text` spells, or the simplex whose nodes it lists."""
    labels = K._cached("by text", lambda: {str(label): label for label in K.nodes})
    inner = text.strip("()[]{}")
    for parts in ([text], text.split(","), inner.split(","), inner.split()):
        names = [
            part if part in labels else part.strip(" '\"") for part in parts if part
        ]
        nodes = [labels.get(name) for name in names]
        if nodes in K:
            return K._at(K._indices([nodes]))[0]
    example = f", such as {K.nodes[0]}" if len(K) else ""
    raise cw.SimplexNotFound(
        f"{flag}: {brief(text)} is not in the complex. Name a node{example}, or a "
        "simplex as its nodes joined by commas."
    )
