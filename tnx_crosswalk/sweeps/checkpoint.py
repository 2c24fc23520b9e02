"""The file in which a sweep records its finished tasks.

It holds lines of JSON: a header that identifies the sweep, then one line per task.
Only a line that ends in a newline counts, so a record cut off by a kill is done again.
"""

import json
import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.exceptions import InvalidInputError

_VERSION = 1
_OPENING = b'{"format": "tnx-crosswalk sweep"'


class Checkpoint:
    """An open checkpoint. `done` holds the earlier results by task number.

    A `sweep` whose seed is None takes that of the file, or else `new_seed`.
    """

    def __init__(self, path: Path, sweep: dict[str, Any], new_seed: int) -> None:
        self._path = path
        content = path.read_bytes() if path.exists() else b""
        if not _OPENING.startswith(content[: len(_OPENING)]):
            raise self._refusal("is not the checkpoint of a sweep")
        *lines, torn = content.split(b"\n")
        self.done: dict[int, dict[str, Any]] = {}
        self.seed = new_seed if sweep["seed"] is None else sweep["seed"]
        for number, line in enumerate(lines, 1):
            try:
                record = json.loads(line)
                if number == 1:
                    self._adopt(record, sweep)
                else:
                    self.done[record["task"]] = _decoded(record["result"])
            except (ValueError, LookupError, TypeError, RecursionError) as error:
                if isinstance(error, InvalidInputError):
                    raise
                raise self._refusal(f"is damaged in line {number}") from None
        self._file = path.open("ab")
        self._file.truncate(len(content) - len(torn))
        if not lines:
            header = {"format": "tnx-crosswalk sweep", "version": _VERSION}
            self._append(header | sweep | {"seed": self.seed})

    def _adopt(self, header: dict[str, Any], sweep: dict[str, Any]) -> None:
        if header["version"] > _VERSION:
            raise self._refusal(
                f"has format version {header['version']}, which needs a later release"
            )
        for key in ("set of attributes", "closure"):  # which older files lack
            header.setdefault(key, sweep[key])
        different = [key for key in sweep if sweep[key] not in (None, header[key])]
        if different:
            raise self._refusal(
                f"belongs to a sweep with a different {' and '.join(different)}"
            )
        self.seed = header["seed"]

    def _refusal(self, fault: str) -> InvalidInputError:
        return InvalidInputError(
            f"{self._path} {fault}. Name another file as checkpoint."
        )

    def add(self, task: int, result: dict[str, Any]) -> None:
        """Record a finished task."""
        self._append({"task": task, "result": _encoded(result)})

    def _append(self, record: dict[str, Any]) -> None:
        self._file.write(json.dumps(record, allow_nan=False).encode() + b"\n")
        self._file.flush()

    def close(self) -> None:
        """Put the file on the disk, and close it."""
        with self._file:
            os.fsync(self._file.fileno())


def _encoded(value: Any) -> Any:
    """Return JSON's form of `value`, with an object wherever that needs a tag."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return list(map(_encoded, value))
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufU":
        return {
            "array": [
                value.dtype.str,
                list(value.shape),
                _encoded(value.ravel().tolist()),
            ]
        }
    for kind in (tuple, set, frozenset, dict):
        if isinstance(value, kind):
            items = value.items() if isinstance(value, dict) else value
            return {
                kind.__name__: [_encoded(list(i) if kind is dict else i) for i in items]
            }
    raise InvalidInputError(
        f"A checkpoint cannot hold the {type(value).__name__} {brief(value)}. Return "
        "numbers, text, arrays, or lists, tuples, sets and dicts of these."
    )


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_decoded, value))
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "array":
        return np.array(_decoded(content[2]), content[0]).reshape(content[1])
    kinds: dict[str, Any] = {
        kind.__name__: kind for kind in (float, tuple, set, frozenset, dict)
    }
    return kinds[tag](_decoded(content))
