"""What the flags of ``draw`` hand to the picture."""

import shlex

import networkx as nx
import pytest

import tnx_crosswalk as cw
from tests import optional
from tests.cases import close
from tnx_crosswalk.cli.main import main

K = cw.as_complex(nx.path_graph(4))


@pytest.fixture
def draw(tmp_path, monkeypatch, capsys):
    """Run ``draw`` with some flags, for its status and its errors."""
    optional.need_plots()
    monkeypatch.chdir(tmp_path)
    cw.write_complex(K, "path.txt")

    def run(flags, picture="out.html"):
        status = main(shlex.split(f"draw path.txt {picture} --cliques {flags}"))
        return status, capsys.readouterr().err

    return run


@pytest.fixture
def passed(draw, monkeypatch):
    """Return the arguments with which some flags draw."""
    calls = []
    monkeypatch.setattr(
        cw, "draw_interactive", lambda K, by, **style: calls.append({"by": by, **style})
    )

    def arguments(flags):
        assert draw(flags) == (0, "")
        return calls[-1]

    return arguments


@pytest.mark.parametrize(
    ("flags", "keyword", "value"),
    [
        ("--by degree --vmin -1", "vmin", -1),
        ("--by degree --vmax 2.5", "vmax", 2.5),
        ("--by degree --cmap viridis", "cmap", "viridis"),
        ("--node-size 20", "node_size", 20),
        ("--node-size weight", "node_size", "weight"),
        ("--node-size degree", "node_size", {(0,): 1, (1,): 2, (2,): 2, (3,): 1}),
        ("--labels all", "labels", True),
        ("--labels none", "labels", False),
        ("--labels '0;1,2=a=b'", "labels", {(0,): "0", (1, 2): "a=b"}),
        ("--palette tab10", "palette", "tab10"),
        ("--palette red,#0072B2", "palette", ["red", "#0072B2"]),
        ("""--palette '"a,b"=red,c=blue'""", "palette", {"a,b": "red", "c": "blue"}),
    ],
)
def test_a_flag_becomes_a_keyword(passed, flags, keyword, value):
    assert passed(flags)[keyword] == value


def test_the_picture_chooses_the_colour_map_by_default(passed):
    assert "cmap" not in passed("--by degree")


def test_by_takes_the_parameters_of_any_algorithm_that_colours(passed):
    heat = passed("--by diffuse --source 0 time=2")["by"]
    close(list(heat.values()), list(cw.diffuse(K, 0, 2).values()))
    assert len(passed("--by ranking by=degree top=3")["by"]) == 3
    assert len(passed("--by spectral_communities k=2")["by"]) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--by explorability", "print the result with 'run explorability'"),
        ("--by laplacian_spectrum", "cannot be drawn"),
        ("--by random_walk --source 0", "'run random_walk --plot FILE'"),
        ("--vmax 1", "Leave out --vmax"),
        ("--by degree --vmin 2 --vmax 1", "--vmin 2.0 must be less than --vmax 1.0"),
        ("--palette rde", "'rde' is not a colour"),
        ("--palette a=red,blue", "name each class once"),
        ("--node-size big", "must be an area"),
        ("--node-size diffuse", "without further arguments"),
        ("--labels 0,3", "semicolons"),
    ],
)
def test_a_refusal_names_the_remedy(draw, flags, message):
    status, error = draw(flags)
    assert status == 1
    assert message in error


@pytest.mark.slow
@pytest.mark.parametrize("picture", ["out.svg", "out.html"])
def test_the_style_reaches_images_and_pages(draw, tmp_path, picture):
    flags = "--communities 2 --palette 0=#123456,1=red --node-size degree --labels 0=origin0"
    assert draw(flags, picture) == (0, "")
    text = (tmp_path / picture).read_text("utf-8")
    assert "origin0" in text
    assert "#123456" in text or "(18,52,86" in text.replace(" ", "")


@pytest.mark.slow
@pytest.mark.filterwarnings("default:--turn has no effect")
def test_turn_turns_a_mesh_and_warns_elsewhere(draw, tmp_path, monkeypatch):
    angles = []

    def save(figure, draft, **options):
        angles.append(getattr(figure.axes[0], "azim", None))
        draft.touch()

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", save)
    (tmp_path / "mesh.obj").write_text("v 0 0 1\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    assert main(["draw", "mesh.obj", "out.png"]) == 0
    assert main(["draw", "mesh.obj", "out.png", "--turn", "90"]) == 0
    assert angles[1] - angles[0] == pytest.approx(90)
    assert "--turn has no effect" in draw("--turn 90", "out.png")[1]


@pytest.mark.slow
def test_the_scores_of_a_single_source_are_drawn(draw, passed):
    scores = passed("--by personalized_pagerank --source 0 alpha=0.5 tol=1e-14")["by"]
    # The walk alternates between the 4 nodes and the 3 edges, along a path of 7 states.
    expected = nx.pagerank(nx.path_graph(7), 0.5, {0: 1}, tol=1e-15)
    close([scores[(node,)] for node in range(4)], list(expected.values())[::2])
    several = draw("--by personalized_pagerank --source 0 --source 1")
    assert "Pass a single --source" in several[1]
