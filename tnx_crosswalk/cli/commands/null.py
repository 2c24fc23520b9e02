"""``run --null``: an algorithm's number, beside its values under the configuration model."""

import copy
import functools
from dataclasses import replace

import tnx_crosswalk as cw
from tnx_crosswalk.cli.arguments import Request
from tnx_crosswalk.cli.call import Call
from tnx_crosswalk.cli.output import Record
from tnx_crosswalk.cli.reading import load

#: The flags of ``run`` that mean nothing for a comparison.
_OTHER_FLAGS = (
    "window",
    "step",
    "origin",
    "until",
    "top",
    "ascending",
    "attribute",
    "plot",
    "save",
)


def run_against_null(call: Call, request: Request) -> Record:
    """Return the value and its statistics. Only JSON has room for the samples."""
    options = call.options
    for flag in _OTHER_FLAGS:
        value = getattr(options, flag)
        if value is not None and value is not False:
            raise cw.InvalidInputError(
                f"--{flag} does not go with --null. Leave out one of them."
            )
    if options.null == 0:
        raise cw.InvalidInputError("--null needs at least 1 draw. Try --null 100.")
    if options.jobs == 0:
        raise cw.InvalidInputError(
            "--jobs needs at least 1 worker, or -1 for all cores."
        )

    K = _load_whole(call)
    params = request.arguments(K)
    # --seed is that of the whole comparison, which gives each draw's measure its own.
    if not any(pair.startswith("seed=") for pair in options.param):
        params.pop("seed", None)
    null = functools.partial(
        cw.configuration_model, drop=True, max_simplices=options.max_simplices
    )
    result = cw.compare_with_null(
        request.name,
        K,
        draws=options.null,
        null=null,
        params=params,
        side=options.side or "auto",
        largest_component=options.largest_component,
        seed=options.seed,
        n_jobs=options.jobs,
    )

    record: Record = {
        "measure": request.name,
        "value": result.value,
        "null_mean": result.mean,
        "null_std": result.std,
        "z": result.z,
        "p": result.p,
        "side": result.side,
        "draws": len(result.samples),
    }
    if options.largest_component:
        record["kept"] = result.kept
        record["null_least_kept"] = float(result.samples_kept.min())
    if options.output == "json":
        record["samples"] = result.samples.tolist()
    return record


def _load_whole(call: Call) -> cw.IndexedComplex:
    """Read all components, since the draws are made from the whole complex."""
    options = copy.copy(call.options)
    options.largest_component = False
    return load(replace(call, options=options))
