"""The names that the docstring examples take for granted."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk import registry


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace: dict[str, Any], tmp_path: Path) -> None:
    doctest_namespace.update(cw=cw, np=np, nx=nx, folder=tmp_path)


@pytest.fixture(autouse=True)
def _own_registries() -> Iterator[None]:
    with registry.temporarily():
        yield


@pytest.fixture(autouse=True)
def _no_windows(monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    monkeypatch.setenv("MPLBACKEND", "Agg")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
