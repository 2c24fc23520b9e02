"""From flags and KEY=VALUE words to the arguments of an algorithm."""

import inspect
from argparse import Namespace
from collections.abc import Callable, Collection
from typing import Any

import tnx_crosswalk as cw
from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.messages import message_of
from tnx_crosswalk._utils.types import WalkLike
from tnx_crosswalk.calling import aliases_of, declaration_of
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.cells import parse_cell, parse_cells, parse_rank_or_cells
from tnx_crosswalk.cli.values import literal
from tnx_crosswalk.operators.spelling import is_registered, parse_walk

#: The flags that define the chain and its solver.
CHAIN_FLAGS = ("walk", "alpha", "method")

#: The flags that name cells.
_CELL_FLAGS = ("source", "target")

#: The arguments for which every command that runs an algorithm has a flag of its own.
_ARGUMENTS_WITH_FLAGS = (*CHAIN_FLAGS, "seed", "weight")

#: What `ranking` keeps for itself, and so cannot hand to the score.
_RANKING_ARGUMENTS = ("by", "top", "dim", "ascending")

_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def chain_arguments(
    options: Namespace, function: Callable[..., object], subject: str
) -> dict[str, Any]:
    """Return the chain's flags that were given, which `function` must take, and the seed.

    `subject` is what a message calls the function.
    """
    parameters = inspect.signature(function).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())

    arguments = {}
    for flag in CHAIN_FLAGS:
        value = getattr(options, flag)
        if value is None:
            continue
        if flag not in parameters and not takes_any:
            raise cw.InvalidInputError(
                f"--{flag} does not apply to {subject}. Leave it out."
            )
        arguments[flag] = _walk(value) if flag == "walk" else value

    # One seed may serve a whole script, so it is no mistake where nothing is random.
    if options.seed is not None and "seed" in parameters:
        arguments["seed"] = options.seed
    return arguments


def _walk(text: str) -> WalkLike:
    """Check a walk before the file is read. A registered one stays a name."""
    walk = parse_walk(text)
    return text if is_registered(text) else walk


