"""The file in which a sweep records its finished tasks.

It holds lines of JSON: a header that identifies the sweep, then one line per task.
Only a line that ends in a newline counts, so a task whose line was cut off runs again.

A value that JSON lacks is written as an object whose one key names its type, such as
``{"tuple": [1, 2]}`` or ``{"float": "inf"}``. A dict is ``{"dict": [[key, value], ...]}``, so
no object is ambiguous, and an array is ``{"array": [dtype, shape, entries]}``. A
`NumberedCell` is ``{"numbered": [nodes, number]}``, and needs version 2. A file has version 1
until it holds one, so that older releases can resume every other sweep.

`Communities` are written as lists. A task's line names the fields that hold them under the
optional key "communities", which a reader of version 1 may ignore.
"""

import json
import math
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.classes.communities import Communities
from tnx_crosswalk.classes.numbered import NumberedCell
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.sweeps.grid import unwrap_scalar

#: Values by name: a task, a result or a record. Their types are up to the user.
Fields: TypeAlias = dict[str, Any]

#: The name of the format, which is the first field of the header.
_FORMAT = "tnx-crosswalk sweep"

#: The version of the format with which a file starts.
_FIRST_VERSION = 1

#: The version of a file that holds a `NumberedCell`, and the latest that is read.
_NUMBERED_VERSION = 2

#: How a `NumberedCell` begins in a line. No text can hold this, as JSON escapes its quotes.
_NUMBERED_TAG = b'{"numbered": '

#: Finds the one digit of the version in a header.
_VERSION_DIGIT = re.compile(rb'"version"\s*:\s*(\d)')

#: The bytes with which every checkpoint begins.
_SIGNATURE = f'{{"format": "{_FORMAT}"'.encode()

#: The fields of the header that a file of version 1 may lack.
_OPTIONAL_FIELDS = ("set of attributes", "closure", "set of default arguments")

#: The kinds of array that can be stored: booleans, integers, floats and text.
_ARRAY_KINDS = "biufU"

#: The type that each tag stands for, other than "array".
_TAGGED_TYPES: dict[str, Callable[..., object]] = {
    "float": float,
    "tuple": tuple,
    "set": set,
    "frozenset": frozenset,
    "dict": dict,
    "numbered": lambda content: NumberedCell(*content),
}


