"""The commands and their flags. This module imports no numerical library."""

import argparse
import difflib
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from tnx_crosswalk import __version__
from tnx_crosswalk.cli.messages import PROGRAM, printable
from tnx_crosswalk.cli.values import count, delimiter, fraction, fractions, names


class _Default(str):
    """A default that ``is`` tells from the same text typed by the user."""


#: The colour map of `draw`, unless --cmap names one or another suits the picture better.
DEFAULT_CMAP = _Default("viridis")

_CELL = "a node, nodes joined by commas, or a group's name"

#: A shorter beginning of a flag, such as "--m", fits too many to be worth a guess.
_MIN_PREFIX_LENGTH = 4


class Parser(argparse.ArgumentParser):
    """A parser that reports a mistake in one line.

    Attributes
    ----------
    commands : dict
        The parser of each command, by name. Only the top parser has them.
    """

    commands: dict[str, "Parser"]
    _parsed: argparse.Namespace | None = None

    @property
    def flags(self) -> dict[str, argparse.Action]:
        """The flags, by the name under which their values are stored."""
        return {each.dest: each for each in self._actions if each.option_strings}

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Parse as usual, and keep what has been parsed so far for `error`."""
        self._parsed = argparse.Namespace() if namespace is None else namespace
        return super().parse_known_args(args, self._parsed)

    def error(self, message: str) -> NoReturn:
        """Exit with status 2."""
        # The value of --membership is optional, so a file that follows is taken for it.
        taken = getattr(self._parsed, "membership", None)
        if isinstance(taken, str) and "arguments are required" in message:
            message += (
                f". --membership took {taken!r} for its NAME; if that is the file, put it "
                "before the flag"
            )
        text = printable(" ".join(message.split()))
        if not text.endswith("?"):
            text += "."
        self.exit(2, f"{PROGRAM}: error: {text} See '{self.prog} --help'.\n")


def parse(parser: Parser, arguments: Sequence[str] | None) -> argparse.Namespace:
    """Parse a command line, or exit with a line that says what is wrong with it."""
    options, extra = parser.parse_known_args(arguments)
    command = parser.commands[options.command]
    takes_params = "param" in command.flags

    # argparse has closed the list of positionals before it meets one after a flag.
    lacks_destination = options.command == "generate" and not options.destination
    if lacks_destination and len(extra) == 1 and not _is_flag(extra[0]):
        options.destination = extra[0]
    elif takes_params and all(re.match(r"\w+=", word) for word in extra):
        options.param = options.param + extra
    elif extra:
        message = f"unrecognized arguments: {' '.join(extra)}"
        if takes_params:
            message += "; give an algorithm's arguments as --param KEY=VALUE"
        parser.error(message + _suggestion(command, extra))
    return options


def _is_flag(word: str) -> bool:
    return word.startswith("-") and word != "-"


def _suggestion(command: Parser, unknown: list[str]) -> str:
    """Ask whether a mistyped flag means one that the command has."""
    flags = [
        flag
        for action in command.flags.values()
        for flag in action.option_strings
        if flag.startswith("--")
    ]
    for word in filter(_is_flag, unknown):
        typed = word.partition("=")[0]
        matches = difflib.get_close_matches(typed, flags, 1)
        if len(typed) >= _MIN_PREFIX_LENGTH:
            matches = [flag for flag in flags if flag.startswith(typed)] + matches
        if matches:
            return f". Did you mean {matches[0]}?"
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
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    parser.commands = {}

    def command(name: str, summary: str) -> Parser:
        sub = subparsers.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        _add_common(sub)
        parser.commands[name] = sub
        return sub

    _define_info(command("info", "count the simplices and components"))
    _define_rank(command("rank", "rank the simplices of all dimensions"))
    _define_explore(command("explore", "give the mean passage time between nodes"))
    _define_passage(command("passage", "give mean passage times between simplices"))
    _define_communities(
        command("communities", "partition the simplices of all dimensions")
    )
    _define_draw(command("draw", "draw a complex, as a picture or an interactive page"))
    _define_generate(command("generate", "grow a complex by preferential attachment"))
    _define_convert(command("convert", "write a complex in another format"))
    command("algorithms", "list the algorithms and walks, those of plug-ins included")
    _define_run(command("run", "run any registered algorithm"))
    return parser


def _define_info(sub: Parser) -> None:
    _add_input(sub)
    _add_walk(sub)
    _add_plot(sub, "the complex")


def _define_rank(sub: Parser) -> None:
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
    _add_ascending(sub)
    _add_attributes(sub)
    _add_parameters(sub, "the score")
    _add_plot(sub, "the ranking")
    _add_save(sub, "the scores")


def _define_explore(sub: Parser) -> None:
    _add_input(sub)
    _add_chain(sub)
    sub.add_argument(
        "--optimize", action="store_true", help="also find the best alpha and the gains"
    )
    sub.add_argument(
        "--estimate", action="store_true", help="estimate all, for very large complexes"
    )
    sub.add_argument(
        "--rtol", type=float, help="the accuracy of --estimate (default: 0.01)"
    )
    sub.add_argument(
        "--among",
        metavar="CELLS",
        help="a rank, or cells joined by semicolons (default: the nodes)",
    )
    sub.add_argument(
        "--normalized", action="store_true", help="divide by the number of states"
    )
    matrix = sub.add_mutually_exclusive_group()
    matrix.add_argument(
        "--density", type=fraction, help="teleport by a random matrix of this density"
    )
    matrix.add_argument(
        "--per-row",
        type=float,
        metavar="N",
        help="teleport by a random matrix with N entries to a row, on average",
    )
    _add_plot(sub, "the time against alpha")


def _define_passage(sub: Parser) -> None:
    _add_input(sub)
    _add_chain(sub)
    for flags in (("--source", "--from"), ("--target", "--to")):
        sub.add_argument(
            *flags,
            action="append",
            metavar="CELL",
            help=f"{_CELL}; repeat it for several (default: the walk's lowest cells)",
        )


def _define_communities(sub: Parser) -> None:
    _add_input(sub)
    sub.add_argument("k", type=count, help="the number of communities")
    _add_chain(sub)
    _add_attributes(sub)
    _add_plot(sub, "the communities")
    _add_save(sub, "the communities")


def _define_draw(sub: Parser) -> None:
    _add_input(sub)
    sub.add_argument("picture", help="the PNG, SVG, PDF or HTML file to write")
    _add_chain(sub)
    colours = sub.add_argument_group("colouring, by default by dimension")
    add = colours.add_mutually_exclusive_group().add_argument
    add("--by", metavar="SCORE", help="by an algorithm's result, such as pagerank")
    add("--communities", type=count, metavar="K", help="by K communities")
    add("--attribute", metavar="NAME", help="by an attribute, or by 'weight'")
    colours.add_argument("--dim", type=count, help="with --by, only this dimension")
    colours.add_argument("--log", action="store_true", help="use a log scale")
    colours.add_argument(
        "--cmap", default=DEFAULT_CMAP, metavar="NAME", help="matplotlib's colour map"
    )
    for flag, end in (("--vmin", "lower"), ("--vmax", "upper")):
        colours.add_argument(
            flag, type=float, metavar="X", help=f"the {end} end of the colour bar"
        )
    colours.add_argument(
        "--palette",
        metavar="COLOURS",
        help="the colours of classes: a colour map such as tab10, a list such as "
        "red,blue, or pairs such as a=red,b=blue",
    )
    sub.add_argument(
        "--turn",
        type=float,
        metavar="DEGREES",
        help="turn the image of a mesh about its upright axis; 180 shows its far side",
    )
    add = sub.add_argument_group("dots and labels").add_argument
    add(
        "--node-size",
        metavar="SIZE",
        help="the area of every dot in square points, or an attribute or a score such "
        "as degree (default: nodes grow with the score of --by)",
    )
    add(
        "--labels",
        action="append",
        metavar="CELLS",
        help="all, none, or the cells to label, joined by semicolons; CELL=TEXT writes "
        "a text of your own",
    )
    _add_parameters(sub, "the score")


def _define_generate(sub: Parser) -> None:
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
        "--attachments",
        type=count,
        default=1,
        metavar="M",
        help="the simplices that each new node picks (default: 1)",
    )
    sub.add_argument(
        "--attractiveness",
        type=float,
        default=0.0,
        metavar="EPSILON",
        help="added to the degree of each edge or larger simplex (default: 0)",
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


def _define_convert(sub: Parser) -> None:
    _add_input(sub)
    _add_destination(sub, help="the file to write, or - for standard output")


def _define_run(sub: Parser) -> None:
    sub.add_argument("name", help="one of those that 'algorithms' lists")
    _add_input(sub)
    _add_chain(sub)
    sub.add_argument(
        "--window",
        metavar="LENGTH",
        help="run it on each window of time, such as 3600, 30min, day, week, month or "
        "year, with one line for each",
    )
    sub.add_argument(
        "--step",
        metavar="LENGTH",
        help="from one window to the next (default: --window)",
    )
    sub.add_argument(
        "--origin",
        metavar="TIME",
        help="a time at which a window starts (default: the first event, or its day, "
        "week, month or year)",
    )
    sub.add_argument(
        "--until",
        metavar="COLUMN",
        help="the column or attribute of the ends: an event counts in every window "
        "that it touches",
    )
    sub.add_argument(
        "--top",
        type=count,
        metavar="N",
        help="list the N best scores, or the first N steps of a walk (default: 100 steps)",
    )
    _add_ascending(sub)
    _add_attributes(sub)
    _add_parameters(sub, "the algorithm")
    _add_plot(sub, "scores, communities, a walk or a measure by window")
    _add_save(sub, "a result by cell")
    _add_null(sub)


def _add_null(sub: Parser) -> None:
    add = sub.add_argument_group("comparing a number with the null model").add_argument
    add(
        "--null",
        type=count,
        metavar="DRAWS",
        help="compare the result with this many draws of the configuration model",
    )
    add(
        "--side",
        choices=["auto", "greater", "less"],
        help="the side that p tests (default: auto, the side on which the value lies)",
    )
    add(
        "--jobs",
        type=int,
        metavar="N",
        help="the processes that share the draws, or -1 for all cores (default: 1)",
    )


def _add_common(sub: Parser) -> None:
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


def _add_input(sub: Parser) -> None:
    sub.add_argument(
        "file",
        help="a file in any known format, a folder of Benson's, or - for standard input",
    )
    reading = sub.add_argument_group("reading")
    add = reading.add_argument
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
    memberships = reading.add_mutually_exclusive_group()
    memberships.add_argument(
        "--membership",
        nargs="?",
        const=True,
        metavar="NAME",
        help="weigh each member of a group by this column or attribute, or without NAME "
        "by the entries of a matrix; needs --no-closure",
    )
    memberships.add_argument(
        "--no-membership",
        action="store_true",
        help="leave out the weights of single memberships, without a warning",
    )
    add(
        "--format",
        help="such as rows, edgelist, adjacency or incidence (default: recognise it)",
    )
    add(
        "--columns",
        type=names,
        metavar="A,B",
        help="the columns of nodes, by name or position from 0; 1: is all but the first",
    )
    add(
        "--group",
        metavar="COLUMN",
        help="the column whose equal lines form one simplex",
    )
    add("--time", metavar="COLUMN", help="the column or attribute of the times")
    add(
        "--date-format",
        metavar="FORMAT",
        help="how the times are spelled, such as %%d/%%m/%%Y, or %%s for Unix times",
    )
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
    add(
        "--delimiter",
        type=delimiter,
        metavar="CHAR",
        help="the character between cells, or 'tab'",
    )
    add("--comments", metavar="CHARS", help="the characters that open a comment line")
    add("--encoding", help="the code page, such as cp1251")


def _add_walk(sub: Parser) -> None:
    sub.add_argument(
        "--walk",
        help="adjacent (default), long_range, graph, edge_dependent, same_rank:RANK,VIA, "
        "size_biased:EXPONENT, rank_biased:BIAS, or a plug-in's, as NAME or NAME:VALUE,KEY=VALUE",
    )


def _add_chain(sub: Parser) -> None:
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


class _OpenChoices(list[str]):
    """The built-in names, which the help lists. A registry checks any other name later."""

    def __contains__(self, name: object) -> bool:
        return True


def _add_destination(sub: Parser, help: str, nargs: str | None = None) -> None:
    sub.add_argument("destination", nargs=nargs, help=help)
    sub.add_argument(
        "--to",
        choices=_OpenChoices(["rows", "hif", "atomlist", "graphml", "gexf", "vtu"]),
        help="the format to write, or that of a plug-in (default: by the file's name)",
    )


def _add_save(sub: Parser, what: str) -> None:
    sub.add_argument(
        "--save",
        metavar="FILE",
        help=f"write the complex with {what} as an attribute: .graphml, .gexf, .vtu or .json",
    )


def _add_plot(sub: Parser, what: str) -> None:
    sub.add_argument(
        "--plot", metavar="FILE", help=f"draw {what} to a PNG, SVG or PDF file"
    )


def _add_parameters(sub: Parser, owner: str) -> None:
    add = sub.add_argument_group(f"the arguments of {owner}").add_argument
    add(
        "-p",
        "--param",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"any argument. A cell is {_CELL}; join several by semicolons",
    )
    for flag, role in (("--source", "starts"), ("--target", "ends")):
        add(
            flag,
            action="append",
            metavar="CELL",
            help=f"the cell at which the walk {role}; repeat it for several",
        )


def _add_ascending(sub: Parser) -> None:
    sub.add_argument(
        "--ascending", action="store_true", help="list the lowest scores first"
    )


def _add_attributes(sub: Parser) -> None:
    sub.add_argument(
        "--attribute",
        action="extend",
        type=names,
        metavar="NAME",
        help="show this attribute, or 'weight', beside each cell; repeat it, or join "
        "several by commas",
    )
