"""The code in the manual and the README runs, and prints what they show."""

import doctest
import inspect
import re
import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import toponetx as tnx
from scipy.spatial import Delaunay

import tnx_crosswalk as cw
from tests import optional
from tests.cases import ROOT
from tnx_crosswalk.cli.main import main

BLOCK = re.compile(r"^```(python|pycon|console|text)\n(.*?)^```$", re.M | re.S)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if re.search("^```(python|pycon|console)$", page.read_text("utf-8"), re.M)
]
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, capsys):
    missing = set()

    def can_run(code):
        try:
            optional.need_for(code)
        except pytest.skip.Exception as skipped:
            missing.add(skipped.msg)
            return False
        return True

    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python" and can_run(code):
            exec(code, names)
        elif language == "pycon" and can_run(code):
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS)
                .run(test, clear_globs=False)
                .failed
            )
            names = test.globs
        elif language == "console":
            for command, shown in re.findall(
                r"^\$ tnx-crosswalk (.*)\n((?:[^$\n].*\n)*)", code, re.M
            ):
                if not can_run(command):
                    continue
                capsys.readouterr()
                assert main(shlex.split(command)) == 0
                printed = capsys.readouterr().out
                assert doctest.OutputChecker().check_output(
                    shown or "...", printed, FLAGS
                ), printed
    if missing:
        pytest.skip(f"the rest of {page.name} passed, but {'; '.join(sorted(missing))}")


@pytest.mark.parametrize("name", cw.__all__)
def test_a_public_name_has_an_example_and_is_in_the_reference(name):
    if name.startswith(optional.PLOTS):
        optional.need_plots()
    thing = getattr(cw, name)
    members = vars(thing).items() if inspect.isclass(thing) else ()
    fields = getattr(
        thing, "__dataclass_fields__", ()
    )  # the class's docstring has these
    members = [(key, member) for key, member in members if key not in fields]
    for each in [
        thing,
        *(member for key, member in members if not key.startswith("_")),
    ]:
        assert ">>>" in inspect.getdoc(each)
    assert re.search(rf"^ +{name}$", (ROOT / "docs/api.md").read_text("utf-8"), re.M)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("call", "shape"),
    re.findall(r"`(cw\..*)` \| (\(.*\))", (ROOT / "docs/inputs.md").read_text("utf-8")),
)
def test_what_you_have_and_what_to_call(call, shape):
    names = {"cw": cw, "np": np, "nx": nx, "pd": pd, "tnx": tnx, "Delaunay": Delaunay}
    if "xgi." in call:
        names["xgi"] = pytest.importorskip("xgi")
    assert str(eval(call, names).shape) == shape
