"""The command ``info``."""

import numpy as np

import tnx_crosswalk as cw
from tnx_crosswalk.algorithms.components import component_labels
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.output import Record
from tnx_crosswalk.cli.pictures import axes_for, check_plot, save_picture
from tnx_crosswalk.cli.reading import load_with_report
from tnx_crosswalk.drawing.layout import require_drawable
from tnx_crosswalk.operators.walks import any_links_of, skeleton_of


def info(call: Call) -> Record:
    """Describe a complex, and how its file was read."""
    options = call.options
    check_plot(options.plot)
    K, report = load_with_report(call)
    if options.plot:
        require_drawable(K)

    record = sizes(K) | _components(K)
    if options.walk is not None:
        links = any_links_of(K, options.walk)
        record["states"] = links.n
        record["links"] = len(links)
        record["walk_components"] = (
            links.n_strong_components if links.is_directed else links.n_components
        )
    record["kind"] = K.kind
    record |= report.facts()
    record["notes"] = [call.spell(note) for note in K.notes]
    if report.roles:
        record["column_roles"] = report.roles

    seed = options.seed or 0
    save_picture(
        options.plot, lambda ax: cw.draw_complex(K, seed=seed, ax=axes_for(K, ax))
    )
    return record


def sizes(K: cw.IndexedComplex) -> Record:
    """Return the numbers of cells, and whether they have weights."""
    record: Record = {
        "nodes": len(K.labels),
        "simplices": len(K),
        "dim": K.dim,
        "shape": list(K.shape),
        "weighted": K.weights is not None,
    }
    if K.memberships is not None:
        record["weighted_memberships"] = True
    return record


def _components(K: cw.IndexedComplex) -> Record:
    component = component_labels(K)
    in_largest = component == np.bincount(component, minlength=1).argmax()
    return {
        "components": skeleton_of(K).n_components,
        "largest_component_nodes": int(in_largest[: len(K.labels)].sum()),
        "largest_component_simplices": int(in_largest.sum()),
    }
