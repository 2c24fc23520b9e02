"""The command ``communities``."""

from argparse import Namespace
from typing import Any

import tnx_crosswalk as cw
from tnx_crosswalk.cli.annotating import annotated, find_attributes
from tnx_crosswalk.cli.arguments import chain_arguments
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.output import Record, ResultTable
from tnx_crosswalk.cli.pictures import axes_for, check_plot, save_picture
from tnx_crosswalk.cli.reading import load_with_report
from tnx_crosswalk.cli.results import table_of
from tnx_crosswalk.cli.saving import check_not_input, check_save
from tnx_crosswalk.drawing.layout import require_drawable
from tnx_crosswalk.tabulation.labels import label_result


def communities(call: Call) -> ResultTable | Record:
    """Partition the cells."""
    options = call.options
    check_plot(options.plot)
    check_save(options)
    arguments = partition_arguments(options, "communities")
    K, report = load_with_report(call)
    check_not_input(options.save, options, report)
    attributes = find_attributes(K, options.attribute)
    if options.plot:
        require_drawable(K)

    parts = cw.spectral_communities(K, options.k, **arguments)
    if options.save:
        cw.write_complex(K.with_attributes(community=parts), options.save)
    save_picture(
        options.plot, lambda ax: cw.draw_communities(K, parts, ax=axes_for(K, ax))
    )
    labelled = label_result(K, cw.spectral_communities.__name__, parts, {})
    return annotated(K, table_of(labelled), attributes)


def partition_arguments(options: Namespace, subject: str) -> dict[str, Any]:
    """Return the arguments of the partition. Its seed is fixed, so that a call repeats."""
    return {"seed": 0} | chain_arguments(options, cw.spectral_communities, subject)
