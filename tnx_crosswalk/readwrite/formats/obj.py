"""Wavefront OBJ meshes."""

import re
from itertools import pairwise

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.readwrite.records import Options, Records
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.tables.spelling import as_number

_FEWEST = {"v": 3, "f": 3, "l": 2, "p": 1}  # words after each keyword that has topology
_CORNER = re.compile(r"(-?[0-9]{1,18})(?:/-?[0-9]*){0,2}")


def read_obj(source: Source, options: Options) -> Records:
    """Read faces, polylines and points. Vertices keep their numbers, from 1."""
    records, count, highest, polygon, carried = Records(), 0, (0, 0), 0, ""
    for line, text in source.lines():
        text = carried + text.partition("#")[0]
        carried = text[:-1] + " " if text.endswith("\\") else ""
        keyword, *words = text.split() or [""]
        if carried or keyword not in _FEWEST:
            continue
        if len(words) < _FEWEST[keyword]:
            raise source.error(f"{brief(text)} is cut short. Complete the line.", line)
        if keyword == "v":
            count += 1
            position = list(map(as_number, words[:3]))
            records.nodes[count] = {} if None in position else {"position": position}
            continue
        row = [_vertex(source, word, count, line) for word in words]
        highest = max(highest, (max(row), line))
        if keyword == "f":
            records.rows += [(row[0], *side) for side in pairwise(row[1:])]
            polygon = polygon or (line if len(row) > 3 else 0)
        else:
            records.rows += pairwise(row) if keyword == "l" else zip(row)
    if highest[0] > count or carried or not count:
        raise source.error(
            f"the mesh is cut short or is no OBJ file: it defines {count:,} vertices, and "
            f"uses vertex {highest[0]:,}. Export it again.",
            highest[1],
        )
    if polygon:
        source.warn(
            "polygons are cut into triangles around their first corner.", polygon
        )
    return records


def _vertex(source: Source, word: str, count: int, line: int) -> int:
    corner = _CORNER.fullmatch(word)
    vertex = int(corner[1]) if corner else 0
    if vertex == 0 or vertex < -count:
        raise source.error(
            f"{brief(word)} is no vertex. They count from 1, or back from -1.", line
        )
    return vertex if vertex > 0 else count + 1 + vertex
