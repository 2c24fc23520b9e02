"""Where the nodes of a picture go: the user's points, the complex's own, or a layout.

The layout starts from the diffusion embedding of each component, which gives its overall
shape. `forces` then evens out the detail, and `packing` sets the components side by side.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from tnx_crosswalk._linalg.eigen.smallest import smallest_eigenpairs
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.kernel_times import LOAD_SECONDS
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.checks import as_generator, brief, warn
from tnx_crosswalk._utils.interop import has_default_index, is_pandas
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import ComplexLike, FloatArray, Seed
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes.complex import IndexedComplex, metadata_of
from tnx_crosswalk.classes.order import (
    check_input_order,
    check_result_order,
)
from tnx_crosswalk.classes.values import indexed_by_cell, is_labelled, real_array
from tnx_crosswalk.drawing.forces import relax, shorten_tendrils
from tnx_crosswalk.drawing.packing import pack_components
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError

if TYPE_CHECKING:
    import pandas as pd

#: The argument ``pos=``: a point for each node, by its label or in the order of the nodes.
NodePoints: TypeAlias = "Mapping[Any, ArrayLike] | pd.DataFrame | ArrayLike"

#: The most simplices in a picture, each of which is a shape to be drawn.
_MAX_DRAWN_SIMPLICES = 100_000
#: A component with fewer states starts from random points, which do as well.
_MIN_EMBEDDED_STATES = 5
#: The seconds that the embedding may take without kernels: about as long as loading them.
#: A fixed value gives the same route and layout in every process.
_COMPILE_SECONDS = 5 / 6 * LOAD_SECONDS
#: The tolerance of the eigenvectors. It is loose, as they are only a starting point.
_EMBEDDING_TOLERANCE = 1e-2
#: The noise added to an embedding of radius 1, to separate states that coincide in it.
_JITTER = 0.01
#: The estimate of a layout's memory, in bytes for each pair of a cell and one of its facets.
_BYTES_PER_COVER = 150.0
#: The further bytes for each node.
_BYTES_PER_NODE = 2000


def layout(
    X: ComplexLike, *, seed: Seed = 0, progress: bool | None = None
) -> FloatArray:
    """Place the nodes in the plane, with the components packed side by side.

    Each component starts from its diffusion embedding, and is then relaxed by forces. Nodes
    that share many cells come close. The weights and any coordinates play no part.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    seed : int, Generator, SeedSequence or RandomState, default 0
        The source of randomness.
    progress : bool, optional
        As in `explorability`.

    Returns
    -------
    numpy.ndarray
        Indexed by ``[node, axis]``, in the order of `IndexedComplex.nodes`, within −1 and 1.
        Each component has an area in proportion to its nodes, and the largest is on the left.

    See Also
    --------
    draw_complex, diffusion_embedding

    References
    ----------
    M. Jacomy, T. Venturini, S. Heymann and M. Bastian, *ForceAtlas2, a Continuous Graph Layout
    Algorithm*, PLoS ONE 9, 2014.

    Examples
    --------
    >>> K = cw.as_complex([["a", "b", "c"], ["d"]])
    >>> xy = cw.layout(K)
    >>> xy.shape, int(xy[:, 0].argmax())
    ((4, 2), 3)
    >>> pos = dict(zip(K.nodes, xy))  # as networkx takes it
    """
    K = as_complex(X)
    rng = as_generator(seed)
    node_count = len(K.labels)
    if not node_count:
        return np.empty((0, 2))
    if not isinstance(X, IndexedComplex):
        check_result_order(metadata_of(K), K.span(0), "layout")
    cover_count = len(K.cover_relation().faces)
    size = _BYTES_PER_COVER * cover_count + _BYTES_PER_NODE * node_count
    require_memory(size, "The layout", "Lower " + mention("max_dim") + ".")

    links = _springs(K)
    # `relax` needs the states of each component to be consecutive.
    order = np.argsort(links.component, kind="stable")
    starts = offsets_of(links.component_sizes)
    xy = rng.standard_normal((links.n, 2))
    with solving(progress=progress, compile_seconds=_COMPILE_SECONDS):
        for states, part in links.components(_MIN_EMBEDDED_STATES):
            xy[states] = _embed_in_disc(part) + _JITTER * xy[states]
        W = links.matrix()[order][:, order]
        xy[order] = relax(xy[order], W, starts)

    for c in np.flatnonzero(links.component_sizes >= _MIN_EMBEDDED_STATES):
        states = order[starts[c] : starts[c + 1]]
        xy[states] = shorten_tendrils(xy[states])

    # The nodes are the first states. Any others have served their purpose.
    return pack_components(xy[:node_count], links.component[:node_count])


def _springs(K: IndexedComplex) -> Links:
    """Return the springs of the layout, whose first states are the nodes.

    If cells can be hyperedges or polygons, every cell is a state, tied to its facets.
    Otherwise the edges are the springs.
    """
    covers = K.cover_relation()
    if K.kind in ("hypergraph", "combinatorial", "cell"):
        return Links(len(K), covers.faces, covers.cells)

    edges = K.node_pairs()
    if K.kind == "simplicial":
        # An edge pulls harder for each triangle that it is in.
        triangle_counts = np.bincount(covers.faces, minlength=len(K))[K.span(1)]
        strengths = 1.0 + triangle_counts
    else:
        strengths = np.ones(len(edges))

    # The detour through CSR sorts the links by their higher end, and then their lower.
    node_count = len(K.labels)
    ends = (edges.max(axis=1), edges.min(axis=1))
    lower = sp.csr_array((strengths, ends), (node_count, node_count)).tocoo()
    return Links(node_count, lower.col, lower.row, lower.data)


def _embed_in_disc(links: Links) -> FloatArray:
    """Embed a component by its two slowest modes, spread evenly over the unit disc.

    The modes may peak on a few states, so only the angles and the order of the radii are
    kept.
    """
    vectors = smallest_eigenpairs(links, 2, "auto", _EMBEDDING_TOLERANCE)[1]
    xy = vectors / np.sqrt(links.degree)[:, None]
    xy -= np.median(xy, axis=0)
    xy /= np.abs(xy).mean(axis=0)

    # In an evenly filled disc, the share of the points within a radius is its square.
    radius = np.hypot(*xy.T) + 1e-12
    share_within = np.searchsorted(np.sort(radius), radius, "right") / len(xy)
    return xy * (np.sqrt(share_within) / radius)[:, None]


def require_drawable(K: IndexedComplex) -> None:
    """Refuse a picture that would be too large."""
    if len(K) > _MAX_DRAWN_SIMPLICES:
        raise TooLargeError(
            f"A picture shows at most {_MAX_DRAWN_SIMPLICES:,} simplices, and this complex "
            f"has {len(K):,}. Lower "
            + mention("max_dim")
            + ", or draw a part of the complex."
        )


def drawable_coordinates(K: IndexedComplex) -> FloatArray | None:
    """Return the complex's coordinates if they can be drawn, and otherwise None.

    That takes two or three finite numbers for each node. Constant axes do not count, so a
    flat mesh that is stored in three dimensions is drawn in the plane.
    """
    points = K.coordinates
    if points is None or not len(points):
        return None

    if points.shape[1] > 2:
        varies = np.ptp(points, axis=0) != 0
        if varies.sum() >= 2:
            points = points[:, varies]
    if points.shape[1] in (2, 3) and np.isfinite(points).all():
        return points
    return None


def node_points(K: IndexedComplex, pos: "NodePoints | None", seed: Seed) -> FloatArray:
    """Return two or three coordinates for each node: from `pos`, from `K`, or a layout."""
    if pos is not None:
        return _check_pos(K, pos)
    points = drawable_coordinates(K)
    if points is not None:
        return points

    if K.coordinates is not None and len(K):
        warn(
            "The coordinates are not two or three finite numbers for each node, so the picture "
            "has a layout instead. To choose, pass pos."
        )
    return layout(K, seed=seed)


def _check_pos(K: IndexedComplex, pos: NodePoints) -> FloatArray:
    """Return the argument ``pos=`` as an array with a row for each node."""
    point_of = _points_by_position(K, pos)
    # The first node decides whether the picture is in space.
    first_point = real_array(point_of.get(0, ()), "pos")
    axis_count = 3 if first_point.shape == (3,) else 2

    points = np.empty((len(K.labels), axis_count))
    for node, label in enumerate(K.nodes):
        if node not in point_of:
            raise InvalidInputError(
                f"pos lacks the node {brief(label)}. Give each a place (x, y)."
            )
        point = real_array(point_of[node], "pos")
        if point.shape != (axis_count,) or not np.isfinite(point).all():
            raise InvalidInputError(
                f"pos must give the node {brief(label)} a place (x, y), or all nodes one "
                f"(x, y, z), not {brief(point)}."
            )
        points[node] = point
    return points


def _points_by_position(K: IndexedComplex, pos: Any) -> dict[int, ArrayLike]:
    """Return the unchecked entries of `pos`, by the position of their node in `K`."""
    pos = indexed_by_cell(pos)
    if is_pandas(pos, "DataFrame") and not has_default_index(pos.index):
        pos = dict(zip(pos.index, pos.to_numpy(), strict=True))
    if (
        is_pandas(pos, "Series")
        and has_default_index(pos.index)
        and len(pos) == len(K.labels)
    ):
        check_input_order(metadata_of(K), K.span(0), pos)
    if is_labelled(pos):
        # A bipartite layout also places the groups, and one of them may have a single node.
        only_groups = K.groups.keys() - set(K.nodes)
        point_of = {key: point for key, point in pos.items() if key not in only_groups}
        positions = K.positions(point_of, strict=False).tolist()
        return dict(zip(positions, point_of.values(), strict=True))

    rows = np.atleast_1d(real_array(pos, "pos"))
    if len(rows) == len(K.labels):
        check_input_order(metadata_of(K), K.span(0), pos)
    labels_are_indices = all(
        type(label) is int and 0 <= label < len(rows) for label in K.nodes
    )
    if labels_are_indices:
        rows = rows[np.array(K.nodes, int)]
    elif len(rows) != len(K.labels):
        raise InvalidInputError(
            f"pos has {len(rows):,} rows for {len(K.labels):,} nodes. Give each node one."
        )
    return dict(enumerate(rows))
