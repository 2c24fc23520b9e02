"""What the names of a table's columns say about them."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_FILLERS = {"id", "ids", "idx", "node", "vertex", "name", "label"}
_SOURCES = {"source", "src", "from", "sender", "origin"}
_TARGETS = {"target", "tgt", "dst", "dest", "destination", "to"}
_TARGETS |= {"receiver", "recipient"}
_ENDS = dict.fromkeys(_SOURCES, "source") | dict.fromkeys(_TARGETS, "target")
_NODE = re.compile(
    r"(node|vertex)[ _]?(id)?[ _]?([0-9]+|[a-d])?|id[ _]?[0-9a-d]+", re.I
)
_MEMBERS = re.compile(r"nodes|vertices|simplex|members?|id", re.I)
_WEIGHT = re.compile(r"weights?|count|value|(combined )?score|strength")
_MEMBERSHIP = re.compile(
    rf"{_WEIGHT.pattern}|gamma|γ|memberships?|(membership|member|cell|incidence) weights?"
)
_INDEX = re.compile(r"id|key|index|unnamed 0|index level \d|")  # or no name at all
_TIME = re.compile(r"time( ?stamp)?|date( ?time)?|ts|year")
_ATTRIBUTE = re.compile(
    rf"{_WEIGHT.pattern}|{_TIME.pattern}|type|sign|rating|"
    rf"duration|distance|{_INDEX.pattern[3:]}"
)
_ORDINAL = re.compile(r"first|second|third|fourth|fifth|sixth|last")
_GROUP = re.compile(
    r"group|(hyper ?)?edge|event|simplex|face|set|team|paper|committee|community|"
    r"cluster|meeting|basket|transaction"
)

#: Things that often have members, though they can be nodes as well.
_COLLECTION = re.compile(
    rf"{_GROUP.pattern}|movie|film|item|product|project|club|course|class|company|board|"
    r"order|session|complex|pathway|article|publication|document|doc|thread|recipe|trip|"
    r"bill|playlist|comic|tag|category|department|organi[sz]ation"
)
#: Last words of the names of columns that say something about a row.
_PROPERTY = re.compile(
    rf"{_ATTRIBUTE.pattern}|start|end|begin|stop|since|until|role|kind|status|stars|amount|"
    r"size|length|sequence|rank|day|month|flag|colou?r|lat|lon|latitude|longitude|n|w|t"
)
_LISTED = re.compile(r"(member|author|node|subunit|gene|protein|participant)s?")


class _Name(NamedTuple):
    """A name such as ``protein_2``: what the column holds, and which of several it is."""

    stem: str
    mark: str


@lru_cache(1024, typed=True)
def _words(name: object) -> list[str]:
    return [word.casefold() for word in _WORD.findall(str(name))]


@lru_cache(1024, typed=True)
def _parsed(name: object) -> _Name:
    text = re.sub(r"(?i)^(source|target|from|to)(?=node|id$)", r"\1 ", str(name))
    words = _words(re.sub(r"(?i)nodeid", "node id", text))
    for place, word in enumerate(words):
        mark = _ENDS.get(word, word)
        counts = word.isdecimal() or (len(word) == 1 and place == len(words) - 1)
        if mark in ("source", "target") or counts:
            rest = words[:place] + words[place + 1 :]
            return _Name(" ".join(w for w in rest if w not in _FILLERS), mark)
    return _Name(" ".join(word for word in words if word not in _FILLERS), "")


def is_attribute(name: object) -> bool:
    """Tell whether a column of this name holds no nodes."""
    return bool(_ATTRIBUTE.fullmatch(" ".join(_words(name))))


def is_weight(name: object) -> bool:
    """Tell whether a column of this name usually holds weights."""
    return bool(_WEIGHT.fullmatch(" ".join(_words(name))))


def is_membership(name: object) -> bool:
    """Tell whether this name, beside a group and a node, usually stands for a weight."""
    return bool(_MEMBERSHIP.fullmatch(" ".join(_words(name))))


def is_time(name: object) -> bool:
    """Tell whether a column or an attribute of this name usually holds times."""
    return bool(_TIME.fullmatch(" ".join(_words(name)))) or name == "t"


def is_index(name: object) -> bool:
    """Tell whether a column of this name usually numbers the lines."""
    return bool(_INDEX.fullmatch(" ".join(_words(name))))


def is_id(name: object) -> bool:
    """Tell whether a name says that it identifies something, as ``stop_id`` does."""
    words = _words(name)
    return len(words) > 1 and words[-1] == "id"


def is_akin(name: object, nodes: Sequence[object]) -> bool:
    """Tell whether a name ends as those of the nodes begin: ``coauthor`` beside ``author1``."""
    stems = {words[0] for words in map(_words, nodes) if words}
    if len(stems) != 1:
        return False
    (stem,) = stems
    return len(stem) > 1 and "".join(_words(name)).endswith(stem)


def is_group(name: object) -> bool:
    """Tell whether a column of this name usually says which group a line belongs to."""
    stem, mark = _parsed(name)
    return not mark and bool(_GROUP.fullmatch(stem))


def is_collection(name: object) -> bool:
    """Tell whether a column of this name could say which group a line belongs to."""
    stem, mark = _parsed(name)
    return not mark and bool(_COLLECTION.fullmatch(stem))


def is_property(name: object) -> bool:
    """Tell whether a name suggests a fact about a row, as ``start_time`` and ``role`` do."""
    words = [word for word in _words(name) if not word.isdecimal()]
    return is_attribute(name) or bool(_PROPERTY.fullmatch("".join(words[-1:])))


def is_members(name: object) -> bool:
    """Tell whether a name suggests a list of members, as ``Author names`` does."""
    return any(map(_LISTED.fullmatch, _words(name)))


def describes(name: object, nodes: Sequence[object]) -> bool:
    """Tell whether a name holds that of a column of nodes, as ``source_type`` does."""
    own = set(_words(name))
    return any(own.issuperset(_words(node)) for node in nodes)


def could_be_a_range(names: Sequence[object]) -> bool:
    """Tell whether the names of two ends could mean something else than nodes.

    ``from`` and ``valid_to`` could. ``source`` and ``from_node`` could not.
    """
    words = {word for name in names for word in _words(name)}
    return {"from", "to"} <= words and words.isdisjoint(_FILLERS)


def are_vertices(names: Sequence[object]) -> bool:
    """Tell whether names are those of a mesh's corners. R calls any columns V1, V2, ..."""
    return all(re.fullmatch(r"v_?\d+", str(name)) for name in names)