class Checkpoint:
    """A checkpoint that is open for appending. A file that is refused is left untouched.

    Parameters
    ----------
    path : Path
        The file, which need not exist.
    identity : mapping
        What `sweep_identity` returns. The file's header must agree with each field that is
        not None.
    root_seed : int
        The seed of the sweep if the file is new.

    Attributes
    ----------
    seed : int
        The root seed that the header states.
    results : dict
        The results that the file held, by task number.
    """

    def __init__(
        self, path: Path, identity: Mapping[str, object], root_seed: int
    ) -> None:
        self._path = path
        # A task may change the working directory before the header is rewritten.
        self._absolute_path = path.absolute()
        self.seed = root_seed
        self.results: dict[int, Fields] = {}
        self._version = _FIRST_VERSION

        content = path.read_bytes() if path.exists() else b""
        # The file may have been cut off even within its signature.
        if not _SIGNATURE.startswith(content[: len(_SIGNATURE)]):
            raise self._error("is not the checkpoint of a sweep")
        *lines, unfinished_line = content.split(b"\n")
        self._read(lines, identity)

        self._file = path.open("ab")
        self._file.truncate(len(content) - len(unfinished_line))
        if not lines:
            header = {"format": _FORMAT, "version": self._version, **identity}
            self._write_line({**header, "seed": self.seed})

    def add(self, number: int, result: Fields) -> None:
        """Record the result of a finished task."""
        line = {"task": number, "result": _encode(result)}
        names = [name for name in result if isinstance(result[name], Communities)]
        if names:
            line["communities"] = names
        self._write_line(line)

    def close(self) -> None:
        """Write the file through to the disk, and close it."""
        with self._file:
            os.fsync(self._file.fileno())

    def _read(self, lines: list[bytes], identity: Mapping[str, object]) -> None:
        """Take the seed and the results from the complete lines of the file."""
        for line_number, line in enumerate(lines, 1):
            try:
                fields = json.loads(line)
                if line_number == 1:
                    self._check_header(fields, identity)
                    self._version = fields["version"]
                    self.seed = fields["seed"]
                else:
                    self.results[fields["task"]] = _result_of(fields)
            except InvalidInputError:
                # This is a ValueError too, but it already says what is wrong.
                raise
            except (ValueError, LookupError, TypeError, RecursionError):
                raise self._error(f"is damaged in line {line_number}") from None

    def _check_header(self, header: Fields, identity: Mapping[str, object]) -> None:
        if header["version"] > _NUMBERED_VERSION:
            raise self._error(
                f"has format version {header['version']}, which needs a later release"
            )

        different = []
        for name, expected in identity.items():
            if name in _OPTIONAL_FIELDS and name not in header:
                continue
            if header[name] != expected and expected is not None:
                different.append(name)
        if different:
            raise self._error(
                f"belongs to a sweep with a different {' and '.join(different)}"
            )

    def _error(self, problem: str) -> InvalidInputError:
        return InvalidInputError(
            f"{self._path} {problem}. Name another file as checkpoint."
        )

    def _write_line(self, fields: Mapping[str, object]) -> None:
        line = json.dumps(fields, allow_nan=False).encode()
        if self._version < _NUMBERED_VERSION and _NUMBERED_TAG in line:
            self._raise_version(_NUMBERED_VERSION)
        self._file.write(line + b"\n")
        # The line must survive if this process is killed.
        self._file.flush()

    def _raise_version(self, version: int) -> None:
        """Overwrite the header's version. That is one byte, so no interruption can harm it."""
        # The file that is open already can only be appended to.
        with self._absolute_path.open("r+b") as file:
            digit = _VERSION_DIGIT.search(file.readline())
            if digit is None:
                raise self._error("is damaged in line 1")
            file.seek(digit.start(1))
            file.write(str(version).encode())
        self._version = version


def _result_of(line: Fields) -> Fields:
    """Return the result that a task's line records."""
    result: Fields = _decode(line["result"])
    for name in line.get("communities", ()):
        result[name] = Communities(result[name])
    return result


def _encode(value: object) -> object:
    """Return the form of `value` that is written as JSON."""
    value = unwrap_scalar(value)
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [_encode(item) for item in value]
    return _encode_tagged(value)


def _encode_tagged(value: object) -> object:
    """Return a container that JSON lacks, as an object whose key names its type."""
    if isinstance(value, np.ndarray) and value.dtype.kind in _ARRAY_KINDS:
        entries = _encode(value.ravel().tolist())
        return {"array": [value.dtype.str, list(value.shape), entries]}
    if isinstance(value, dict):
        return {"dict": [[_encode(key), _encode(item)] for key, item in value.items()]}
    if isinstance(value, NumberedCell):
        return {"numbered": _encode([list(value), value.number])}
    for container in (tuple, set, frozenset):
        if isinstance(value, container):
            return {container.__name__: [_encode(item) for item in value]}

    raise InvalidInputError(
        f"A checkpoint cannot hold the {type(value).__name__} {brief(value)}. Return "
        "numbers, text, arrays, or lists, tuples, sets and dicts of these."
    )


def _decode(value: object) -> Any:
    """Return the value from which `_encode` made `value`."""
    if isinstance(value, list):
        return [_decode(item) for item in value]
    if not isinstance(value, dict):
        return value

    [(tag, content)] = value.items()
    if tag == "array":
        dtype, shape, entries = content
        return np.array(_decode(entries), dtype).reshape(shape)
    return _TAGGED_TYPES[tag](_decode(content))
