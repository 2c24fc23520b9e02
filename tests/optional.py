"""Skipping what needs an optional library, and nothing else."""

import importlib
import re

import pytest

PLOTS = ("draw_", "plot_")  # how the names of the plotting functions begin
#: The library that a piece of code needs, by what the code says.
_SIGNS = {
    "plotly": r"\bdraw_interactive\b|\.html\b",
    "mpltern": r"\bplot_ternary\b",
    "distributed": r"\bdask\b",
    "xgi": r"\bxgi\.",
}


def case(module, make):
    """Return the parameter that `make` builds from a library, or one that is skipped."""
    try:
        return make(pytest.importorskip(module))
    except pytest.skip.Exception as skipped:
        return pytest.param(None, marks=pytest.mark.skip(skipped.msg), id=module)


def need_plots():
    """Skip if a library that every plot imports is absent. Any other fault is raised."""
    try:
        importlib.import_module("tnx_crosswalk.drawing.canvas")
    except ImportError as error:
        name = getattr(error.__cause__ or error, "name", None) or ""
        if name.partition(".")[0] not in ("matplotlib", "mpltern"):
            raise
        pytest.skip(f"plots need {name}")


def need_for(code):
    """Skip if an example or a command uses a library that is absent."""
    if re.search(r"\bcw\.(draw|plot)_|--plot\b|^draw ", code):
        need_plots()
    for module, sign in _SIGNS.items():
        if re.search(sign, code):
            pytest.importorskip(module)
