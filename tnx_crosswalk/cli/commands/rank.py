"""The command ``rank``."""

import tnx_crosswalk as cw
from tnx_crosswalk.cli.annotating import annotated, find_attributes
from tnx_crosswalk.cli.arguments import request_of_score
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.output import Record, ResultTable
from tnx_crosswalk.cli.pictures import check_plot, save_picture
from tnx_crosswalk.cli.reading import load_with_report
from tnx_crosswalk.cli.results import ranking_table
from tnx_crosswalk.cli.saving import check_not_input, check_save

#: The rows of a table unless --top is given, which fit on one screen.
_DEFAULT_TOP = 20


def rank(call: Call) -> ResultTable | Record:
    """Rank the cells by a score."""
    options = call.options
    check_plot(options.plot)
    check_save(options)
    request = request_of_score(call)
    top = options.top
    if top is None and options.output == "table":
        top = _DEFAULT_TOP

    K, report = load_with_report(call)
    check_not_input(options.save, options, report)
    attributes = find_attributes(K, options.attribute)
    ranked = cw.ranking(
        K,
        by=options.by,
        top=None if options.save else top,
        dim=options.dim,
        ascending=options.ascending,
        **request.arguments(K),
    )
    if options.save:
        cw.write_complex(K.with_attributes(**{options.by: dict(ranked)}), options.save)
        # --top shortens only the table.
        ranked = ranked[:top]
    save_picture(options.plot, lambda ax: cw.plot_ranking(ranked, ax=ax))
    return annotated(K, ranking_table(ranked), attributes)
