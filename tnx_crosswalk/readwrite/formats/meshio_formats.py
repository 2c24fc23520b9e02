"""The meshes that meshio parses: STL, Gmsh, VTK, VTU, Medit and Abaqus.

meshio overlooks some truncations and drops some cells, so the content is checked both
before and after it is parsed.
"""

import re
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.formats.abaqus import AUXILIARY_NODES, simplify_abaqus
from tnx_crosswalk.readwrite.formats.medit import simplify_medit
from tnx_crosswalk.readwrite.formats.meshes import (
    TRUNCATED_MESH,
    mesh_rows,
    unsupported_cells,
)
from tnx_crosswalk.readwrite.marker import read_marker
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source

if TYPE_CHECKING:
    from meshio import Mesh

#: A binary STL file opens with 80 bytes of text, and its number of triangles in 4 more.
STL_HEADER_BYTES = 84

#: The bytes of one triangle in a binary STL file.
_STL_TRIANGLE_BYTES = 50

#: Bytes of memory per byte of the file, while meshio parses it.
_MEMORY_PER_BYTE = 40

#: The number of corners, by meshio's name for a shape. An element of higher order, such
#: as "tetra10", lists its corners first. All the nodes of a polygon are corners.
_CORNERS_BY_SHAPE = {
    "vertex": 1,
    "line": 2,
    "triangle": 3,
    "tetra": 4,
    "quad": 4,
    "polygon": None,
}

#: A data set of VTK that is not an unstructured grid, in the legacy format or in XML.
_OTHER_VTK_DATA_SET = re.compile(
    r'DATASET\s+(POLYDATA)|<VTKFile[^>]* type="((?!Unstructured)\w+)'
)

#: The characters at the start of a file in which that is looked for.
_VTK_HEADER_LENGTH = 999

#: The line by which VTK or Gmsh declares a file to be text.
_TEXT_DECLARATION = re.compile(r"(?m)^(ASCII|[\d.]+ 0 8)\s*$")

#: The characters at the start of a file in which that line is looked for.
_DECLARATION_LENGTH = 500

#: How a complete file ends, for the formats that mark their end.
_END_MARKS = {"stl": rb"endsolid[^\n]*\s*\Z", "gmsh": rb"\$End\w+\s*\Z"}

#: The bytes at the end of a file in which that mark is looked for.
_ENDING_BYTES = 500


def read_with_meshio(source: Source, options: Options) -> Rows:
    """Read the format that ``source.report`` names. A tetrahedron is a 3-simplex."""
    meshio = source.needs("meshio")
    format = source.report.format
    source.require_room(_MEMORY_PER_BYTE * len(source.data))
    data = _prepare(source, options, format)

    # meshio reads only from the disk, and knows binary Medit only by its suffix.
    suffix = format
    if format == "gmsh":
        suffix = "msh"
    elif format == "medit":
        suffix = "meshb" if b"\0" in data else "mesh"
    with tempfile.TemporaryDirectory() as folder, source.parsing("mesh"):
        path = Path(folder, f"mesh.{suffix}")
        path.write_bytes(data)
        with np.errstate(all="ignore"):
            mesh = getattr(meshio, format).read(str(path))

    if format in ("vtk", "vtu"):
        _check_no_cell_is_lost(source, data, mesh)
    if format == "vtu":
        _heed_marker(source)
    return _rows_of_mesh(source, options, mesh)


def _heed_marker(source: Source) -> None:
    """Say what does not come back from a file that `write_complex` wrote."""
    marker = read_marker(source, source.data[-_ENDING_BYTES:].decode("latin-1"))
    if marker.holds != "mesh":
        return
    source.ignore("the point data and the cell data")
    if marker.labels != "positions":
        source.warn(
            "the nodes were numbered from 0, but had other labels when they were written. "
            "To get those back, store the complex as HIF (.json), or pickle it."
        )


def has_binary_stl_size(source: Source) -> bool:
    """Tell whether the size fits the count of triangles, as binary STL has no signature."""
    count_field = source.data[STL_HEADER_BYTES - 4 : STL_HEADER_BYTES]
    triangle_count = int.from_bytes(count_field, "little")
    return len(source.data) == STL_HEADER_BYTES + _STL_TRIANGLE_BYTES * triangle_count


