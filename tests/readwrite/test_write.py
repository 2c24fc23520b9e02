"""Writing a complex, and reading back what this or another release wrote."""

import gzip
import json
import warnings

import networkx as nx
import pytest
import toponetx as tnx
from hypothesis import given, settings
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests.readwrite.helpers import quick_and_slow
from tests.readwrite.samples import HIF, SMALL, SMALL_UNWEIGHTED
from tnx_crosswalk import registry

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "content",
    [
        "# tnx-crosswalk rows version=1 labels=integer delimiter=comma\n"
        "9\n3,4\n1,2,3 # weight=2.5\n# end\n",
        "9 {'tnx-crosswalk': {'version': 1, 'labels': 'integer', 'rows': 3}}\n"
        "3 4\n1 2 3 {'weight': 2.5}\n",
        json.dumps(HIF | {"metadata": {"tnx-crosswalk": {"version": 1}}}),
    ],
)
def test_files_of_version_1_open(read, content):
    assert read(content, weight="weight") == SMALL


def test_a_file_of_a_later_version_is_refused(read):
    with pytest.raises(cw.InvalidInputError, match="Upgrade"):
        read("# tnx-crosswalk rows version=2\n# end\n", "a.txt")


#: The name of a file, and ``format=``.
FILES = [
    ("a.txt", None),
    ("a.csv", None),
    ("a.tsv.gz", None),
    ("a.json.bz2", None),
    ("a.atomlist.xz", None),
    ("a.txt", "hif"),
    ("a.txt", "atomlist"),
    ("a-simplices.txt", "rows"),
]

#: Labels of the characters that mean something in some format.
TEXTS = st.text("a1.0,;#=' \"{\n\r\t\\é-", max_size=3)


ROWS = st.one_of(
    st.lists(st.lists(labels, min_size=1, max_size=3), max_size=4)
    for labels in (st.integers(-9, 10**20), TEXTS, TEXTS | st.integers(0, 3))
)


@quick_and_slow(500)
def test_what_is_written_reads_back_equal(tmp_path, max_examples):
    @settings(max_examples=max_examples)
    @given(ROWS, st.sampled_from(FILES), st.none() | st.floats(1e-300, 1e300))
    def check(rows, file, weight):
        name, format = file
        # Sets have no columns, which could be mistaken for weights.
        K = cw.as_complex(list(map(set, rows)))
        if weight is not None:
            K = cw.as_complex(K, weight=dict.fromkeys(K.simplices()[::2], weight))

        refusal = None
        try:
            cw.write_complex(K, tmp_path / name, format=format)
        except cw.InvalidInputError as error:
            refusal = str(error)

        if refusal is None:
            # An empty file gives a warning.
            with warnings.catch_warnings(action="error" if len(K) else "ignore"):
                attribute = None if weight is None else "weight"
                assert cw.read_complex(tmp_path / name, weight=attribute) == K
        else:
            has_mixed_labels = {type(label) for label in K.nodes} == {int, str}
            assert "format='hif'" in refusal
            assert "atomlist" in str(file) or has_mixed_labels

    check()


@pytest.mark.parametrize("name", ["a.txt", "a.json", "a.atomlist"])
def test_a_written_file_that_is_cut_short_is_an_error(tmp_path, read, name):
    cw.write_complex([[1, 2, 3], [3, 45], [45, 678]], tmp_path / name)
    text = (tmp_path / name).read_text()
    for cut in range(6, len(text) - 1):
        with pytest.raises(cw.InvalidInputError):
            read(text[:cut], name)


def test_xgi_opens_what_is_written(tmp_path):
    xgi = pytest.importorskip("xgi")
    for name in ("a.txt", "a.json"):
        cw.write_complex(SMALL, tmp_path / name)
    assert (
        cw.as_complex(xgi.read_edgelist(tmp_path / "a.txt", nodetype=int))
        == SMALL_UNWEIGHTED
    )
    assert cw.as_complex(xgi.read_hif(tmp_path / "a.json"), weight="weight") == SMALL


