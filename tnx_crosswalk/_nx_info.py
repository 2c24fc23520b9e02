"""What networkx learns of the backend. Every ``import networkx`` loads this file."""

_NOTE = "On a simplicial complex: the states are its simplices, of all dimensions."
_WALK = {"walk : str, optional": "'adjacent' (the default), 'long_range' or 'graph'."}


def get_info() -> dict[str, object]:
    """Describe the backend, importing nothing."""
    names = (
        "pagerank",
        "random_walk",
        "kemeny_constant",
        "resistance_distance",
        "effective_graph_resistance",
        "current_flow_closeness_centrality",
    )
    return {
        "backend_name": "crosswalk",
        "project": "tnx-crosswalk",
        "package": "tnx_crosswalk",
        "short_summary": "Random walks across the dimensions of a simplicial complex.",
        "functions": {
            name: {"additional_docs": _NOTE, "additional_parameters": _WALK}
            for name in names
        },
    }