class Request:
    """An algorithm with the arguments that the command line gives it.

    All that needs no complex is checked at once, before the file is read. Cells stay text
    until `arguments` looks them up.

    Parameters
    ----------
    call : Call
        A call of a command that has --param, --source and --target.
    name : str
        The algorithm's name.
    subject : str
        What a message calls the algorithm.
    reserved : collection of str
        The keys that --param must not have, since the command uses them itself.
    """

    def __init__(
        self, call: Call, name: str, subject: str, reserved: Collection[str] = ()
    ) -> None:
        function = cw.get_algorithm(name)
        self.name = name
        self.declaration = declaration_of(function)
        self._spelling = call.spell
        self._subject = subject
        self._reserved = reserved
        self._aliases = aliases_of(self.declaration)
        after_the_complex = list(inspect.signature(function).parameters.values())[1:]
        self._parameters = {
            each.name: each for each in after_the_complex if each.kind not in _VARIADIC
        }

        # Each argument is in one of these three, under its name in the signature.
        self._values = chain_arguments(call.options, function, subject)
        self._cells_by_param: dict[str, str] = {}
        self._cells_by_flag: dict[str, tuple[str, list[str]]] = {}

        for flag in _CELL_FLAGS:
            texts = getattr(call.options, flag)
            if texts:
                self._add_cell_flag(flag, texts)
        for pair in call.options.param:
            self._add_param(pair)
        self._check_complete()

    def has_parameter(self, name: str) -> bool:
        """Tell whether the algorithm's signature has this name."""
        return name in self._parameters

    def arguments(self, K: cw.IndexedComplex) -> dict[str, Any]:
        """Return the keywords with which to run the algorithm on `K`."""
        # The file has been read, so from here on a message is about the algorithm.
        self._spelling.parameters = {
            name for name in self._parameters if not self._has_flag(name)
        }

        arguments = dict(self._values)
        for key, text in self._cells_by_param.items():
            arguments[key] = self._parse_cells(K, key, text)
        for key, (flag, texts) in self._cells_by_flag.items():
            cells = [parse_cell(K, text, f"--{flag}") for text in texts]
            arguments[key] = cells[0] if self._takes_one_cell(key) else cells
        return arguments

    def _own_name(self, key: str) -> str:
        return self._aliases.get(key, key)

    def _takes(self, key: str) -> bool:
        return key in self._parameters or self.declaration.takes_any_keyword

    def _takes_one_cell(self, key: str) -> bool:
        return self.declaration.cells[key] == "one"

    def _cell_flag(self, key: str) -> str | None:
        """Return "source" or "target" if that flag gives the argument `key`."""
        if key not in self.declaration.cells:
            return None
        return next((flag for flag in _CELL_FLAGS if self._own_name(flag) == key), None)

    def _has_flag(self, key: str) -> bool:
        return key in _ARGUMENTS_WITH_FLAGS or key in self._reserved

    def _add_cell_flag(self, flag: str, texts: list[str]) -> None:
        key = self._own_name(flag)
        if key not in self.declaration.cells:
            raise cw.InvalidInputError(
                f"--{flag} does not apply to {self._subject}. Leave it out."
            )
        if len(texts) > 1 and self._takes_one_cell(key):
            raise cw.InvalidInputError(
                f"{self._subject} takes one --{flag}, not {len(texts)}. Write a simplex as "
                "its nodes joined by commas."
            )
        self._cells_by_flag[key] = (flag, texts)

    def _add_param(self, pair: str) -> None:
        written_key, equals_sign, text = pair.partition("=")
        key = self._own_name(written_key)
        if not equals_sign or not self._takes(key):
            keys = ", ".join(self._parameters) or "none"
            raise cw.InvalidInputError(
                f"--param {brief(pair)} must be KEY=VALUE, with a key of {self.name}: {keys}."
            )
        if key in self._reserved:
            raise cw.InvalidInputError(
                f"--param {key} cannot be passed to {self._subject}, since the ranking has a "
                f"{key} of its own. Use 'run {self.name}'."
            )

        for given in (self._values, self._cells_by_param, self._cells_by_flag):
            if key in given:
                warn(f"{key} is given twice, and only --param {pair} counts.")
                del given[key]

        if key in self.declaration.cells:
            self._cells_by_param[key] = text
        else:
            self._values[key] = _walk(text) if key == "walk" else literal(text)

    def _check_complete(self) -> None:
        given = {*self._values, *self._cells_by_param, *self._cells_by_flag}
        for key, parameter in self._parameters.items():
            if key in given or parameter.default is not parameter.empty:
                continue
            remedy = f"--param {key}=VALUE"
            flag = self._cell_flag(key)
            if flag is not None:
                remedy = f"--{flag} CELL, or {remedy}"
            raise cw.InvalidInputError(f"{self._subject} needs {remedy}.")

    def _parse_cells(self, K: cw.IndexedComplex, key: str, text: str) -> object:
        """Parse an argument that names cells. Weights, or a Python list, pass as they are."""
        kind = self.declaration.cells[key]
        flag = f"--param {key}"
        if kind == "rank or several":
            return parse_rank_or_cells(K, text, flag)

        value = literal(text)
        if kind == "one":
            return value if isinstance(value, dict) else parse_cell(K, text, flag)
        return value if isinstance(value, list) else parse_cells(K, text, flag)


def request_of_score(
    call: Call, reserved: Collection[str] = _RANKING_ARGUMENTS
) -> Request:
    """Return the request for the score that --by names."""
    name = call.options.by
    try:
        cw.get_algorithm(name)
    except cw.InvalidInputError as error:
        raise cw.InvalidInputError("--by: " + message_of(error)) from None
    return Request(call, name, f"--by {name}", reserved)