def _prepare(source: Source, options: Options, format: str) -> bytes:
    """Return the content for meshio, with any text as UTF-8 without padding."""
    is_binary = "\0" in source.head
    if format == "medit":
        return source.data if is_binary else simplify_medit(source, options).encode()
    if format == "abaqus":
        return simplify_abaqus(source, options).encode()
    if format == "stl" and has_binary_stl_size(source):
        return source.data

    other = _OTHER_VTK_DATA_SET.search(source.head[:_VTK_HEADER_LENGTH])
    if other:
        raise source.error(
            f"this is VTK's {other[1] or other[2]}, which is not read. Save it as an "
            "unstructured grid, or as PLY, with ParaView or PyVista."
        )

    data = source.data
    should_be_text = format == "stl" or _TEXT_DECLARATION.search(
        source.head[:_DECLARATION_LENGTH]
    )
    if should_be_text and not is_binary:
        data = b"\n".join(map(bytes.strip, source.utf8().strip().split(b"\n"))) + b"\n"
    if _is_truncated(data, format):
        raise source.error(TRUNCATED_MESH)
    return data


def _is_truncated(data: bytes, format: str) -> bool:
    if format not in _END_MARKS:
        return False
    # Every section of Gmsh ends in a mark, so the cut may lie between two.
    if format == "gmsh" and b"$EndElements" not in data:
        return True
    return not re.search(_END_MARKS[format], data[-_ENDING_BYTES:], re.IGNORECASE)


def _check_no_cell_is_lost(source: Source, data: bytes, mesh: "Mesh") -> None:
    """Compare the cells that meshio has read with those that a file of VTK declares."""
    counts = re.findall(rb'(?:NumberOfCells="|\nCELL_TYPES +)(\d+)', data)
    lost = sum(map(int, counts)) - sum(map(len, mesh.cells))
    if lost > 0:
        raise source.error(
            f"{lost:,} of its cells are strips, or lie in further pieces, which are not read. "
            "Merge the pieces and triangulate them, as ParaView does, and export that."
        )


def _rows_of_mesh(source: Source, options: Options, mesh: "Mesh") -> Rows:
    """Return the corners of the cells, without the further nodes of curved elements."""
    corner_blocks = []
    further_nodes = []
    if source.report.format == "abaqus" and AUXILIARY_NODES in mesh.point_sets:
        further_nodes.append(mesh.point_sets[AUXILIARY_NODES])
    is_tetrahedron = []
    for block in mesh.cells:
        shape = re.sub(r"\d+$", "", block.type)
        if shape not in _CORNERS_BY_SHAPE:
            raise unsupported_cells(source, block.type)

        count = len(block.data)
        nodes = np.asarray(block.data, np.int64).reshape(count, -1 if count else 0)
        block_corners = nodes[:, : _CORNERS_BY_SHAPE[shape]]
        corner_blocks.append(block_corners)
        further_nodes.append(nodes[:, block_corners.shape[1] :].ravel())
        is_tetrahedron.append(np.full(count, shape == "tetra"))

    corners = _concatenate(block.ravel() for block in corner_blocks)
    sizes = _concatenate(np.full(len(block), block.shape[1]) for block in corner_blocks)
    rows = mesh_rows(
        source,
        options,
        len(mesh.points),
        corners,
        sizes,
        is_tetrahedron=_concatenate(is_tetrahedron).astype(bool),
        coordinates=np.array(mesh.points, float),
    )

    # Midpoints, and the nodes that orient beams, would otherwise be left isolated.
    midpoints = np.setdiff1d(_concatenate(further_nodes), corners)
    labels = np.setdiff1d(rows.labels, midpoints)
    return replace(
        rows, labels=labels, codes=labels.searchsorted(rows.codes).astype(np.int32)
    )


def _concatenate(arrays: Iterable[Array]) -> Array:
    """Join arrays of integers, of which there may be none."""
    return np.concatenate([np.empty(0, np.int64), *arrays])
