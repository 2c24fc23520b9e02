"""The configuration model: random complexes with the sizes and degrees of a given one."""

from dataclasses import replace

import numpy as np

from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._utils.checks import as_generator, brief, check_integer, warn
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import ComplexLike, IntArray, Label, Seed
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.classes.complex import (
    IndexedComplex,
    metadata_of,
    resolved_metadata,
    structure_of,
)
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.metadata import AttributeTable, Metadata, attribute_columns
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError
from tnx_crosswalk.generators.swaps import shuffle

#: By default, the swaps should make this many changes for each membership of a node in a
#: cell. contact-primary-school, the slowest to mix of those tried, shows a trace at 2.5.
_CHANGES_PER_MEMBERSHIP = 10

#: The swaps of the trial that estimates how many make a change, typically to within a tenth.
_TRIAL_SWAPS = 1000

#: The most swaps for each membership by default, which bounds the time if none is accepted.
_MAX_SWAPS_PER_MEMBERSHIP = 100

#: The least default. A tiny complex may accept few swaps, and so many cost little.
_MIN_SWAPS = 2000


def configuration_model(
    X: ComplexLike,
    *,
    seed: Seed = None,
    swaps: int | None = None,
    drop: bool = False,
    max_simplices: int | None = MAX_SIMPLICES,
    progress: bool | None = None,
) -> IndexedComplex:
    """Draw a random complex with the same sizes of cells, and as many cells at each node.

    For a hypergraph, the cells are its hyperedges. None occurs twice, or has a node twice.
    For a simplicial complex, they are its facets: the simplices that lie in no other. Nor
    may a facet of the draw lie in another. All such complexes are equally likely, in the
    limit of many swaps.

    Parameters
    ----------
    X : complex
        A simplicial complex or a hypergraph. As elsewhere, groups are closed unless they
        come as ``as_complex(groups, close=False)``.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    swaps : int, optional
        How often to try exchanging two nodes between cells. A swap that is rejected counts
        too. By default, a short trial finds how many it takes to make 10 changes for each
        membership of a node in a cell. The default is at most 100 swaps per membership, but
        never below 2,000 in all.
    drop : bool, default False
        Confirm that the draw lacks what belongs to the cells of `X`: weights, weights of
        memberships, names of groups, and attributes other than the nodes'.
    max_simplices : int or None, default 20_000_000
        The limit on the size of the draw. Random facets share fewer faces, so it often has
        more simplices than `X`.
    progress : bool, optional
        Show a progress bar. By default, only for long work on a terminal.

    Returns
    -------
    IndexedComplex
        Of the same kind, and unweighted. The nodes keep their labels, attributes and
        coordinates. It need not be connected.

    Raises
    ------
    InvalidInputError
        If `X` is of another kind, or has a `NumberedCell`.
    TooLargeError
        If the draw exceeds `max_simplices` or the free memory.

    Warns
    -----
    InputWarning
        If something is dropped without `drop`. Also if `swaps` is not given, and few or none
        of them changed anything, as when no other complex has these sizes and degrees.

    See Also
    --------
    compare_with_null, preferential_attachment_complex

    Notes
    -----
    The facets are those of the complex as it is, after any ``max_dim``. An isolated node of a
    simplicial complex is a facet, so it can trade places with any node that is in one facet.
    An isolated node of a hypergraph is in no hyperedge, and stays isolated.

    Single swaps cannot reach every complex, so some are made in runs that are accepted or
    rejected as a whole. At the end, nodes of equal degree are permuted, unless there are fewer
    swaps than memberships. The default has mixed on the public data sets that were tried, but no
    number suffices for all inputs. To check yours, see that your measure stays the same with
    ten times as many.

    References
    ----------
    J.-G. Young, G. Petri, F. Vaccarino and A. Patania, *Construction of and efficient
    sampling from the simplicial configuration model*, Phys. Rev. E 96, 2017.

    Examples
    --------
    >>> K = cw.as_complex([[0, 1, 2], [1, 2, 3], [3, 4], [4, 5]])
    >>> draw = cw.configuration_model(K, seed=1)
    >>> draw.nodes == K.nodes, len(draw.simplices(2))
    (True, 2)
    """
    rng = as_generator(seed)
    if swaps is not None:
        swaps = check_integer(swaps, "swaps")
    K = as_complex(X, max_simplices=max_simplices)
    _check_kind(K)
    is_simplicial = K.kind == "simplicial"
    limits = Limits(max_simplices=max_simplices, close=is_simplicial)

    metadata, dropped = K.cached("configuration.metadata", lambda: _split_metadata(K))
    if dropped:
        note = f"The configuration model makes new cells, and drops {dropped}."
        metadata = metadata.with_notes(note)
        if not drop:
            warn(f"{note} Pass " + advise(drop=True) + " to confirm this.")

    codes, sizes = K.members(_facets(K) if is_simplicial else K.span(1))
    n_swaps = swaps
    if n_swaps is None:
        n_swaps = _default_swaps(codes, sizes, rng, allow_inclusion=not is_simplicial)
    with solving(progress=progress):
        codes, n_changes = shuffle(
            codes, sizes, n_swaps, rng, allow_inclusion=not is_simplicial
        )
    # Whoever asks for fewer swaps wants a complex near the original.
    if n_swaps >= len(codes):
        codes = _permute_equal_degrees(codes, rng)

    if swaps is None:
        notes = _warn_if_unmixed(n_changes, len(codes), n_swaps)
        metadata = metadata.with_notes(*notes)
    return _build(Rows(K.labels, codes, sizes, metadata=metadata), limits)


