"""Errors, warnings and notes of the readers keep their advice as data, and it works."""

import pandas as pd
import pytest

import tnx_crosswalk as cw
from tnx_crosswalk._utils.messages import as_keywords, message_of


@pytest.fixture
def file_of(tmp_path):
    def write(content, name="table.txt"):
        path = tmp_path / name
        path.write_text(content)
        return path

    return write


def in_brackets(message):
    return message.spelled(lambda options: f"<{as_keywords(options.values)}>")


def test_an_error_lists_the_readings_that_it_offers(file_of):
    path = file_of("a;b;c\n1;2;0.5\n")
    with pytest.raises(cw.InvalidInputError) as caught:
        cw.read_complex(path)
    weighted, plain, *_ = caught.value.advice
    assert cw.read_complex(path, **weighted).weights[-1] == 0.5
    assert cw.read_complex(path, **plain).shape == (2, 1)


def test_a_warning_and_its_note_have_the_same_advice(file_of):
    path = file_of("name,genes\nx,a;b;c\ny,c;d\n")
    with pytest.warns(cw.InputWarning) as caught:
        K = cw.read_complex(path, columns="genes")
    assert caught[0].message.advice == [{"split": ";"}, {"split": ""}]
    assert K.notes[0].advice == caught[0].message.advice


def test_a_table_in_memory_shows_a_call_and_advises_its_options():
    with pytest.raises(
        cw.InvalidInputError, match=r"from_table\(X, columns="
    ) as caught:
        cw.from_table({"a": [1], "b": [2], "c": [0.5]})
    assert caught.value.advice[0] == {"columns": ["a", "b"], "weight": "c"}


def test_the_names_of_files_and_columns_are_no_options(file_of):
    path = file_of("source,target,max_dim\n1,2,3\n", "close=False.csv")
    with pytest.raises(cw.InvalidInputError) as caught:
        cw.read_complex(path, weight="header=1")
    spelled = in_brackets(message_of(caught.value))
    assert spelled.startswith(f"{path}: <weight='header=1'>: there is no such column.")
    assert spelled.count("<") == 1
    assert caught.value.advice == []


def test_the_format_to_write_differs_from_the_one_to_read(file_of, tmp_path):
    with pytest.raises(cw.InvalidInputError) as caught:
        cw.read_complex(file_of("1 2\n"), format="nope")
    assert in_brackets(message_of(caught.value)).startswith("Unknown <format=> 'nope'.")

    with pytest.raises(cw.InvalidInputError, match="Use format='hif'") as caught:
        cw.write_complex(cw.as_complex([[0, 1]], close=False), tmp_path / "out.txt")
    assert caught.value.advice == [{"to": "hif"}]


def advice_in_notes(K):
    return [options for note in K.notes for options in getattr(note, "advice", [])]


GML = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 value {} ] ]"


@pytest.mark.parametrize(
    ("name", "content", "options", "weight"),
    [
        ("a.csv", "source,target,Strength\n0,1,2.5\n", {}, "Strength"),
        ("a.txt", "0 1 2.5\n", {"columns": [0, 1]}, "weight"),
        ("a.csv", "team,member,score\nx,0,2.5\nx,1,2.5\n", {"group": "team"}, "score"),
        ("a.gml", GML.format(2.5), {}, "value"),
    ],
)
def test_a_note_offers_the_weights_that_were_left(
    file_of, name, content, options, weight
):
    path = file_of(content, name)
    assert advice_in_notes(cw.read_complex(path, **options)) == [{"weight": weight}]

    K = cw.read_complex(path, weight=weight, **options)
    assert K.weights[-1] == 2.5
    assert advice_in_notes(K) == []


@pytest.mark.parametrize("convert", [cw.from_table, cw.as_complex])
def test_a_frame_offers_its_weights_too(convert):
    frame = pd.DataFrame({"source": [0], "target": [1], "weight": [2.5]})
    (options,) = advice_in_notes(convert(frame))
    assert convert(frame, **options).weights[-1] == 2.5


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("a.csv", "source,target,weight\n0,1,-1\n", {}),
        ("a.csv", "source,target,weight\n0,1,heavy\n", {}),
        ("a.csv", "source,target,weight\n0,1,2\n1,2,\n", {}),
        (
            "a.csv",
            "team,member,score\nx,0,1\nx,1,2\n",
            {"group": "team", "membership": False},
        ),
        ("a.gml", GML.format(-1), {}),
    ],
)
def test_weights_that_would_be_refused_are_not_offered(file_of, name, content, options):
    assert advice_in_notes(cw.read_complex(file_of(content, name), **options)) == []


def test_a_note_offers_to_fill_the_triangles_of_an_edge_list(file_of):
    path = file_of("0 1\n1 2\n0 2\n")
    (options,) = advice_in_notes(cw.read_complex(path))
    K = cw.read_complex(path, **options)
    assert (K.shape, K.notes) == ((3, 3, 1), ())


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0 1\n1 2\n2 3\n0 3\n", {}),
        ("0 1\n1 2\n0 2\n", {"max_dim": 1}),
        ("0 1\n1 2\n0 2\n", {"close": False}),
        ("0 1\n1 2\n0 2\n2 3 4\n", {}),
    ],
)
def test_cliques_are_offered_only_where_they_would_fill_pairs(
    file_of, content, options
):
    assert cw.read_complex(file_of(content), **options).notes == ()
