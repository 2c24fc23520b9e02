"""The commands and their flags. This file imports no numerical library."""

import argparse
import difflib
import re
from fractions import Fraction
from typing import NoReturn

from tnx_crosswalk import __version__
from tnx_crosswalk.cli.messages import PROGRAM, split, unquoted

_SIMPLEX = "a node, or nodes joined by commas"


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line."""

    commands: dict[str, argparse.ArgumentParser]

    def error(self, message: str) -> NoReturn:
        """Exit with status 2."""
        text = " ".join(message.split()) + "." * (not message.endswith("?"))
        self.exit(2, f"{PROGRAM}: error: {text} See '{self.prog} --help'.\n")


def count(text: str) -> int:
    """Parse an integer that is not negative."""
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not an integer of at least 0")
    return int(text)


def fraction(text: str) -> float:
    """Parse a number from 0 to 1, such as 0.25 or 1/3."""
    try:
        if 0 <= (value := float(Fraction(text) if "/" in text else text)) <= 1:
            return value
    except (ValueError, ZeroDivisionError):
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 1")


def fractions(text: str) -> list[float]:
    """Parse such numbers, joined by commas."""
    return list(map(fraction, text.split(",")))


def names(text: str) -> list[str]:
    """Parse names or positions, joined by commas."""
    return [unquoted(name).strip() for name in split(text)]


def near_flags(parser: Parser, command: str, unknown: list[str]) -> str:
    """Ask whether a mistyped flag means one that the command has."""
    flags = re.findall(r"--[\w-]+", parser.commands[command].format_help())
    for word in (each.partition("=")[0] for each in unknown if each.startswith("-")):
        begun = [flag for flag in flags if flag.startswith(word) and len(word) > 3]
        if near := begun or difflib.get_close_matches(word, flags, 1):
            return f". Did you mean {near[0]}?"
    return ""


def build_parser() -> Parser:
    """Return the parser of all commands."""
    parser = Parser(
        prog=PROGRAM,
        description="Random walks across the dimensions of a simplicial complex.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {__version__}"
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    parser.commands = commands.choices  # type: ignore[assignment]

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        sub.add_argument(
            "--output",
            choices=["table", "csv", "json"],
            default="table",
            help="the form of the result (default: table)",
        )
        sub.add_argument("--seed", type=count, help="the seed of anything random")
        sub.add_argument(
            "--progress",
            action=argparse.BooleanOptionalAction,
            help="show progress (default: on a terminal)",
        )
        sub.add_argument(
            "-v", "--verbose", action="store_true", help="say which engine runs"
        )
        return sub

    sub = command("info", "count the simplices and components")
    _add_input(sub)
    _add_walk(sub)
    _add_plot(sub, "the complex")

    sub = command("rank", "rank the simplices of all dimensions")
    _add_input(sub)
    _add_chain(sub)
    sub.add_argument(
        "--by",
        default="stationary_distribution",
        metavar="SCORE",
        help="such as pagerank or passage_centrality (default: %(default)s)",
    )
    sub.add_argument(
        "--top",
        type=count,
        metavar="N",
        help="list N simplices (default: 20 in a table, otherwise all)",
    )
    sub.add_argument("--dim", type=count, help="list only simplices of this dimension")
    _add_plot(sub, "the ranking")

    sub = command("explore", "give the mean passage time between nodes")
    _add_input(sub)
    _add_chain(sub)
    choice = sub.add_mutually_exclusive_group()
    choice.add_argument(
        "--optimize", action="store_true", help="also find the best alpha and the gains"
    )
    choice.add_argument(
        "--estimate", action="store_true", help="estimate it, for very large complexes"
    )
    sub.add_argument(
        "--rtol", type=float, help="the accuracy of --estimate (default: 0.01)"
    )
    sub.add_argument(
        "--among",
        metavar="CELLS",
        help="a rank, or simplices joined by semicolons (default: the nodes)",
    )
    sub.add_argument(
        "--normalized", action="store_true", help="divide by the number of states"
    )
    sub.add_argument(
        "--density", type=fraction, help="teleport by a random matrix of this density"
    )
    _add_plot(sub, "the time against alpha")

    sub = command("passage", "give mean passage times between simplices")
    _add_input(sub)
    _add_chain(sub)
    for flags in (("--source", "--from"), ("--target", "--to")):
        sub.add_argument(
            *flags,
            action="append",
            metavar="SIMPLEX",
            help=f"{_SIMPLEX}; repeat it for several (default: the walk's lowest cells)",
        )

    sub = command("communities", "partition the simplices of all dimensions")
    _add_input(sub)
    sub.add_argument("k", type=count, help="the number of communities")
    _add_chain(sub)
    _add_plot(sub, "the communities")

    sub = command("draw", "draw a complex, as a picture or an interactive page")
    _add_input(sub)
    sub.add_argument("picture", help="the PNG, SVG, PDF or HTML file to write")
    _add_chain(sub)
    colours = sub.add_argument_group("colouring, by default by dimension")
    add = colours.add_mutually_exclusive_group().add_argument
    add("--by", metavar="SCORE", help="by a score, such as pagerank")
    add("--communities", type=count, metavar="K", help="by K communities")
    add("--attribute", metavar="NAME", help="by an attribute, or by 'weight'")
    colours.add_argument("--dim", type=count, help="with --by, only this dimension")
    colours.add_argument("--log", action="store_true", help="use a log scale")
    colours.add_argument(
        "--cmap", default="viridis", metavar="NAME", help="matplotlib's colour map"
    )

    sub = command("generate", "grow a complex by preferential attachment")
    sub.add_argument("n", type=count, help="the number of nodes")
    _add_destination(
        sub, nargs="?", help="the file to write (default: list the simplices)"
    )
    sub.add_argument(
        "-p",
        "--p",
        type=fractions,
        default=[1 / 3] * 3,
        metavar="P1,P2,...",
        help="the chances of the dimensions 1, 2, ... (default: 1/3,1/3,1/3)",
    )
    sub.add_argument(
        "--degree",
        choices=["upper", "total"],
        default="upper",
        help="what attracts (default: upper)",
    )
    sub.add_argument(
        "--initial",
        type=count,
        metavar="DIM",
        help="the dimension of the first simplex",
    )
    _add_plot(sub, "the complex")

    sub = command("convert", "write a complex in another format")
    _add_input(sub)
    _add_destination(sub, help="the file to write, or - for standard output")

    command("algorithms", "list the algorithms and walks, those of plug-ins included")

    sub = command("run", "run any registered algorithm")
    sub.add_argument("name", help="one of those that 'algorithms' lists")
    _add_input(sub)
    _add_chain(sub)
    sub.add_argument(
        "--window",
        metavar="LENGTH",
        help="run it on each window of time, such as 3600 or 1D, with one line for each",
    )
    sub.add_argument(
        "--step",
        metavar="LENGTH",
        help="from one window to the next (default: --window)",
    )
    sub.add_argument(
        "-p",
        "--param",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"an argument of the algorithm. A simplex is {_SIMPLEX}; join several by semicolons",
    )
    sub.add_argument(
        "--top",
        type=count,
        metavar="N",
        help="list the N best scores, or the first N steps of a walk (default: 100 steps)",
    )
    _add_plot(sub, "scores, communities, a walk or a measure by window")
    return parser


def _add_input(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "file",
        help="a file in any known format, a folder of Benson's, or - for standard input",
    )
    add = sub.add_argument_group("reading").add_argument
    add(
        "--max-dim",
        type=count,
        metavar="DIM",
        help="keep the simplices up to this dimension",
    )
    add(
        "--no-closure",
        dest="close",
        action="store_false",
        help="take the rows as they are: a hypergraph, with no faces but the nodes",
    )
    add("--cliques", action="store_true", help="fill the cliques of the edges")
    add(
        "--largest-component",
        action="store_true",
        help="keep only the largest component",
    )
    add(
        "--weight",
        metavar="NAME",
        help="weigh by this column or attribute, or by 'count'",
    )
    add(
        "--format",
        help="such as rows, edgelist, adjacency or incidence (default: recognise it)",
    )
    add(
        "--columns",
        type=names,
        metavar="A,B",
        help="the columns of nodes, by name or position from 0",
    )
    add(
        "--group",
        metavar="COLUMN",
        help="the column whose equal lines form one simplex",
    )
    add("--time", metavar="COLUMN", help="the column or attribute of the times")
    add("--split", metavar="TEXT", help="what divides the members that a cell lists")
    add(
        "--member",
        metavar="NAME",
        help="the file of an archive, or the sheet, matrix or network to read",
    )
    add(
        "--max-simplices",
        type=count,
        default=20_000_000,
        metavar="N",
        help="refuse a larger complex (default: %(default)s)",
    )
    add(
        "--node-names",
        action="store_true",
        help="label the nodes of Benson's lists by name",
    )
    add("--text-ids", action="store_true", help="keep ids as text")
    add(
        "--header",
        type=count,
        metavar="LINES",
        help="the lines of title and header in a table",
    )
    add("--delimiter", metavar="CHAR", help="the character between cells")
    add("--comments", metavar="CHARS", help="the characters that open a comment line")
    add("--encoding", help="the code page, such as cp1251")


def _add_walk(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--walk",
        help="adjacent (default), long_range, graph, same_rank:RANK,VIA, size_biased:EXPONENT, "
        "rank_biased:BIAS, or a plug-in's",
    )


def _add_chain(sub: argparse.ArgumentParser) -> None:
    _add_walk(sub)
    sub.add_argument(
        "--alpha",
        type=fraction,
        help="the chance to follow a link and not teleport (default: 1; 0.85 for pagerank)",
    )
    sub.add_argument(
        "--method",
        choices=["auto", "dense", "sparse", "cg"],
        help="the engine (default: auto)",
    )


def _add_destination(
    sub: argparse.ArgumentParser, help: str, nargs: str | None = None
) -> None:
    sub.add_argument("destination", nargs=nargs, help=help)
    sub.add_argument(
        "--to",
        choices=["rows", "hif", "atomlist"],
        help="the format to write (default: by the file's name)",
    )


def _add_plot(sub: argparse.ArgumentParser, what: str) -> None:
    sub.add_argument(
        "--plot", metavar="FILE", help=f"draw {what} to a PNG, SVG or PDF file"
    )