def test_toponetx_opens_what_is_written(tmp_path):
    cw.write_complex(SMALL, tmp_path / "a.atomlist")
    SC = tnx.load_from_atomlist(
        str(tmp_path / "a.atomlist"), "simplicial", nodetype=int
    )
    assert cw.as_complex(SC, weight="weight") == SMALL


def test_no_cell_of_a_csv_file_is_a_formula(tmp_path):
    cw.write_complex([["=1+1", "@a"]], tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[1] == "'=1+1,'@a"


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail_halfway(records):
        yield "{"
        raise OSError(28, "No space left on device")

    file = tmp_path / "a.json"
    file.write_text("old")
    monkeypatch.setattr("tnx_crosswalk.readwrite.formats.hif.write_hif", fail_halfway)
    with pytest.raises(OSError, match="a.json"):
        cw.write_complex(SMALL, file)
    with pytest.raises(cw.InvalidInputError, match=r"\(0, 0\).*Relabel"):
        cw.write_complex(nx.grid_2d_graph(2, 2), file)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_gzip_file_records_its_own_name_and_no_time(tmp_path):
    cw.write_complex([[1, 2]], tmp_path / "edges.csv.gz")
    data = (tmp_path / "edges.csv.gz").read_bytes()
    # RFC 1952 puts the time in bytes 4 to 7, and the name from byte 10 on.
    assert data[4:8] == bytes(4)
    assert data[10:].startswith(b"edges.csv\0")


@pytest.mark.parametrize(
    "name", ["a.obj", "a.GML", "a.xlsx", "a.mtx.gz", "a.png", "a.svg", "a.net.xz"]
)
def test_a_suffix_without_a_writer_is_refused(tmp_path, name):
    with pytest.raises(cw.InvalidInputError, match=r"cannot be written.*\.gexf.*\.vtu"):
        cw.write_complex(SMALL, tmp_path / name)
    assert not list(tmp_path.iterdir())
    with pytest.warns(UserWarning, match="is named as"):
        cw.write_complex(SMALL, tmp_path / name, format="rows")


@pytest.mark.parametrize("name", ["a", "a.dat", "a.edges", "a.v1.2", "a.gz"])
def test_a_neutral_name_gets_rows(tmp_path, name):
    cw.write_complex(SMALL, tmp_path / name)
    assert cw.read_complex(tmp_path / name, weight="weight") == SMALL


def test_a_plug_in_writes_whole_or_not_at_all(tmp_path):
    def write_name(K, file, path):
        file.write(path.name.encode())
        if not len(K):
            raise KeyboardInterrupt

    file = tmp_path / "a.name.json.gz"
    with registry.temporarily():
        cw.register_writer("name", suffixes="NAME.json")(write_name)
        cw.write_complex(SMALL, file)
        with pytest.raises(KeyboardInterrupt):
            cw.write_complex([], file)
        with pytest.raises(cw.InvalidInputError, match="already selects.*'hif'"):
            cw.register_writer("other", suffixes=".json")(write_name)
        with pytest.raises(cw.InvalidInputError, match="already registered"):
            cw.register_writer("gexf")(write_name)
    assert list(tmp_path.iterdir()) == [file]
    assert gzip.decompress(file.read_bytes()) == b"a.name.json.gz"


def yielding(K, file):
    yield b"abc"


async def awaiting(K, file):
    file.write(b"abc")


@pytest.mark.parametrize("name", ["a.mine", "a.mine.gz"])
@pytest.mark.parametrize(
    "write",
    [
        yielding,
        awaiting,
        lambda K, file: b"abc",
        lambda K, file, path: "abc",
        lambda K, file: [b"abc"],
        lambda K, file: file.write(b"header") and b"abc",
    ],
)
def test_a_writer_that_hands_back_its_content_is_refused(tmp_path, write, name):
    file = tmp_path / name
    file.write_text("old")
    with registry.temporarily():
        cw.register_writer("mine", suffixes=".mine")(write)
        with pytest.raises(cw.InvalidInputError, match=r"'mine'.*file\.write"):
            cw.write_complex(SMALL, file)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
