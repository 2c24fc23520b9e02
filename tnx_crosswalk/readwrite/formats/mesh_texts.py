"""Medit's and Abaqus's meshes, reduced to the plain form that meshio reads whole.

It would stop at a keyword that it does not know, end a section at a comment, keep only the
last list of nodes, and open any file that the mesh names.
"""

import re

from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source

#: By Medit's keyword: the numbers of one entry, besides the coordinates.
_MEDIT = {
    "Vertices": 1,
    "Edges": 3,
    "Triangles": 4,
    "Quadrilaterals": 5,
    "Tetrahedra": 5,
}
_NO_SIMPLICES = re.compile(r"Hexa|Prism|Pyram|Pentah|\w+[PQ]\d$")
_FITTINGS = re.compile(
    r"(?i)MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP"
)  # no part of a mesh
#: From the families of Abaqus's elements to a member that meshio knows.
_ABAQUS = {
    r"[AD]?C3D4": "C3D4",
    r"[AD]?C3D10": "C3D10",
    r"(T[23]D|R2D|DC1D|RB[23]D)2|(B|PIPE|FRAME)[23][13D]": "T3D2",
    **{
        rf"(CP[ES]G?|CG?AX|D?S|STRI|(R|M|SFM)3D|[AD]C(2D|AX)){count}": known
        for count, known in (("3", "S3"), ("4", "S4"), ("65?", "CPE6"), ("8", "S8R"))
    },
}


def plain_medit(source: Source, options: Options) -> str:
    """Return the vertices and the cells, each keyword on a line of its own."""
    _, *parts = re.split(r"(?<!\S)([A-Za-z]\w+)", re.sub("#.*", "", source.text))
    sections = {
        key: text.split() for key, text in zip(parts[::2], parts[1::2], strict=True)
    }
    dimension = (sections.get("Dimension") or ["3"])[0]
    if (
        "Vertices" not in sections
        or dimension not in ("2", "3")
        or len(sections) < len(parts) // 2
    ):
        raise source.error(
            "it needs one list of Vertices, in 2 or 3 dimensions. Export it again."
        )
    lines, others = ["MeshVersionFormatted 2", f"Dimension {dimension}"], []
    for key, words in sections.items():
        if words[1:] and _NO_SIMPLICES.match(key):
            raise no_simplices(source, key)
        if key not in _MEDIT:
            others += [key] * bool(words[1:] and key != "Dimension")
            continue
        count = int(words[0]) if words and re.fullmatch(r"\d{1,18}", words[0]) else -1
        options.limits.check(count)
        if len(words) != 1 + count * (
            _MEDIT[key] + int(dimension) * (key == "Vertices")
        ):
            raise source.error(
                f"its {key} are not as many as it declares, so the mesh may be cut short. "
                "Fetch it, or export it, again.",
                source.text.count("\n", 0, source.text.find(key)) + 1,
            )
        lines += [key, words[0], " ".join(words[1:])] * bool(count)
    if "End" not in sections and not source.text.endswith("\n"):
        raise source.error("the mesh is cut short. Fetch it, or export it, again.")
    source.ignore("the sections", others)
    return "\n".join([*lines, "End\n"])


def plain_abaqus(source: Source, options: Options) -> str:
    """Return the nodes and the elements of one part."""
    text = re.sub(r"(?m)^[ \t]*\*\*.*", "", source.text)
    parts: dict[str, tuple[list[str], list[str]]] = {}
    part, others, line = "the model", dict[str, None](), 1
    for block in re.split(r"(?m)^[ \t]*(?=\*)", text):
        head, _, body = re.sub(
            r"\A(\*.*,)[ \t]*\n(?=[ \t]*[A-Za-z])", r"\1", block
        ).partition("\n")
        keyword = " ".join(head.partition(",")[0].upper().split())
        given = {
            k.upper(): v.strip(' "')
            for k, v in re.findall(r",\s*(\w+)\s*=([^,]*)", head)
        }
        if keyword in (
            "*INCLUDE",
            "*NGEN",
            "*NFILL",
            "*NCOPY",
            "*ELGEN",
            "*ELCOPY",
        ) or (keyword in ("*NODE", "*ELEMENT") and "INPUT" in given):
            raise source.error(
                f"{keyword} takes the mesh from elsewhere, which is not followed. Export the "
                "whole mesh as one file.",
                line,
            )
        if keyword in ("*PART", "*INSTANCE", "*END PART", "*END INSTANCE"):
            part = given.get("NAME", "the model")
        elif keyword == "*NODE":
            rows = (
                [*row.replace(" ", "").rstrip(",").split(","), "0", "0"]
                for row in body.split("\n")
                if row.strip()
            )
            parts.setdefault(part, ([], []))[0].extend(
                ",".join(cell or "0" for cell in row[:4]) for row in rows
            )
        elif keyword == "*ELEMENT" and _FITTINGS.match(given.get("TYPE", "")):
            others[head.strip()] = None
        elif keyword == "*ELEMENT":
            kind = given.get("TYPE", "").upper()
            known = next(
                (
                    k
                    for family, k in _ABAQUS.items()
                    if re.fullmatch(rf"({family})([A-Z]\w*)?", kind)
                ),
                None,
            )
            if known is None:
                raise no_simplices(source, kind, line)
            parts.setdefault(part, ([], []))[1].append(
                f"*ELEMENT, TYPE={known}\n{body}"
            )
        elif keyword.startswith("*") and not keyword.startswith("*END"):
            others[keyword] = None
        line += block.count("\n")
    meshed = [name for name, (_, elements) in parts.items() if elements]
    nodes, elements = parts[source.pick(meshed, options.member, "parts", parts)]
    source.ignore("the keywords", others)
    return "\n".join(["*NODE", *nodes, *elements])


def no_simplices(source: Source, kind: str, line: int | None = None) -> Exception:
    """Return the error for cells that are neither simplices nor polygons."""
    return source.error(
        f"it has cells of the type {kind!r}, which are no simplices. Export the mesh with "
        "tetrahedra or triangles.",
        line,
    )
