"""Saying things on standard error, in the command line's own terms."""

import re
import shlex
import sys

PROGRAM = "tnx-crosswalk"

_ARGUMENTS = (
    "format|weight|header|delimiter|encoding|comments|method|walk|density|by|"
    "group|member|columns|split|time"
)
#: From the library's words to the flags, in the order in which they are replaced.
_FLAGS = {
    r"\bclose=False": "--no-closure",
    r"\bcliques=True": "--cliques",
    r"\btext_ids=True": "--text-ids",
    r"(?<=Use )format='hif'": "--to hif",
    r"\bformat=(?='rows', 'hif')": "--to ",
    r"(?<=['\d\]]), (?=(weight|columns|header|cliques)=)": " ",
    rf"\b({_ARGUMENTS})=(?:'(\w+)'|(?=['\d]))": r"--\1 \2",
    rf"\b({_ARGUMENTS})=(?=[.,]| or)": r"--\1",
    r"\bmax_simplices=": "--max-simplices ",
    r"\b(max|largest|node)_(dim|simplices|component|names)\b": r"--\1-\2",
    r"\balpha < 1": "--alpha below 1",
    r"\bestimate_explorability\b(?!,)": "'explore --estimate'",
    r"A function or a Walk serves too.*": "'algorithms' lists those with parameters too.",
    r"\blog=True": "--log",
    r"^Unknown (walk|format) ": r"Unknown --\1 ",
    r"\bso (window|step) must": r"so --\1 must",
    r"^(p|rtol|delimiter|among) must": r"--\1 must",
    r" as initial\b": " with --initial",
}


def in_flags(message: str) -> str:
    """Reword a message of the library so that it names flags, not arguments."""
    for words, flag in _FLAGS.items():
        message = re.sub(words, flag, message)
    return re.sub(r"\bcolumns=\[([^\]]*)\]", _columns_flag, message)


def _columns_flag(found: re.Match[str]) -> str:
    names = re.findall(r"""'([^']*)'|"([^"]*)"|(\d+)""", found[1])
    return f"--columns {shlex.quote(joined(list(map(''.join, names))))}"


def joined(texts: list[str]) -> str:
    """Join texts by commas, with quotes as in CSV around those that could mislead."""
    return ",".join(
        '"' + text.replace('"', '""') + '"' if re.search(r'[,;"]|^$', text) else text
        for text in texts
    )


def split(text: str, separator: str = ",") -> list[str]:
    """Cut at each separator that is not within quotes, and keep the quotes."""
    return re.findall(rf'(?:"[^"]*"|[^{separator}])+', text)


def unquoted(text: str) -> str:
    """Undo the quotes of `joined`."""
    quoted = re.fullmatch(r'\s*"(.*)"\s*', text, re.S)
    return quoted[1].replace('""', '"') if quoted else text


def say(message: str) -> None:
    """Write one line to standard error."""
    print(f"{PROGRAM}: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """Spell out the characters that would break a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
