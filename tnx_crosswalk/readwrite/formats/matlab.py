"""MATLAB's files, parsed by SciPy once their sizes have been held to the limits."""

import math
import struct
import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from tnx_crosswalk.readwrite.records import Options
from tnx_crosswalk.readwrite.source import MAX_DEPTH, Source
from tnx_crosswalk.tables.request import LAYOUTS

_HEADER = 128
_MATRIX, _COMPRESSED, _SPARSE = 14, 15, 5  # two types of data, and a class of array
_SUITE_SPARSE = "Problem.A"


def read_matlab(source: Source, options: Options) -> Any:
    """Return one matrix; as a table, if it is dense and not square."""
    data = source.data
    if data.startswith(b"MATLAB 7.3"):
        raise source.error(
            "this is a MATLAB file of version 7.3, which is HDF5 and is not read. Save it "
            "again with save(name, '-v7')."
        )
    with source.parsing("MATLAB file"):
        if b"\0" in data[:4]:  # version 4, whose header gives the shapes
            for _, shape, kind in scipy.io.whosmat(BytesIO(data)):
                options.limits.check(max(shape))
                source.check_size(math.prod(shape) * (kind != "sparse"))
        else:
            _Measure(source, "<" if data[126:_HEADER] == b"IM" else ">").walk(
                memoryview(data)[_HEADER:]
            )
        variables = scipy.io.loadmat(BytesIO(data), spmatrix=False)
    found = dict(
        each
        for name, value in variables.items()
        if name[:2] != "__"
        for each in _leaves(name, value)
    )
    names = [
        name
        for name, value in found.items()
        if sp.issparse(value)
        or (value.ndim == 2 and min(value.shape) > 1 and value.dtype.kind in "biufc")
    ]
    wanted = options.member or (_SUITE_SPARSE if _SUITE_SPARSE in names else None)
    if wanted in ("Problem", "A") and wanted not in names and _SUITE_SPARSE in names:
        wanted = _SUITE_SPARSE
    matrix = found[source.pick(names, wanted, "matrices", found)]
    if sp.issparse(matrix):
        options.limits.check(matrix.shape[0])
        with source.parsing("MATLAB file"):
            sp.csc_array(matrix).check_format()  # SciPy trusts the indices otherwise
    elif len(matrix) == matrix.shape[1] and not (
        options.format in LAYOUTS or options.chooses_columns
    ):
        return sp.csr_array(matrix)
    return abs(matrix) if matrix.dtype.kind == "c" else matrix


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the arrays in structures and cells, by the names that MATLAB gives them."""
    if sp.issparse(value) or not (value.dtype.names or value.dtype == object):
        if value.ndim == 3 and value.size:
            yield from (
                (f"{name}(:,:,{at + 1})", value[..., at])
                for at in range(value.shape[2])
            )
        else:
            yield name, value
        return
    for number, item in enumerate(np.ravel(value, "F"), 1):
        if value.dtype.names:
            own = name if value.size == 1 else f"{name}({number})"
            parts = [(f"{own}.{field}", item[field]) for field in value.dtype.names]
        else:
            parts = [(f"{name}{{{number}}}", item)]
        for part in parts:
            yield from _leaves(*part) if hasattr(part[1], "dtype") else ()


class _Measure:
    """Goes through the elements of version 5, which SciPy would unpack whatever their size."""

    def __init__(self, source: Source, order: str) -> None:
        self._source, self._order, self._size = source, order, 0

    def walk(self, data: memoryview, depth: int = 0) -> None:
        """Check the elements that follow one another in `data`."""
        if depth > MAX_DEPTH:
            raise self._source.too_deep()
        while len(data) >= 8:
            kind, size = struct.unpack_from(f"{self._order}II", data)
            size = 0 if kind >> 16 else size  # a small element lies within its tag
            if size > len(data) - 8:
                raise EOFError("an element ends early")
            body = data[8 : 8 + size]
            if kind == _COMPRESSED:
                self.walk(self._inflated(body), depth + 1)
            elif kind == _MATRIX and size:
                self._check_shape(body)
                self.walk(body, depth + 1)
            data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]

    def _check_shape(self, body: memoryview) -> None:
        """Refuse a full array that has more entries than bytes."""
        flags, _, kind, size = struct.unpack_from(f"{self._order}4I", body, 8)
        if flags & 255 != _SPARSE and kind == 5:  # the dimensions, as int32
            shape = struct.unpack_from(f"{self._order}{size // 4}i", body, 24)
            if math.prod(shape) > max(len(body), 10**6):
                raise ValueError(
                    f"an array of shape {shape} has only {len(body):,} bytes"
                )

    def _inflated(self, body: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        tag = stream.decompress(body, 8)
        size = struct.unpack(f"{self._order}II", tag)[1]
        self._size += size
        self._source.check_size(self._size)
        self._source.require_room(40 * self._size)
        return memoryview(tag + stream.decompress(stream.unconsumed_tail, size or 1))