def _check_kind(K: IndexedComplex) -> None:
    """Refuse a complex for which the model is not defined."""
    if K.kind not in ("simplicial", "hypergraph"):
        raise InvalidInputError(
            "The configuration model needs a simplicial complex or a hypergraph, and this "
            f"complex is of the kind {K.kind!r}. as_complex(list(K)) takes its cells for "
            "simplices, and as_complex(list(K), close=False) for hyperedges."
        )

    numbers = structure_of(K).numbers
    if numbers is not None:
        [cell] = K.cells_at(np.flatnonzero(numbers)[:1])
        raise InvalidInputError(
            "The configuration model has no parallel hyperedges and none of one node, but "
            f"this hypergraph has the NumberedCell {brief(cell)}. "
            "To merge such cells, make a complex of set(map(tuple, K)) with "
            + advise(close=False)
            + "."
        )


def _facets(K: IndexedComplex) -> IntArray:
    """Return the positions of the simplices that lie in no other."""
    is_facet = np.ones(len(K), bool)
    for dim in range(K.dim):
        faces, _ = K.faces_between(dim, dim + 1)
        is_facet[K.span(dim).start + faces] = False
    return np.flatnonzero(is_facet)


def _default_swaps(
    codes: IntArray, sizes: IntArray, rng: np.random.Generator, *, allow_inclusion: bool
) -> int:
    """Choose the number of swaps from the share that make a change in a trial.

    The trial is discarded. A chain that stopped after so many of its own changes would
    favour the complexes that accept many swaps.
    """
    with solving(progress=False):
        _, n_changes = shuffle(
            codes, sizes, _TRIAL_SWAPS, rng, allow_inclusion=allow_inclusion
        )
    swaps_per_change = _TRIAL_SWAPS / max(n_changes, 1)
    per_membership = min(
        _CHANGES_PER_MEMBERSHIP * swaps_per_change, _MAX_SWAPS_PER_MEMBERSHIP
    )
    return max(round(per_membership * len(codes)), _MIN_SWAPS)


def _permute_equal_degrees(codes: IntArray, rng: np.random.Generator) -> IntArray:
    """Permute at random the nodes that have the same degree.

    This breaks no rule, and keeps the uniform distribution. In a tightly packed complex it
    does at once what only a rare run of swaps would do.
    """
    degrees = np.bincount(codes)
    nodes = np.argsort(degrees, kind="stable")
    shuffled = rng.permutation(len(degrees))
    new_code = np.empty(len(degrees), np.int32)
    new_code[nodes] = shuffled[np.argsort(degrees[shuffled], kind="stable")]
    return new_code[codes]


def _split_metadata(K: IndexedComplex) -> tuple[Metadata, str]:
    """Return the metadata of the nodes, and a description of all else that `K` carries."""
    nodes = []
    node_records = []
    cell_attributes: dict[Label, object] = {}
    has_groups = False
    for position, group, record in resolved_metadata(K).records():
        if group is None and position < len(K.labels):
            nodes.append(position)
            node_records.append(record)
        else:
            cell_attributes.update(record)
            has_groups |= group is not None

    dropped = []
    if K.weights is not None:
        dropped.append("the weights")
    if K.memberships is not None:
        dropped.append("the weights of memberships")
    if has_groups:
        dropped.append("the names of groups")
    if cell_attributes:
        dropped.append(f"the cells' attributes {brief(list(cell_attributes))}")

    original = metadata_of(K)
    order = original.order
    if order is not None:
        order = replace(order, edges=None, cells=None)
    table = AttributeTable.of_cells(
        structure_of(K), K.labels, np.array(nodes, int), attribute_columns(node_records)
    )
    kept = Metadata(original.notes, points=original.points, order=order)
    return kept.with_tables(table), " and ".join(dropped)


def _warn_if_unmixed(n_changes: int, n_memberships: int, swaps: int) -> list[str]:
    """Warn if the swaps made too few changes to mix the cells, and return the notes."""
    if n_changes == 0:
        note = warn(
            f"None of {swaps:,} swaps changed the complex, so the draw is the same, but "
            "for the order of nodes of equal degree. There may be no other with these "
            "sizes and degrees. Pass "
            + advise(swaps=100 * swaps)
            + " to search longer, or "
            + advise(swaps=swaps)
            + " to confirm this."
        )
        return [note]

    # With fewer changes, over a tenth of the memberships can be expected never to have moved.
    if n_changes < n_memberships:
        note = warn(
            f"Few of {swaps:,} swaps changed the complex, so the draw may still resemble it. "
            "Pass " + advise(swaps=10 * swaps) + " to mix it further."
        )
        return [note]
    return []


def _build(rows: Rows, limits: Limits) -> IndexedComplex:
    """Return the complex of the shuffled rows."""
    try:
        return rows.to_complex(limits)
    except TooLargeError as error:
        # The original advice names options of `as_complex`, which this function lacks.
        raise TooLargeError(
            "The draw does not fit in "
            + mention(max_simplices=limits.max_simplices)
            + " or in the free memory, since random facets share few faces. Raise "
            + advise("max_simplices", max_simplices=...)
            + ", or draw from as_complex(K, max_dim=2), which stops at triangles."
        ) from error
