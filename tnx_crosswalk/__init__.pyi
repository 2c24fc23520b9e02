from .adapters.attributes import set_attributes
from .adapters.convert import as_complex
from .adapters.matrices import from_adjacency_matrix, from_incidence_matrix
from .adapters.tables import from_table
from .algorithms.absorption import absorption_probabilities
from .algorithms.communities import spectral_communities
from .algorithms.components import connected_components, hasse_graph, largest_component
from .algorithms.diffusion import (
    diffuse,
    diffusion_embedding,
    laplacian_spectrum,
    spectral_dimension,
)
from .algorithms.explorability import Estimate, estimate_explorability, explorability
from .algorithms.features import (
    personalized_pagerank,
    return_probabilities,
    sample_walks,
)
from .algorithms.first_passage import (
    commute_time,
    first_passage_distribution,
    first_passage_variance,
    hitting_times,
    mean_first_passage_times,
    passage_table,
)
from .algorithms.mixing import (
    estimate_kemeny_constant,
    kemeny_constant,
    passage_centrality,
    spectral_gap,
)
from .algorithms.ranking import (
    degree,
    evolve,
    pagerank,
    ranking,
    stationary_distribution,
)
from .algorithms.resistance import (
    current_flow_closeness_centrality,
    effective_graph_resistance,
    link_resistances,
    resistance_distance,
)
from .algorithms.search import (
    OptimalSearch,
    StructuralGain,
    explorability_curve,
    optimal_search,
    structural_gain,
)
from .algorithms.search_estimates import (
    CurveEstimate,
    OptimalSearchEstimate,
    StructuralGainEstimate,
    estimate_explorability_curve,
    estimate_optimal_search,
    estimate_structural_gain,
)
from .algorithms.sensitivity import explorability_sensitivity
from .algorithms.simulation import (
    random_walk,
    simulate_first_passage,
    simulate_occupation,
)
from .algorithms.subcomplexes import subcomplex
from .classes.communities import Communities
from .classes.complex import IndexedComplex
from .classes.numbered import NumberedCell
from .classes.relation import Relation
from .classes.scores import Scores
from .classes.walk import Projection, Walk
from .comparison.compare import compare_with_null
from .comparison.result import NullComparison
from .drawing.charts import (
    plot_band,
    plot_explorability_curve,
    plot_ternary,
)
from .drawing.complexes import (
    draw_communities,
    draw_complex,
    draw_interactive,
    draw_walk,
)
from .drawing.layout import layout
from .drawing.rankings import plot_ranking
from .drawing.windows import plot_windows
from .exceptions import (
    ConvergenceError,
    CrosswalkError,
    DisconnectedError,
    InputWarning,
    InvalidInputError,
    SimplexNotFound,
    TooLargeError,
)
from .generators.attachment import preferential_attachment_complex
from .generators.configuration import configuration_model
from .operators.axes import Axis, states
from .operators.families import (
    edge_dependent_walk,
    rank_biased_walk,
    same_rank_walk,
    size_biased_walk,
)
from .operators.incidence import containment_matrix, incidence_matrix
from .operators.teleportation import teleportation_matrix
from .operators.transition import (
    adjacency_matrix,
    transition_matrix,
    transition_operator,
)
from .readwrite.read import read_complex
from .readwrite.snapshots import snapshots
from .readwrite.write import write_complex
from .registry import (
    get_algorithm,
    list_algorithms,
    list_formats,
    list_walks,
    list_writers,
    register_adapter,
    register_algorithm,
    register_format,
    register_walk,
    register_writer,
    run,
)
from .sweeps.grid import ternary_grid
from .sweeps.run import SweepError, sweep
from .tabulation.frames import tabulate

__version__: str

__all__ = [
    "Axis",
    "Communities",
    "ConvergenceError",
    "CrosswalkError",
    "CurveEstimate",
    "DisconnectedError",
    "Estimate",
    "IndexedComplex",
    "InputWarning",
    "InvalidInputError",
    "NullComparison",
    "NumberedCell",
    "OptimalSearch",
    "OptimalSearchEstimate",
    "Projection",
    "Relation",
    "Scores",
    "SimplexNotFound",
    "StructuralGain",
    "StructuralGainEstimate",
    "SweepError",
    "TooLargeError",
    "Walk",
    "absorption_probabilities",
    "adjacency_matrix",
    "as_complex",
    "commute_time",
    "compare_with_null",
    "configuration_model",
    "connected_components",
    "containment_matrix",
    "current_flow_closeness_centrality",
    "degree",
    "diffuse",
    "diffusion_embedding",
    "draw_communities",
    "draw_complex",
    "draw_interactive",
    "draw_walk",
    "edge_dependent_walk",
    "effective_graph_resistance",
    "estimate_explorability",
    "estimate_explorability_curve",
    "estimate_kemeny_constant",
    "estimate_optimal_search",
    "estimate_structural_gain",
    "evolve",
    "explorability",
    "explorability_curve",
    "explorability_sensitivity",
    "first_passage_distribution",
    "first_passage_variance",
    "from_adjacency_matrix",
    "from_incidence_matrix",
    "from_table",
    "get_algorithm",
    "hasse_graph",
    "hitting_times",
    "incidence_matrix",
    "kemeny_constant",
    "laplacian_spectrum",
    "largest_component",
    "layout",
    "link_resistances",
    "list_algorithms",
    "list_formats",
    "list_walks",
    "list_writers",
    "mean_first_passage_times",
    "optimal_search",
    "pagerank",
    "passage_centrality",
    "passage_table",
    "personalized_pagerank",
    "plot_band",
    "plot_explorability_curve",
    "plot_ranking",
    "plot_ternary",
    "plot_windows",
    "preferential_attachment_complex",
    "random_walk",
    "rank_biased_walk",
    "ranking",
    "read_complex",
    "register_adapter",
    "register_algorithm",
    "register_format",
    "register_walk",
    "register_writer",
    "resistance_distance",
    "return_probabilities",
    "run",
    "same_rank_walk",
    "sample_walks",
    "set_attributes",
    "simulate_first_passage",
    "simulate_occupation",
    "size_biased_walk",
    "snapshots",
    "spectral_communities",
    "spectral_dimension",
    "spectral_gap",
    "states",
    "stationary_distribution",
    "structural_gain",
    "subcomplex",
    "sweep",
    "tabulate",
    "teleportation_matrix",
    "ternary_grid",
    "transition_matrix",
    "transition_operator",
    "write_complex",
]
