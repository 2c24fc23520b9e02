"""The public interface as data. To record additions: python -m tests.promises.interface"""

import argparse
import dataclasses
import inspect
import json
from pathlib import Path

import tnx_crosswalk as cw
from tnx_crosswalk import _nx_info, nx_backend
from tnx_crosswalk.cli.parser import build_parser
from tnx_crosswalk.tables.request import LAYOUTS

SNAPSHOT = Path(__file__).with_name("interface.json")


def spelled(default):
    """Name a function, whose repr holds an address that changes from run to run."""
    return default.__name__ if inspect.isfunction(default) else repr(default)


def parameters(function):
    """Describe each parameter by its place, or by being a keyword, and its default."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        how = "keyword" if each.kind >= each.KEYWORD_ONLY else f"place {place}"
        variadic = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        default = "optional" if variadic else f"default {spelled(each.default)}"
        required = each.default is each.empty and not variadic
        yield f"{each.name}: {how}, {'required' if required else default}"


def flags(parser):
    """Describe each argument of a command, and each of its choices."""
    place = 0
    for action in parser._actions:
        if not action.option_strings:
            place += 1
        for name in action.option_strings or [f"{action.dest} at {place}"]:
            need = "required" if action.required else f"default {action.default!r}"
            yield f"{name}: {'switch' if action.nargs == 0 else 'value'}, {need}"
            yield from (f"{name}={choice}" for choice in action.choices or ())


def describe_class(name, cls):
    """Yield the facts about a class, and about each of its public members."""
    facts = [f"is a {base.__name__}" for base in cls.__mro__[1:-1]]
    if dataclasses.is_dataclass(cls) or cls is cw.Scores:
        facts += parameters(cls)
    yield name, facts
    for key, member in vars(cls).items():
        if not key.startswith("_"):
            facts = list(parameters(member)) if callable(member) else ["property"]
            yield f"{name}.{key}", facts


def describe(leave_out=()):
    """Map each public name to the facts about it on which a program may rely."""
    facts = {
        "algorithms": cw.list_algorithms(),
        "walks": cw.list_walks(),
        "formats": cw.list_formats(),
        "layouts of tables": list(LAYOUTS),
    }
    for name in cw.__all__:
        if name in leave_out:
            continue
        thing = getattr(cw, name)
        if inspect.isclass(thing):
            facts.update(describe_class(name, thing))
        else:
            facts[name] = list(parameters(thing))
    for name in _nx_info.get_info()["functions"]:
        facts[f"networkx.{name}"] = list(parameters(getattr(nx_backend, name)))
    for action in build_parser()._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, parser in action.choices.items():
                facts[f"tnx-crosswalk {name}"] = list(flags(parser))
    return facts


def still_holds(fact, facts):
    """Tell whether `fact` is among `facts`. What was required may have become optional."""
    if fact.endswith(", required"):
        return any(each.startswith(fact.removesuffix("required")) for each in facts)
    return fact in facts


def breaks(before, now):
    """List what a program written against `before` would miss in `now`."""
    for name, facts in before.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        for fact in facts:
            if not still_holds(fact, now[name]):
                yield f"{name} lost {fact!r}"
        for fact in now[name]:
            if fact.endswith("required") and fact not in facts:
                yield f"{name} gained {fact!r}"


if __name__ == "__main__":
    if faults := list(breaks(json.loads(SNAPSHOT.read_text()), describe())):
        raise SystemExit("\n".join(faults))
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in describe().items())
    SNAPSHOT.write_text("{\n" + ",\n".join(lines) + "\n}\n")
