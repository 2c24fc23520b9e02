"""DL, MATLAB, DIMACS, METIS, Pajek's projects, and the meshes of Medit and Abaqus."""

import contextlib
import io
import struct
import warnings
import zipfile
import zlib

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import tnx_crosswalk as cw
from tests.adapters.forms import told

pytestmark = pytest.mark.filterwarnings("error")
#: A path with weights and an isolated node; the same by name; and two simplices.
PATH = cw.as_complex([[1, 2], [2, 3], [4]], weight={(1, 2): 5, (2, 3): 7})
NAMED = cw.as_complex(
    [["a b", "c"], ["c", "D"], ["e"]], weight={("a b", "c"): 5, ("c", "D"): 7}
)
SOLID = cw.as_complex([[0, 1, 2, 3], [1, 2, 4]])
FULL = "0 5 0 0\n5 0 7 0\n0 7 0 0\n0 0 0 0\n"
WEIGHTED = [
    ("a.dat", f"DL N=4\nDATA:\n{FULL}", PATH),
    ("a", "dl n 4, format = lh, diagonal absent\ndata:\n5\n0 7\n0 0 0\n", PATH),
    ("a", "dl n=4 format=upperhalf\ndata:\n0 5 0 0\n0 7 0\n0 0\n0\n", PATH),
    ("a", "dl n=4 format=edgelist1\ndata:\n1 2 5\n2 1 5\n2 3 7\n3 2 7\n", PATH),
    ("a", f'dl n=4\nlabels:\n"a b",c,D,e\ndata:\n{FULL}', NAMED),
    ("a", f"dl n=4\nrow labels:\na b\nc\nD\ne\ndata:\n{FULL}", NAMED),
    (
        "a",
        'dl n=4 labels embedded\ndata:\ne d C "A B"\n'
        '"a b" 0 0 5 0\nc 0 7 0 5\nD 0 0 7 0\ne 0 0 0 0\n',
        NAMED,
    ),
    ("a.col", "c one\np edge 4 2\nn 1 9\ne 1 2 5\ne 3 2 7\n", PATH),
    ("a", "p sp 4 4\na 1 2 5\na 2 1 5\nc two\na 2 3 7\na 3 2 7\n", PATH),
    ("a.graph", "% c\n4 2 011 2\n9 9 2 5\n9 9 1 5 3 7\n9 9 2 7\n9 9\n", PATH),
    (
        "a.paj",
        '*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 4\n1 "a b"\n2 c\n3 D\n4 e\n'
        "*Edges\n1 2 5\n2 3 7\n*Vector v\n*Vertices 1\n0.5\n",
        NAMED,
    ),
]
PLAIN = [
    ("a", "dl nr=3 nc=2\ndata:\n1 0\n1 1\n0 1\n", [[1, 2], [2, 3]]),
    (
        "a",
        "dl nr=3 nc=2 format=nodelist2\nlabels embedded\ndata:\na x\nb x y\nc y\n",
        ["ab", "bc"],
    ),
    ("a", "dl n=2 format=nodelist1 labels embedded\ndata:\na A\nA a\n", ["aA"]),
    ("a.gr", "p tw 4 2\n1 2\n2 3\n", [[1, 2], [2, 3], [4]]),
    ("a.mesh", "2\n1 2 3 4\n2 3 4 5\n", [[1, 2, 3, 4], [2, 3, 4, 5]]),
    ("a.mesh", "2 1\n1 2 3\n2 3 4\n", [[1, 2, 3], [2, 3, 4]]),
    ("a.mesh", "2 1\n9 1 2 3\n9 2 3 4\n", [[1, 2, 3], [2, 3, 4]]),
    (
        "a.net",
        "*Vertices 2\n1 Roe,L 0.1 0.2\n2 Roe,M\n*Edges\n1 2\n",
        [["Roe,L", "Roe,M"]],
    ),
    ("a.off", "nOFF\n2\n3 1 0\n0.0 0.0\n0.0 1.0\n1.0 0.0\n3 0 1 2\n", [[0, 1, 2]]),
    (
        "a",
        '<graphml><graph><node id="g"><graph><node id="a"/><node id="b"/><edge source="a" '
        'target="b"/></graph></node></graph></graphml>',
        ["ab", "g"],
    ),
]
MESHES = [
    (
        "a.mesh",
        "# c\nMeshVersionFormatted 1\nDimension\n3\nVertices 5\n"
        + "0 0 0.5 1\n" * 5
        + "Corners\n1\n1\n"
        "Triangles\n1\n2 3 5 0\nTetrahedra\n1\n1 2 3 4 0\nEnd\n",
    ),
    (
        "a.inp",
        "*Heading\n*Part, name=P\n*Node\n10, 0, 0, 0\n** c\n20, 1, 0\n"
        "30, 0, 1, 0\n*NODE\n40, 0, 0, 1\n"
        "50, 1, 1, 0\n*Element, type=c3d4h\n1, 10, 20,\n30, 40\n"
        "*Element, type=CPE3\n2, 20, 30, 50\n"
        "*End Part\n*Assembly\n*Node\n1, 9, 9, 9\n*End Assembly\n",
    ),
]


