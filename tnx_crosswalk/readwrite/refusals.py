"""The formats that are known and not read, each with a way to convert it."""

from tnx_crosswalk.readwrite.signatures import (
    Test,
    either,
    has_member,
    has_root,
    has_text,
    starts_with,
)
from tnx_crosswalk.readwrite.source import Source

# Known by their names alone.
_TEXTUAL = ".g6 .s6 .xdmf .gltf .vtp .fsc .scb .flag .lgl .tgf"
_LOAD = "Load it with {}, and pass the result to as_complex."
#: What is known and not read: its name, suffixes, signature, and a way to convert it.
_REFUSED: list[tuple[str, str, Test, str]] = [
    (
        "a Python pickle, which could run code",
        ".pkl .pickle .gpickle .hgx",
        starts_with(rb"\x80[\x02-\x05].*\0"),
        "If you trust it, " + _LOAD.format("pickle.load").lower(),
    ),
    (
        "a PyTorch file, which could run code",
        ".pt .pth",
        has_member(r".*/data\.pkl"),
        "If you trust it, " + _LOAD.format("torch.load").lower(),
    ),
    (
        "a Harwell-Boeing matrix",
        "",
        has_text(r"\A.*\n.*\n[RCPI][SUHZR]A +\d+ +\d+"),
        "Load it with scipy.io.hb_read, and pass that to from_adjacency_matrix.",
    ),
    (
        "an HDF5 file",
        ".h5 .hdf5",
        starts_with(rb"\x89HDF"),
        _LOAD.format("pandas.read_hdf or h5py"),
    ),
    (
        "an R data file",
        ".rds .rda .rdata",
        starts_with(rb"RD[XA]\d\n|X\n\0\0"),
        "Save the edges from R with write.csv.",
    ),
    (
        "a Stata file",
        ".dta",
        starts_with(rb"<stata_dta>"),
        _LOAD.format("pandas.read_stata"),
    ),
    ("an ORC file", ".orc", starts_with(rb"ORC.*\0"), _LOAD.format("pandas.read_orc")),
    (
        "an SQLite database",
        ".sqlite",
        starts_with(rb"SQLite format"),
        _LOAD.format("pandas.read_sql"),
    ),
    (
        "an archive other than zip",
        ".tar .tgz .7z .rar .zst",
        starts_with(rb".{257}ustar|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"),
        "Unpack it first.",
    ),
    (
        "a document or a picture",
        ".pdf .png .jpg .docx",
        either(
            starts_with(rb"%PDF-|\x89PNG|\xff\xd8\xff"),
            has_member(r"word/document\.xml"),
        ),
        "Find the data that it shows.",
    ),
    (
        "a pointer of Git LFS, not the data",
        "",
        has_text(r"\Aversion https://git-lfs"),
        "Run 'git lfs pull'.",
    ),
    (
        "a web page (HTML)",
        "",
        has_text(r"(?i)\A\s*<(!doctype html|html|table)\b"),
        "Download the raw file, or load a table with pandas.read_html.",
    ),
    (
        "XML other than GraphML and GEXF",
        "",
        has_root(r"(?!graphml|gexf|VTKFile|SimplicialComplexV2)\w+(?=[\s>/][^\n]*>|>)"),
        "Export it as GraphML, or load a table with pandas.read_xml.",
    ),
    (
        "in Graphviz's DOT language",
        "",
        has_text(r"(?i)^[ \t]*(strict\s+)?(di)?graph\b[^\n\[{]*\s*\{\s*[^\s'}]"),
        _LOAD.format("networkx.nx_pydot.read_dot"),
    ),
    (
        "graph6 or sparse6",
        ".g6 .s6",
        has_text(r"\A>>(graph|sparse)6<<"),
        _LOAD.format("networkx.read_graph6 or read_sparse6"),
    ),
    (
        "in LEDA's format",
        "",
        has_text(r"^LEDA\.GRAPH"),
        _LOAD.format("networkx.read_leda"),
    ),
    (
        "in the GDF format",
        "",
        has_text(r"\A\s*nodedef>"),
        "Export it from Gephi as GEXF.",
    ),
    (
        "a network of LGL, TGF, NetDraw (VNA), SteinLib or EPANET",
        ".lgl .tgf",
        has_text(r"(?i)\A\s*(\*(node|tie) data|33D32945)|^\[(JUNCTIONS|PIPES)\]"),
        "Save its edges as CSV; igraph reads LGL, and Gephi TGF and VNA.",
    ),
    (
        "a decomposition or a set system of the PACE challenge",
        "",
        has_text(r"^(s td|p hs) \d+ \d+"),
        "Keep only the members of each set, and pass format='rows'.",
    ),
    (
        "a formula in DIMACS's CNF",
        "",
        has_text(r"^p w?cnf +\d+ +\d+"),
        "Save its clauses as rows of variables, without signs.",
    ),
    (
        "flagser's directed flag complex",
        ".flag",
        has_text(r"\A\s*dim 0:?\s*\n.*\n\s*dim 1"),
        "Keep only the lines after 'dim 1', and pass format='edgelist', cliques=True.",
    ),
    (
        "a filtered complex (.fsc), or one of simpcomp (.scb)",
        ".fsc .scb",
        has_text(r"\A\s*<SimplicialComplexV2"),
        "Save its simplices as rows of nodes, or pass format='rows' if they are that already.",
    ),
    (
        "LaTeX",
        "",
        has_text(r"\A\s*\\(begin\{|documentclass)"),
        "Save the data as CSV or GraphML.",
    ),
    (
        "networkx's drawing in text",
        "",
        has_text(r"\A(╙──|╟──|\+--) "),
        "Save the graph with networkx.write_graphml.",
    ),
    (
        "a Markdown table",
        "",
        has_text(r"\A\s*\|.*\|\n\|[-:| ]+\|$"),
        "Save the data as CSV.",
    ),
    (
        "a mesh of another kind",
        ".xdmf .exo .med .glb .gltf .3mf .fbx .vtp",
        starts_with(rb"glTF\x02|MFEM (\w+ )?mesh v"),
        "Convert it to VTK or PLY, with meshio or trimesh.",
    ),
]
OTHER_SUFFIXES = {
    suffix for _, suffixes, _, _ in _REFUSED for suffix in suffixes.split()
}
OTHER_SUFFIXES |= {".zip", ".xls", ".xml", ".dot", ".html"}


def refuse_if_known(source: Source) -> None:
    """Refuse a file in one of these formats, by its name."""
    suffix = source.name.suffix
    for name, suffixes, signature, remedy in _REFUSED:
        by_name = suffix in suffixes.split() and (
            "\0" in source.head or suffix in _TEXTUAL.split()
        )
        if by_name or signature(source):
            raise source.error(f"this is {name}, which is not read. {remedy}")
