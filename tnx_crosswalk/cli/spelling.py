"""Spelling the options that a message names as flags, ready to be pasted into a shell."""

import shlex
from argparse import Action

from tnx_crosswalk._utils.messages import Message, Options
from tnx_crosswalk.cli.parser import Parser
from tnx_crosswalk.cli.quoting import joined

#: The library's keywords whose flag has another name.
_FLAG_NAMES = {"sources": "source", "targets": "target", "k": "communities"}

#: Flags for which the library has no keyword. In its messages these are plain words.
_PLAIN_WORDS = {"attribute"}


class Spelling:
    """How one command takes each of the library's options.

    Attributes
    ----------
    parameters : set of str
        The options that go through ``--param``. They are the running algorithm's own, and
        hide a flag of the same name: to `diffuse`, ``time`` is not the flag ``--time``.
    """

    def __init__(self, parser: Parser, command: str) -> None:
        self._commands = parser.commands
        self._flags = parser.commands[command].flags
        self.parameters: set[str] = set()

    def __call__(self, message: str) -> str:
        """Return a message with flags for its options. All other text stays as it is."""
        return Message(message).spelled(self._spell_options)

    def _spell_options(self, options: Options) -> str:
        words = []
        for name, value in options.values.items():
            word = self._spell_option(name, value)
            if word is None:
                return _without_flag(options)
            words.append(word)
        return " ".join(words)

    def _spell_option(self, name: str, value: object) -> str | None:
        """Return how the command line takes an option; None if it does not."""
        if name in self.parameters:
            return _as_param(name, value)

        if name in _PLAIN_WORDS:
            return None

        name = _FLAG_NAMES.get(name, name)
        if value is False and f"no_{name}" in self._flags:
            return _as_flag(self._flags[f"no_{name}"], True)
        if name in self._flags:
            return _as_flag(self._flags[name], value)

        # A switch of one other command stands for that command, as --estimate does.
        owners = [key for key, other in self._commands.items() if name in other.flags]
        if len(owners) == 1 and value is True:
            flag = _as_flag(self._commands[owners[0]].flags[name], value)
            return f"'{owners[0]} {flag}'"
        return None


def _without_flag(options: Options) -> str:
    if options.is_advice:
        return f"{options.text} (in Python)"
    return options.text


def _as_param(name: str, value: object) -> str:
    if value is ...:
        return f"--param {name}"
    return "--param " + shlex.quote(f"{name}={value}")


def _as_flag(action: Action, value: object) -> str:
    flag = next(each for each in action.option_strings if each.startswith("--"))
    if value is ...:
        return flag

    is_switch = action.nargs == 0
    may_stand_alone = is_switch or action.nargs == "?"
    if may_stand_alone and value is action.const:
        return flag
    if is_switch or value is None:
        return f"no {flag}"

    text = _as_text(value)
    # argparse would take a separate word that starts with a dash for another flag.
    separator = "=" if text.startswith("-") else " "
    return flag + separator + shlex.quote(text)


def _as_text(value: object) -> str:
    if isinstance(value, list | tuple):
        return joined(value)
    return "tab" if value == "\t" else str(value)