def as_saved(text):
    yield from (text, text.rstrip(), text.replace("\n", " \n\n"))
    yield from ("\ufeff" + text.replace("\n", "\r\n"), text.encode("utf-16"))


@pytest.mark.parametrize(("name", "text", "expected"), WEIGHTED)
def test_weighted_samples(read, name, text, expected):
    for content in as_saved(text):
        assert read(content, name, weight="weight") == expected, content
    assert "weight" in str(read(text, name).notes)


@pytest.mark.parametrize(("name", "text", "rows"), PLAIN)
def test_plain_samples(read, name, text, rows):
    for content in as_saved(text):
        assert read(content, name) == cw.as_complex(map(list, rows)), content


@pytest.mark.parametrize(("name", "text"), MESHES)
def test_meshes(read, name, text):
    pytest.importorskip("meshio")
    for content in as_saved(text):
        assert read(content, name) == read(content, "mesh") == SOLID, content


@pytest.mark.parametrize("name", ["a.mesh", "a.meshb", "a.inp"])
def test_meshes_that_meshio_writes(tmp_path, name):
    cells = [("tetra", np.array([[0, 1, 2, 3]])), ("triangle", np.array([[1, 2, 4]]))]
    pytest.importorskip("meshio").Mesh(np.eye(5, 3), cells).write(tmp_path / name)
    assert cw.read_complex(tmp_path / name) == SOLID


def test_a_blank_line_of_metis_is_an_isolated_node(read):
    text = "6 3\n\n3\n% c\n2 4\n3 5\n4\n\n"
    for name in "a.graph", "a.txt":
        assert read(text, name) == cw.as_complex([[1], [2, 3], [3, 4], [4, 5], [6]])
    assert read("1 2\n2 3\n3 4\n", "edges.graph").shape == (4, 3)


def matlab(variables, **options):
    scipy.io.savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def test_several_are_listed_and_member_picks_one(read):
    A = sp.csc_array(np.array([line.split() for line in FULL.splitlines()], float))
    files = {
        "b": [
            f"dl n=4 nm=2\nlevel labels:\na b\ndata:\n{FULL.replace('5', '0')}{FULL}",
            "dl n=4 nm=2 format=nl1\nmatrix labels:\na,b\ndata:\n1 4\n!\n1 2\n2 1 3\n3 2\n",
            "*Network a\n*Vertices 1\n*Network b\n*Vertices 4\n*Edges\n1 2\n2 3\n",
            matlab({"a": np.eye(3), "b": A, "n": 4}),
        ],
        "s.b{2}": [
            matlab({"s": {"b": np.array([A.T[:2], A], object)}}, do_compression=True)
        ],
    }
    for member, contents in files.items():
        for content in contents:
            assert f"{member!r}]" in told(read, content)
            with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
                archive.writestr("inner", content)
            for each in content, packed.getvalue():
                K = read(each, member=member)
                assert (K.shape, "Skipped" in str(K.notes)) == ((4, 2), True)
    problem = {"Problem": {"title": "t", "A": A, "aux": {"coord": np.eye(4, 2)}}}
    assert (
        read(matlab(problem)).shape
        == read(matlab(problem), member="Problem.A").shape
        == (4, 2)
    )


def with_element(body):
    packed = zlib.compress(body)
    return matlab({}) + struct.pack("<II", 15, len(packed)) + packed


def cell_array(shape, inside=b""):
    body = struct.pack("<4I2I2i2I", 6, 8, 1, 0, 5, 8, *shape, 1, 0) + inside
    return struct.pack("<II", 14, len(body)) + body


