"""`as_complex`, through which every input becomes an `IndexedComplex`."""

import inspect
from collections.abc import Container, Mapping

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import ComplexLike, SimplexLike
from tnx_crosswalk.adapters.containers import from_container
from tnx_crosswalk.adapters.registry import Adapter, find_adapter
from tnx_crosswalk.adapters.weights import carried_weights, check_weight, mapped_weights
from tnx_crosswalk.classes.complex import (
    IndexedComplex,
    metadata_of,
    restricted,
    without_memberships,
)
from tnx_crosswalk.classes.limits import MAX_SIMPLICES, Limits
from tnx_crosswalk.classes.memberships import (
    check_membership,
    is_requested,
    no_memberships_error,
)
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.classes.weights import weigh
from tnx_crosswalk.exceptions import InvalidInputError


def as_complex(
    X: ComplexLike,
    *,
    max_dim: int | None = None,
    max_simplices: int | None = MAX_SIMPLICES,
    weight: str | Mapping[SimplexLike, float] | None = None,
    close: bool = True,
    membership: str | bool | None = None,
) -> IndexedComplex:
    """Take a snapshot of a complex, a graph or a list of simplices.

    Every function calls this on its first argument. Call it yourself to set the
    options, or to convert once for several functions.

    Parameters
    ----------
    X : complex
        A networkx graph, for its clique complex. For their closure: rows of nodes, as
        an iterable, an array or tensor, or the values of a mapping; a table, as in
        `from_table`; a hypergraph, complex or mesh of XGI, HyperNetX,
        hypergraphx, GUDHI, trimesh or ``scipy.spatial``. Any complex of TopoNetX, which
        keeps its kind. Also an `IndexedComplex`, or a type added with
        `register_adapter`. Missing values in a row are padding. It is never changed.
    max_dim : int, optional
        Keep the simplices up to this dimension; 2 stops at triangles.
    max_simplices : int or None, default 20_000_000
        Refuse to build a larger complex. None lifts the limit.
    weight : str or mapping, optional
        An attribute or a column, or a mapping or Series from simplex to positive weight.
        A simplex without a weight has 1, and repeated simplices add theirs. Rows and
        hyperedges have the attribute ``"count"``: how many of them contain the simplex.
        In a multigraph it counts the parallel edges.
    close : bool, default True
        If false, rows, hyperedges and a graph's edges are taken as they are: a hypergraph,
        whose cells have no faces but their nodes. What is a complex already stays as it is.
    membership : str or bool, optional
        With ``close=False``, the weight of each node in each of its groups: an attribute of
        the incidences of HyperNetX or hypergraphx, or a column. True takes the attribute
        ``"weight"``, or the numbers in a mapping from each group to ``{node: weight}``. Every
        group is then a hyperedge of its own, even one that repeats another or has one
        member. False ignores such weights, without the warning that is otherwise given.

    Returns
    -------
    IndexedComplex
        `X` itself if it is one and the options change nothing.

    Raises
    ------
    InvalidInputError
        If `X` is not a complex or is ambiguous, or a weight is not positive and finite.
        If `membership` asks for weights that `X` lacks, or for those of a closed complex.
    TooLargeError
        If the complex would exceed `max_simplices` or the free memory.

    See Also
    --------
    read_complex, from_table, from_adjacency_matrix, from_incidence_matrix

    Examples
    --------
    >>> cw.as_complex(nx.karate_club_graph()).shape
    (34, 78, 45, 11, 2)
    >>> cw.as_complex([range(30)], max_dim=2).shape
    (30, 435, 4060)
    >>> cw.as_complex([range(30)], close=False).shape
    (30, 1)
    """
    limits = Limits(max_dim, max_simplices, close)
    weights = check_weight(weight, X)
    option = check_membership(membership)
    if weights is None or isinstance(weights, str):
        return _convert(X, limits, weights, option)
    K = _convert(X, limits, None, option)
    return weigh(K, mapped_weights(K, weights, limits))


def _convert(
    X: ComplexLike, limits: Limits, weight: str | None, membership: object
) -> IndexedComplex:
    """Convert `X` by the route for its type, and weigh it by the attribute `weight`."""
    if isinstance(X, IndexedComplex):
        return _adjusted(_with_membership(X, membership), limits, weight)

    adapter = find_adapter(type(X))
    if adapter is None:
        return from_container(X, limits, weight, membership)

    options = {**limits.options(), "weight": weight, "membership": membership}
    accepted = _parameter_names(adapter)
    keywords = {name: value for name, value in options.items() if name in accepted}
    result = adapter(X, **keywords)
    if isinstance(result, Rows):
        return result.to_complex(limits, weight=weight, membership=membership)
    if result is None or type(result) is type(X):
        raise InvalidInputError(
            f"The adapter for {type(X).__name__} returned {brief(result)}. "
            "It must return rows of nodes or another kind of complex."
        )

    # The limits can be applied twice without harm, but the weight cannot.
    remaining_weight = None if "weight" in accepted else weight
    if "membership" in accepted and is_requested(membership):
        # The adapter has chosen the attribute, and its result holds the weights.
        membership = True
    return _convert(result, limits, remaining_weight, membership)


def _with_membership(K: IndexedComplex, membership: object) -> IndexedComplex:
    """Apply ``membership=`` to a complex, which can keep or lose its weights but gain none."""
    if membership is None:
        return K
    if membership is False:
        return without_memberships(K)
    if K.memberships is None:
        raise no_memberships_error(membership)
    if membership is not True and membership != "weight":
        raise InvalidInputError(
            mention(membership=membership)
            + ": this complex has its weights of memberships already, and no other "
            "attribute of them. Leave the option out, or make the complex from its source."
        )
    return K


def _adjusted(K: IndexedComplex, limits: Limits, weight: str | None) -> IndexedComplex:
    """Weigh a complex by an attribute that it carries, and cut it off at `max_dim`."""
    if weight is not None:
        has_them = K.weights is not None and weight in ("weight", metadata_of(K).weight)
        if not has_them:
            K = weigh(K, carried_weights(K, weight))
    if limits.allows(K.dim):
        return K
    return restricted(K, K.ranks <= limits.max_dim)


def _parameter_names(adapter: Adapter) -> Container[str]:
    """Return the names of an adapter's parameters.

    `inspect.signature` takes a tenth of the time of converting a small complex, so the
    names of a plain function are read from its code object.
    """
    # A decorator may have set __wrapped__ or __signature__, which only `inspect` follows.
    if inspect.isfunction(adapter) and not vars(adapter):
        code = adapter.__code__
        return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    return inspect.signature(adapter).parameters
