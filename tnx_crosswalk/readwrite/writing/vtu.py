"""VTU, for ParaView. meshio writes it.

The values of nodes are point data, and those of other cells are cell data. meshio writes only
numbers, so texts are numbered, and a comment at the end of the file lists them.
"""

import json
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import IO
from xml.sax.saxutils import escape

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.readwrite.marker import Marker
from tnx_crosswalk.readwrite.writing.columns import (
    Column,
    attribute_columns,
    fits_float,
    label_texts,
    merged,
    numeric_type,
    own_columns,
    spatial_points,
    xml_text,
)
from tnx_crosswalk.registry import register_writer

#: The highest rank for which VTU has a shape: that of a tetrahedron.
_MAX_RANK = 3

#: meshio's names for shapes, by rank and number of corners. Any other cell is a polygon.
_SHAPES = {
    (0, 1): "vertex",
    (1, 2): "line",
    (2, 3): "triangle",
    (2, 4): "quad",
    (3, 4): "tetra",
}


@register_writer("vtu", suffixes=[".vtu"])
def write_vtu(K: IndexedComplex, file: IO[bytes]) -> None:
    """Write the maximal cells, and all others that have a value, as an unstructured grid."""
    points = _checked_points(K)
    meshio = _import_meshio()

    node_count = len(points)
    has_integer_labels = numeric_type(K.nodes) is int
    labels = K.nodes if has_integer_labels else label_texts(K)
    own = {"label": dict(enumerate(labels))} | own_columns(K)
    columns = merged(own, attribute_columns(K), reserved={"rank"})
    blocks = list(_blocks(K, _cells_to_write(K, columns), points))

    point_data = {}
    cell_data = {"rank": [K.ranks[cells].astype(np.int64) for cells, _, _ in blocks]}
    legend = {}
    for name, column in columns.items():
        if not _is_numeric(column):
            column, legend[name] = _numbered(column)
        if min(column) < node_count:
            point_data[_escaped(name)] = _arrays(column, [np.arange(node_count)])[0]
        if max(column) >= node_count:
            cell_data[_escaped(name)] = _arrays(column, [block[0] for block in blocks])
    if legend:
        warn(
            f"VTU files are written with numbers only, so the values of {brief(list(legend))} "
            "were numbered from 0. The last line of the file lists them in that order."
        )

    shapes = [(shape, corners) for _, shape, corners in blocks]
    mesh = meshio.Mesh(points, shapes, point_data=point_data, cell_data=cell_data)
    # meshio writes only to a file that it opens itself.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.vtu")
        meshio.vtu.write(str(path), mesh)
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)

    counts_from_zero = has_integer_labels and K.nodes == tuple(range(node_count))
    marker = Marker("mesh", "positions" if counts_from_zero else "text")
    # A comment of XML cannot hold two hyphens in a row.
    listing = json.dumps(legend).replace("--", r"-\u002d")
    file.write(f"<!-- {listing} {marker.text()} -->\n".encode())


def _checked_points(K: IndexedComplex) -> FloatArray:
    """Return the place of each node, or refuse a complex that is no mesh."""
    if K.kind not in ("simplicial", "cell"):
        raise InvalidInputError(
            f"VTU cannot hold a complex of the kind {K.kind!r}, whose cells have no shape. "
            "Write GraphML, to a file whose name ends in .graphml."
        )
    if K.coordinates is None or not len(K):
        raise InvalidInputError(
            "VTU needs coordinates, and this complex has none. Read it from a mesh, or add "
            "them in Python: K.with_attributes(coordinates=cw.layout(K)). Otherwise write "
            "GraphML, to a file whose name ends in .graphml."
        )
    return spatial_points(K.coordinates)


def _import_meshio() -> ModuleType:
    try:
        import meshio
    except ImportError:
        raise InvalidInputError(
            "Writing VTU needs meshio. Install it with: pip install meshio"
        ) from None
    return meshio


def _cells_to_write(K: IndexedComplex, columns: Mapping[str, Column]) -> IntArray:
    """Return the positions of the maximal cells, and of those above the nodes with a value."""
    has_shape = K.ranks <= _MAX_RANK
    if not has_shape.all():
        warn(
            f"VTU has no shape above the tetrahedron, so the {(~has_shape).sum():,} cell(s) of "
            "higher rank were left out with their values, though not their faces. To keep "
            "them, write GraphML, to a file whose name ends in .graphml."
        )

    links = K.cover_relation()
    is_maximal = np.ones(len(K), bool)
    is_maximal[links.faces[has_shape[links.cells]]] = False
    has_value = np.zeros(len(K), bool)
    for column in columns.values():
        has_value[list(column)] = True
    # The values of nodes are point data, which needs no cell.
    has_value[: len(K.nodes)] = False
    return np.flatnonzero(has_shape & (is_maximal | has_value))


def _blocks(
    K: IndexedComplex, cells: IntArray, points: FloatArray
) -> Iterator[tuple[IntArray, str, IntArray]]:
    """Yield the positions, the shape and the corners of each set of `cells` that are alike."""
    ranks = K.ranks[cells]
    sizes = K.members(cells)[1]
    for rank, size in np.unique(np.column_stack([ranks, sizes]), axis=0).tolist():
        alike = cells[(ranks == rank) & (sizes == size)]
        corners = K.members(alike)[0].astype(np.int64).reshape(-1, size)
        shape = _SHAPES.get((rank, size), "polygon")
        if shape == "tetra":
            # VTK takes the sign of a volume from the order of the corners.
            sides = points[corners[:, 1:]] - points[corners[:, :1]]
            is_inverted = np.linalg.det(sides) < 0
            corners[is_inverted] = corners[is_inverted][:, [1, 0, 2, 3]]
        yield alike, shape, corners


def _is_numeric(column: Column) -> bool:
    """Tell whether an array holds the values exactly: numbers, or vectors of one length."""
    values = list(column.values())
    if all(isinstance(value, list) for value in values):
        lengths = set(map(len, values))
        items = [item for value in values for item in value]
        is_rectangle = len(lengths) == 1 and bool(items)
        return is_rectangle and numeric_type(items) is not None and fits_float(items)
    # A gap turns integers into floats.
    return numeric_type(values) is not None and fits_float(values)


def _numbered(column: Column) -> tuple[Column, list[str]]:
    """Return the number of each value's text among the sorted texts, and those."""
    texts = {position: xml_text(value) for position, value in column.items()}
    distinct = sorted(set(texts.values()))
    number_of = {text: number for number, text in enumerate(distinct)}
    return {position: number_of[text] for position, text in texts.items()}, distinct


def _arrays(column: Column, blocks: list[IntArray]) -> list[Array]:
    """Return the values for each block of positions, all of one type, with NaN for a gap."""
    positions = np.concatenate(blocks).tolist()
    gap = np.full(np.shape(next(iter(column.values()))), np.nan)
    values = np.array([column.get(position, gap) for position in positions])
    if values.dtype == bool:
        values = values.astype(np.uint8)
    return np.split(values, np.cumsum([len(block) for block in blocks])[:-1])


def _escaped(name: str) -> str:
    """Spell a name in ASCII for XML. meshio escapes nothing, and uses the locale's encoding."""
    text = escape(name, {'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
    return text.encode("ascii", "xmlcharrefreplace").decode()
