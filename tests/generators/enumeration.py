"""Every complex with given sizes and degrees, by brute force."""

from collections import Counter
from itertools import combinations, permutations


def top_cells(K):
    """Return the hyperedges of a hypergraph, or the facets of a simplicial complex."""
    if K.kind == "hypergraph":
        return frozenset(map(frozenset, K.simplices(1)))
    faces = {frozenset(cell) - {node} for cell in K for node in cell}
    return frozenset(map(frozenset, K)) - faces


def degrees(cells):
    return Counter(node for cell in cells for node in cell)


def is_valid(cells, close):
    if len(set(cells)) < len(cells):
        return False
    return not close or not any(a < b for a, b in permutations(cells, 2))


def all_like(cells, close):
    """Return the valid sets of cells with the sizes and the degrees of `cells`."""
    found = set()

    def extend(chosen, sizes, left):
        if not sizes:
            found.add(frozenset(chosen))
            return
        for nodes in combinations(sorted(left), sizes[0]):
            is_reordering = (
                chosen
                and len(chosen[-1]) == len(nodes)
                and nodes < tuple(sorted(chosen[-1]))
            )
            longer = [*chosen, frozenset(nodes)]
            if not is_reordering and is_valid(longer, close):
                extend(longer, sizes[1:], left - Counter(nodes))

    extend([], sorted(map(len, cells), reverse=True), degrees(cells))
    return found


def single_swaps(cells, close):
    """Yield the other valid sets of cells that are one swap away."""
    for a, b in combinations(cells, 2):
        for u in a - b:
            for v in b - a:
                swapped = [*(cells - {a, b}), a ^ {u, v}, b ^ {u, v}]
                if is_valid(swapped, close) and set(swapped) != cells:
                    yield frozenset(swapped)