def nested(depth):
    return cell_array((1, 1), nested(depth - 1)) if depth else b""


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", "dl n=1000000000\ndata:\n0\n", "max_simplices"),
        ("a", "dl nr=2 nc=2 nm=9999999999\ndata:\n0\n", "Correct the header"),
        ("a", "dl nr=2 nc=3 format=uh\ndata:\n0 1 1\n", "Correct the header"),
        ("a", "dl n=1000000\ndata:\n0\n", "line 3.*cut short"),
        ("a", "dl n=2\ndata:\n0 1\nx 0\n", "line 4.*no number"),
        ("a", "dl n=2 format=el1\ndata:\n1 3\n", "line 3.*from 1 to 2"),
        ("a", "dl n=2 format=blockmatrix\ndata:\n", "'blockmatrix', which is not read"),
        ("a", "p edge 1000000000 1\ne 1 2\n", "max_simplices"),
        ("a", "p edge 3 3\ne 1 2\n", "line 1.*cut short"),
        ("a", "p edge 3 2\ne 1 2\ne 2 4\n", "line 3.*from 1 to 3"),
        ("a.graph", "1000000000 1\n2\n1 3\n", "max_simplices"),
        ("a.graph", "3 2\n2\n1 3\n1\n", "both ends"),
        ("a.mesh", "1\n1 2 3 4 5 6 7 8\n", "line 2.*no simplex"),
        ("a.mesh", "1\n1 2 1000000000\n", "max_simplices"),
        ("a.paj", "*Network n\n*Vertices 1000000000\n", "max_simplices"),
        ("a.mat", matlab({"A": sp.csc_array((10**9, 2))}), "max_simplices"),
        ("a.mat", with_element(struct.pack("<II", 14, 2 * 10**9)), "the limit"),
        ("a.mat", with_element(cell_array((10**9, 1))), "has only 40 bytes"),
        ("a.mat", with_element(nested(200)), "100 levels"),
        ("a.mat", matlab({"A": np.eye(9)})[:-20], "cut short"),
        ("a.mat", b"MATLAB 7.3".ljust(124) + b"\0\2IM", "'-v7'"),
        ("a", "dim 0\n0 0\ndim 1\n0 1\n", "flagser"),
        ("a.fsc", "0 1\n", r"\.fsc"),
        ("a.scb", "<SimplicialComplexV2>\n", "simpcomp"),
        ("a", "p cnf 2 1\n1 -2 0\n", "CNF"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(read, name, content, message):
    with pytest.raises(cw.CrosswalkError, match=message) as caught:
        read(content, name)
    assert name in str(caught.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "MeshVersionFormatted 1\nDimension 3\nVertices\n1000000000\n0 0 0 0\n",
            "max_simplices",
        ),
        ("*Node\n1, 0, 0\n*Include, input=other.inp\n", "line 3.*one file"),
        (
            "*Node\n1, 0, 0\n*Element, type=C3D8R\n",
            "line 3.*'C3D8R', which are no simplices",
        ),
        (
            "# vtk DataFile Version 3.0\nx\nASCII\nDATASET POLYDATA\n",
            "POLYDATA, which is not read",
        ),
        ('<VTKFile type="PolyData"></VTKFile>', "PolyData, which is not read"),
    ],
)
def test_refusals_of_meshes(read, content, message):
    pytest.importorskip("meshio")
    with pytest.raises(cw.CrosswalkError, match=message):
        read(content)


@pytest.mark.parametrize("kinds", [[5, 5], [6]])
def test_no_cell_of_a_vtu_file_is_lost(read, kinds):
    pytest.importorskip("meshio")
    array = '<DataArray type="{}" Name="{}" {} format="ascii">{}</DataArray>'.format
    points = array("Float32", "Points", 'NumberOfComponents="3"', "0 0 0 1 0 0 0 1 0")
    pieces = [
        f'<Piece NumberOfPoints="3" NumberOfCells="1"><Points>{points}</Points><Cells>'
        f"{array('Int32', 'connectivity', '', '0 1 2')}{array('Int32', 'offsets', '', 3)}"
        f"{array('UInt8', 'types', '', kind)}</Cells></Piece>"
        for kind in kinds
    ]
    grid = f"<UnstructuredGrid>{''.join(pieces)}</UnstructuredGrid>"
    assert "1 of its cells" in told(
        read, f'<VTKFile type="UnstructuredGrid" version="0.1">{grid}</VTKFile>'
    )


def test_an_arrow_stream_and_a_folder_of_parquet_files(read, tmp_path):
    table = pa.table({"source": [1, 2], "target": [2, 3]})
    with pa.ipc.new_stream(sink := io.BytesIO(), table.schema) as stream:
        stream.write_table(table)
    assert (
        read(sink.getvalue(), "a.arrow").shape == read(sink.getvalue()).shape == (3, 2)
    )
    table.to_pandas().to_parquet(
        folder := tmp_path / "parts", partition_cols=["source"]
    )
    assert "pandas.read_parquet" in told(cw.read_complex, folder)
    assert cw.from_table(pd.read_parquet(folder)).shape == (3, 2)


@settings(max_examples=1000)
@given(
    st.sampled_from([each[:2] for each in WEIGHTED + PLAIN + MESHES]),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.sampled_from([0, 1, 3, 999]),
            st.text('019 -.,\n"%*!=x', max_size=2)
            | st.sampled_from(["9" * 12, "9" * 30]),
        ),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from([{}, {"weight": "weight"}, {"member": "2"}]),
)
def test_a_damaged_sample_gives_a_complex_or_our_own_error(
    read, sample, edits, options
):
    name, text = sample
    for share, length, new in edits:
        at = int(share * len(text))
        text = text[:at] + new + text[at + length :]
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.suppress(cw.CrosswalkError),
    ):
        K = read(text, name, max_simplices=10_000, **options)
        assert len(K.simplices()) == len(K)
