"""Binary tables and arrays: Parquet, Arrow, NumPy's and SciPy's files, and spreadsheets."""

import math
import re
from io import BytesIO
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from tnx_crosswalk.adapters.arrays import array_rows
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.readwrite.archives import check_unpacked_size, open_zip, pick
from tnx_crosswalk.readwrite.formats.delimited import read_cells
from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import Source
from tnx_crosswalk.readwrite.tabular import rows_of_frame, rows_of_matrix
from tnx_crosswalk.readwrite.text.cells import Cells
from tnx_crosswalk.tables.matrix_detection import ADJACENCY, matrix_kind

_BYTES_PER_CELL = 200


def read_parquet(source: Source, options: Options) -> Rows:
    """Read a Parquet file as a frame."""
    import pyarrow.parquet as pq

    with source.parsing("Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(source.data))
        groups = list(map(file.metadata.row_group, range(file.num_row_groups)))
        size = sum(group.total_byte_size for group in groups)
        count = sum(
            g.column(at).num_values for g in groups for at in range(g.num_columns)
        )
        source.check_size(size)
        source.require_room(4 * size + _BYTES_PER_CELL * count)
        table = file.read()
    return rows_of_frame(source, table, options)


def read_arrow(source: Source, options: Options) -> Rows:
    """Read an Arrow or Feather file as a frame."""
    with source.parsing("Arrow file"):
        file, batches, size = pa.ipc.open_file(pa.BufferReader(source.data)), [], 0
        for number in range(file.num_record_batches):
            batches.append(file.get_batch(number))
            source.check_size(size := size + batches[-1].nbytes)
    source.require_room(30 * size)
    return rows_of_frame(source, pa.Table.from_batches(batches, file.schema), options)


def read_numpy(source: Source, options: Options) -> Rows:
    """Read a sparse matrix of SciPy, or one array of NumPy: a matrix, or rows."""
    if source.data[:2] == b"PK":
        check_unpacked_size(source, 30)
    source.require_room(30 * len(source.data))
    with source.parsing("NumPy file"):
        loaded = np.load(BytesIO(source.data), allow_pickle=False)
        if not isinstance(loaded, np.ndarray) and {"format", "shape"} <= set(loaded):
            options.limits.check(int(loaded["shape"][0]))
            loaded = sp.load_npz(BytesIO(source.data))
            if hasattr(loaded, "check_format"):  # SciPy trusts the indices otherwise
                loaded.check_format()
        elif not isinstance(loaded, np.ndarray):
            loaded = loaded[pick(source, list(loaded), options.member, "arrays")]
    if sp.issparse(loaded):
        return rows_of_matrix(source, loaded, options)
    if loaded.dtype.names or options.chooses_columns:
        return rows_of_frame(source, loaded, options)
    numeric = loaded.ndim == 2 and loaded.dtype.kind in "biuf"
    stated = options.format in ("adjacency", "incidence")
    if numeric and ((kind := matrix_kind(loaded)) or stated):
        return rows_of_matrix(
            source, loaded.astype(float), options, None, kind == ADJACENCY
        )
    if options.weight not in (None, "count"):
        return rows_of_frame(source, loaded, options)
    return array_rows(loaded)


def read_spreadsheet(source: Source, options: Options) -> Rows:
    """Read the one filled sheet, or the one that is named, as its CSV file would be."""
    calamine = source.needs("python_calamine")
    with source.parsing("spreadsheet"):
        if source.data[:2] == b"PK":
            check_unpacked_size(source, 20)
            source.require_room(100 * _largest_sheet(source))
        book = calamine.CalamineWorkbook.from_filelike(BytesIO(source.data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        filled = [
            name for name, sheet in sheets.items() if sheet.height and sheet.width
        ]
        name = pick(source, filled, options.member, "sheets")
        values, first = sheets[name].to_python(), sheets[name].start[0] + 1
    if len(filled) > 1:
        source.report.skipped.append(f"the sheets other than {name!r}")
    rows = [list(map(_text, row)) for row in values]
    return read_cells(
        source, Cells.of_rows(rows, range(first, first + len(rows))), options
    )


def _largest_sheet(source: Source) -> float:
    """Return the most cells that a sheet spans, for all of which the library makes room."""
    archive, most = open_zip(source), 0
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            text = archive.read(name)
            height = max(
                map(int, set(re.findall(rb'r="[A-Z]*(\d{1,9})"', text))), default=0
            )
            letters = max(
                map(len, set(re.findall(rb' r="([A-Z]+)\d', text))), default=0
            )
            columns = set(re.findall(rb' r="([A-Z]{%d})\d' % letters, text))
            width = sum(
                (c - 64) * 26**at
                for at, c in enumerate(max(columns, default=b"")[::-1])
            )
            most = max(most, height * width)
    return float(most)


def _text(value: Any) -> str:
    whole = isinstance(value, float) and math.isfinite(value) and value.is_integer()
    return str(int(value) if whole and abs(value) < 1e15 else value)