def is_node(name: object) -> bool:
    """Tell whether this is a usual name for a column of nodes."""
    text = str(name).lstrip("#")
    return bool(_NODE.fullmatch(text) or _MEMBERS.fullmatch(text))


def ends_of_edges(names: Sequence[object]) -> list[int]:
    """Return the columns that are called source and target, if there are both."""
    parsed = list(map(_parsed, names))
    for stem in sorted(dict.fromkeys(name.stem for name in parsed), key=bool):
        ends = [_Name(stem, "source"), _Name(stem, "target")]
        if all(end in parsed for end in ends) and not (stem and is_attribute(stem)):
            return list(map(parsed.index, ends))
    return []


def declared_nodes(names: Sequence[object]) -> list[int]:
    """Return the columns whose names say that they hold nodes, and the others none."""
    ends = ends_of_edges(names)
    if ends:
        return ends
    usual = [
        at for at, name in enumerate(names) if _NODE.fullmatch(str(name).lstrip("#"))
    ]
    if len(usual) > 1:
        return usual
    parsed = {at: _parsed(names[at]) for at in possible_nodes(names)}
    stem = next((name.stem for name in parsed.values()), "")
    family = {at for at, name in parsed.items() if name.stem == stem and name.mark}
    if len(family) < 2 or stem in ("", "column", "col", "field", "f", "v", "x"):
        return []
    return [
        at
        for at, name in parsed.items()
        if at in family or _ORDINAL.fullmatch(name.stem.replace(stem, "").strip())
    ]


def possible_nodes(names: Sequence[object], worded: Collection[int] = ()) -> list[int]:
    """Return the columns that are not named as something else.

    Unless two others remain, that is not believed of an index, or of the `worded` columns.
    """
    folded = [str(name).casefold() for name in names]
    rest = [at for at, name in enumerate(names) if not is_attribute(name)]
    if len(rest) > 2:  # then "id" numbers the lines, and "t" is no partner of "s"
        extra = {"id"} if "s" in folded else {"id", "t"}
        return [at for at in rest if folded[at] not in extra]
    if len(rest) == 2 or len(names) > 2:
        return rest
    return [
        at for at, name in enumerate(folded) if at in (*rest, *worded) or name == "key"
    ]


def are_alike(names: Sequence[object]) -> bool:
    """Tell whether names only count the columns, as a, b, c or v1, v2, v3 do."""
    parsed = list(map(_parsed, names))
    weighted = [name.mark for name in parsed[-3:]] in (list("uvw"), list("ijw"))
    return not weighted and all(n.mark and n.stem == parsed[0].stem for n in parsed)


def are_a_header(names: Sequence[object]) -> bool:
    """Tell whether these are the usual names of columns, and so no labels of anything."""
    if len(names) < 2 or not all(isinstance(name, str) for name in names):
        return False
    usual = [is_node(name) or is_attribute(name) or is_group(name) for name in names]
    return bool(ends_of_edges(names)) or (all(usual) and any(map(is_node, names)))
