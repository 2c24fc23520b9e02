"""From flags to the arguments of the library's functions."""

import ast
import inspect
import re
import shlex
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.types import Simplex, WalkLike
from tnx_crosswalk.cli.messages import say, split, unquoted
from tnx_crosswalk.operators.families import FAMILIES
from tnx_crosswalk.readwrite.read import open_source
from tnx_crosswalk.tables.origin import Report

_READING = (
    "format max_dim cliques weight max_simplices "
    "node_names text_ids header comments columns group time split member close"
)
_ONE_SIMPLEX = {"source", "target", "start", "u", "v"}
_SIMPLICES = {"sources", "targets", "starts", "states"}


def load(options: Namespace) -> cw.IndexedComplex:
    """Read the complex that the flags describe, and leave how as ``options.report``."""
    K = cw.read_complex(**_reading(options, "path"))
    options.pairs_only = _has_only_pairs(K, options)
    return cw.largest_component(K) if options.largest_component else K


def load_windows(options: Namespace) -> Iterator[tuple[Any, cw.IndexedComplex]]:
    """Do as `load` for each window of time."""
    window, step = (text and _literal(text) for text in (options.window, options.step))
    found = cw.snapshots(**_reading(options, "source"), window=window, step=step)
    options.pairs_only = False
    keep = cw.largest_component if options.largest_component else cw.as_complex
    return ((start, keep(K)) for start, K in found)


def _reading(options: Namespace, key: str) -> dict[str, Any]:
    reading = {name: getattr(options, name) for name in _READING.split()}
    reading["delimiter"] = (
        "\t" if options.delimiter in ("tab", r"\t") else options.delimiter
    )
    reading[key] = source = open_source(options.file, options.encoding)
    options.report = source.report
    return reading


def _has_only_pairs(K: cw.IndexedComplex, options: Namespace) -> bool:
    """Tell whether --cliques could fill something that the file does not list."""
    return (
        (K.dim, K.kind) == (1, "simplicial")
        and not options.cliques
        and options.max_dim != 1
    )


def mention_what_is_unused(options: Namespace) -> None:
    """Point out the weights that were left, and that an edge list fills no triangle."""
    report: Report | None = getattr(options, "report", None)
    if report is None:
        return
    if report.unused_weight is not None:
        fate = "dropped" if options.command == "convert" else "not used"
        flag = f"--weight {shlex.quote(str(report.unused_weight))}"
        say(f"note: the file's weights were {fate}. {flag} takes them.")
    if options.pairs_only:
        say(
            "note: the file holds only pairs. --cliques fills its triangles and larger cliques."
        )


def _named_parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """List the parameters after the complex, without * and **."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    return [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]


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
            found[flag] = walk(value) if flag == "walk" else value
    if options.seed is not None and "seed" in parameters:
        found["seed"] = options.seed
    return found


def walk(text: str) -> WalkLike:
    """Return a walk's name, or make one from a family's name and its parameters."""
    found = re.fullmatch(r"(\w+?)(?:_walk)?(?:[:(](.*?)\)?)?", text.strip())
    if not found or found[1] not in FAMILIES or text in cw.list_walks():
        return text
    family = FAMILIES[found[1]]
    keys = list(inspect.signature(family).parameters)
    pairs = [part.strip().rpartition("=") for part in re.split("[,:]", found[2] or "")]
    given = {
        key.strip() or default: _literal(value.strip())
        for (key, _, value), default in zip(pairs, keys, strict=False)
        if value
    }
    if len(pairs) != len(keys) or given.keys() != set(keys):
        raise cw.InvalidInputError(
            f"--walk {text}: write {spelling(found[1])}, with numbers for the capitals."
        )
    return family(**given)


def spelling(family: str) -> str:
    """Return how --walk takes a family of walks."""
    return (
        f"{family}:{','.join(inspect.signature(FAMILIES[family]).parameters).upper()}"
    )


def among(K: cw.IndexedComplex, text: str, flag: str) -> Any:
    """Parse a rank, or simplices joined by semicolons."""
    if isinstance(value := _literal(text), int | list):
        return value
    return [simplex(K, part, flag) for part in split(text, ";")]


def own(
    K: cw.IndexedComplex, pairs: list[str], function: Callable[..., Any], name: str
) -> dict[str, Any]:
    """Parse an algorithm's KEY=VALUE arguments."""
    named = _named_parameters(function)
    closed = len(named) == len(inspect.signature(function).parameters) - 1
    found: dict[str, Any] = {}
    for pair in pairs:
        key, sign, text = pair.partition("=")
        if not sign or (closed and key not in [p.name for p in named]):
            keys = ", ".join(each.name for each in named) or "none"
            raise cw.InvalidInputError(
                f"--param {brief(pair)} must be KEY=VALUE, with a key of {name}: {keys}."
            )
        value = _literal(text)
        if key in _ONE_SIMPLEX and not isinstance(value, dict):
            value = simplex(K, text, f"--param {key}")
        elif key == "among":
            value = among(K, text, "--param among")
        elif key == "walk":
            value = walk(text)
        elif key in _SIMPLICES and not isinstance(value, list):
            value = [simplex(K, part, f"--param {key}") for part in split(text, ";")]
        found[key] = value
    return found


def missing(function: Callable[..., Any], given: dict[str, Any]) -> list[str]:
    """List the arguments, after the complex, that `function` needs and lacks."""
    return [
        each.name
        for each in _named_parameters(function)
        if each.default is each.empty and each.name not in given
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
    labels = K.cached("by text", lambda: {str(label): label for label in K.nodes})
    inner = text.strip("()[]{}")
    for parts in (split(text), [text], split(inner), inner.split()):
        names = [unquoted(part) if unquoted(part) in labels else part for part in parts]
        nodes = [labels.get(name, labels.get(name.strip(" '\""))) for name in names]
        if nodes in K:
            if len(nodes) > 1 and text in labels:
                say(
                    f"warning: {flag} {text} is taken for a simplex. The node is '\"{text}\"'."
                )
            return K.cells_at(K.positions([nodes]))[0]
    example = f", such as {K.nodes[0]}" if len(K) else ""
    raise cw.SimplexNotFound(
        f"{flag}: {brief(text)} is not in the complex. Name a node{example}, or a "
        "simplex as its nodes joined by commas. Put double quotes around a label with a comma."
    )
