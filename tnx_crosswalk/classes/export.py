"""From a complex back to TopoNetX, whose classes each add cells in a different way."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import FloatArray, IntArray, Label, Simplex
from tnx_crosswalk.classes.cells import CellStructure
from tnx_crosswalk.classes.metadata import ResolvedMetadata
from tnx_crosswalk.classes.numbered import NumberedCell, number_of_cell
from tnx_crosswalk.classes.structure import Structure
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import toponetx

#: The name of TopoNetX's class for each kind.
_CLASS_NAMES = {
    "simplicial": "SimplicialComplex",
    "cell": "CellComplex",
    "combinatorial": "CombinatorialComplex",
    "hypergraph": "ColoredHyperGraph",
    "path": "PathComplex",
}


def generating_cells(count: int, faces: IntArray, weighted: bool) -> IntArray:
    """Return the positions of the cells that must be listed to rebuild a complex.

    Of its `count` cells, these are the maximal ones, which are not among the `faces`. If it
    is `weighted`, every cell must be listed with its weight.
    """
    if weighted:
        return np.arange(count)
    return np.flatnonzero(np.bincount(faces, minlength=count) == 0)


def to_toponetx(
    structure: Structure,
    cells_at: Callable[[IntArray], list[Simplex]],
    weights: FloatArray | None,
    metadata: ResolvedMetadata,
) -> "toponetx.Complex":
    """Build the TopoNetX complex of the same kind. `cells_at` labels the cells."""
    X = _empty_complex(structure)

    positions = _positions_to_add(structure, weighted=weights is not None)
    ranks = structure.ranks_at(positions).tolist()
    for position, cell, rank in zip(positions, cells_at(positions), ranks, strict=True):
        weight = {} if weights is None else {"weight": float(weights[position])}
        try:
            _add_cell(X, structure.kind, cell, rank, weight)
        except TypeError:
            raise InvalidInputError(
                f"TopoNetX cannot hold {brief(cell)}, whose labels cannot be "
                "sorted. Give the nodes labels of one type."
            ) from None

    attributes = _attributes_by_position(metadata)
    for position, by_node in _memberships_by_position(structure, cells_at).items():
        of_cell = attributes.setdefault(position, {})
        if "memberships" in of_cell:
            of_cell["memberships_"] = of_cell["memberships"]
        of_cell["memberships"] = by_node

    positions = np.fromiter(attributes, int, len(attributes))
    ranks = structure.ranks_at(positions).tolist()
    cells = cells_at(positions)
    for cell, rank, values in zip(cells, ranks, attributes.values(), strict=True):
        _set_attributes(X, structure.kind, cell, rank, values)
    return X


def _memberships_by_position(
    structure: Structure, cells_at: Callable[[IntArray], list[Simplex]]
) -> dict[int, dict[Label, float]]:
    """Return the weights of each hyperedge's members, unless all are 1, and warn of them."""
    if structure.memberships is None or (structure.memberships == 1).all():
        return {}
    warn(
        "TopoNetX has no weights of single memberships. They became the attribute "
        "'memberships' of each hyperedge, which no walk uses. write_complex keeps them in "
        "HIF. To drop them, convert "
        + advise("as_complex(K, membership=False)", membership=False)
        + "."
    )
    positions = np.arange(*structure.offsets[1:3])
    weights = iter(structure.memberships.tolist())
    return {
        position: {node: next(weights) for node in cell}
        for position, cell in zip(positions.tolist(), cells_at(positions), strict=True)
    }


def _empty_complex(structure: Structure) -> "toponetx.Complex":
    import toponetx

    if isinstance(structure, CellStructure) and structure.colored:
        return toponetx.ColoredHyperGraph()
    return getattr(toponetx, _CLASS_NAMES[structure.kind])()


def _positions_to_add(structure: Structure, *, weighted: bool) -> IntArray:
    """Return the cells to add to the TopoNetX complex, in order."""
    count = int(structure.offsets[-1])
    if structure.kind == "simplicial":
        faces, _ = structure.cover_pairs()
        return generating_cells(count, faces, weighted)

    positions = np.arange(count)
    if weighted and structure.kind in ("combinatorial", "hypergraph"):
        # Adding a cell resets the weights of its nodes, so these are added again.
        nodes = positions[: structure.offsets[1]]
        return np.append(positions, nodes)
    return positions


def _add_cell(
    X: "toponetx.Complex",
    kind: str,
    cell: Simplex,
    rank: int,
    keywords: dict[str, float],
) -> None:
    if kind == "simplicial":
        X.add_simplex(cell, **keywords)
    elif kind == "path":
        X.add_path(_oriented(cell), **keywords)
    elif kind == "cell" and rank == 0:
        X.add_node(cell[0], **keywords)
    elif isinstance(cell, NumberedCell):
        X.add_cell(tuple(cell), rank=rank, key=_copy_key(cell), **keywords)
    else:
        X.add_cell(cell, rank=rank, **keywords)


def _copy_key(cell: Simplex) -> int:
    """Return the key of a cell among its copies in a ``ColoredHyperGraph``, from 0."""
    return max(number_of_cell(cell) - 1, 0)


def _oriented(path: Simplex) -> Simplex:
    """Return a path in the direction that TopoNetX requires: its ends ascend, as text."""
    return path if str(path[0]) <= str(path[-1]) else path[::-1]


def _attributes_by_position(
    metadata: ResolvedMetadata,
) -> dict[int, dict[Label, object]]:
    """Return each cell's attributes, with its coordinates and the names of its groups."""
    columns = metadata.attributes(keep_parallel=True)

    points = metadata.coordinates()
    if points is not None:
        points_name = "coordinates" if "position" in columns else "position"
        columns[points_name] = dict(enumerate(points))

    group_names = metadata.group_names()
    if group_names:
        if "groups" in columns:
            columns["groups_"] = columns["groups"]
        columns["groups"] = group_names

    attributes: dict[int, dict[Label, object]] = {}
    for name, column in columns.items():
        for position, value in column.items():
            attributes.setdefault(position, {})[name] = value
    return attributes


def _set_attributes(
    X: "toponetx.Complex",
    kind: str,
    cell: Simplex,
    rank: int,
    attributes: dict[Label, object],
) -> None:
    """Set attributes in place. As keywords, one called ``rank`` or ``cell`` would clash."""
    if kind == "simplicial":
        X[cell].update(attributes)
    elif kind == "path":
        X[_oriented(cell)].update(attributes)
    elif kind == "cell":
        key = cell[0] if rank == 0 else cell
        X.set_cell_attributes({key: attributes}, rank=rank)
    else:
        stored = X.cells.hyperedge_dict[rank][frozenset(cell)]
        if "weight" not in stored:
            # A ColoredHyperGraph keeps one dict for each numbered copy of a cell.
            stored = stored[_copy_key(cell)]
        stored.update(attributes)
