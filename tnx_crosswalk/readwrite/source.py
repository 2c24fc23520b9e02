"""A file's text, however it was compressed and encoded, and the limits on it."""

import bz2
import codecs
import gzip
import json
import lzma
import re
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.memory import require_memory
from tnx_crosswalk.exceptions import InvalidInputError, TooLargeError

MAX_BYTES = 10**9  # after decompression
MAX_DEPTH = 100  # of brackets or tags
_PARSED_SIZE = 20  # bytes of memory per byte of text

#: By suffix: how such a file begins, and what opens it.
COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (rb"\x1f\x8b", gzip.open),
    ".bz2": (rb"BZh\d(1AY|\x17rE)", bz2.open),
    ".xz": (rb"\xfd7zXZ", lzma.open),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"<\?xml[^>]{0,80}encoding=.([\w-]+)")
_STRING = re.compile(
    r""""[^"\\]*+(?:\\.[^"\\]*+)*+"?|'[^'\\\n]*+(?:\\.[^'\\\n]*+)*+'?"""
)


def plain_name(path: Path) -> Path:
    """Return the file's name without the suffix of its compression."""
    return Path(path.stem if path.suffix.lower() in COMPRESSIONS else path.name)


class Source:
    """One file, read on first need. Every line of its `text` ends in LF alone."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self.encoding = path, encoding

    @cached_property
    def raw_text(self) -> str:
        """The text, with its line ends as they are."""
        text = self._decode(self._bytes()).lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise self.error(
                "this is not text, or it is damaged. Save it as CSV or another format "
                "of text, or name its code page with encoding=."
            )
        return text

    @cached_property
    def text(self) -> str:
        """The text."""
        return self.raw_text.replace("\r\n", "\n").replace("\r", "\n")

    def lines(self) -> list[tuple[int, str]]:
        """Return the number and the trimmed text of each line that is not blank."""
        numbered = enumerate(map(str.strip, self.text.split("\n")), 1)
        return [(number, line) for number, line in numbered if line]

    def json(self, text: str | None = None, line: int | None = None) -> Any:
        """Parse the file, or some `text` on one `line` of it."""
        text = self.text if text is None else text
        self.check_depth(text, line)
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except ValueError as error:
            raise self.error(
                f"the JSON is cut short or malformed ({getattr(error, 'msg', error)}). "
                "Repair it, or fetch the file again.",
                line or getattr(error, "lineno", None),
            ) from None

    def check_depth(self, text: str, line: int | None = None) -> None:
        """Refuse brackets that nest deeper than `MAX_DEPTH`."""
        if sum(map(text.count, "[{(")) > MAX_DEPTH:
            codes = np.frombuffer(
                _STRING.sub("", text).encode(errors="replace"), np.uint8
            )
            change = np.zeros(256, np.int8)
            change[list(b"[{(")], change[list(b"]})")] = 1, -1
            steps = change[codes]
            if np.cumsum(steps[steps != 0]).max(initial=0) > MAX_DEPTH:
                raise self.too_deep(line)

    def too_deep(self, line: int | None = None) -> InvalidInputError:
        """Return the error for nesting past the limit."""
        return self.error(
            f"it nests more than {MAX_DEPTH} levels deep. Flatten it.", line
        )

    def error(self, message: str, line: int | None = None) -> InvalidInputError:
        """Return an error that names the file and the line."""
        return InvalidInputError(self._located(message, line))

    def warn(self, message: str, line: int | None = None) -> None:
        """Give a warning that names the file and the line."""
        warnings.warn(self._located(message, line), stacklevel=4)

    def _located(self, message: str, line: int | None) -> str:
        return f"{self.path}{f', line {line}' if line else ''}: {message}"

    def _bytes(self) -> bytearray:
        data = bytearray()
        with self.path.open("rb") as file:
            start = file.peek(16)
            opener = next(
                (op for mark, op in COMPRESSIONS.values() if re.match(mark, start)),
                None,
            )
            if self.path.suffix.lower() in COMPRESSIONS and len(start) < 2:
                raise self.error("the compressed file is cut short. Fetch it again.")
            if opener is None:
                self._check_size(self.path.stat().st_size)
            try:
                stream = file if opener is None else opener(file)
                while chunk := stream.read(2**24):
                    data += chunk
                    self._check_size(len(data))
            except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                raise self.error(
                    f"the file is cut short or damaged ({error}). Fetch it again."
                ) from None
        return data

    def _check_size(self, size: int) -> None:
        remedy = "Load the rows into an integer array, and pass that to as_complex."
        if size > MAX_BYTES:
            raise TooLargeError(
                f"{self.path} holds more than {MAX_BYTES / 1e9:g} GB of text, which is "
                f"the limit. {remedy}"
            )
        require_memory(_PARSED_SIZE * size, f"Reading {self.path}", remedy)

    def _decode(self, data: bytearray) -> str:
        encoding = self.encoding or _marked_encoding(bytes(data[:200]))
        try:
            return data.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(
                f"encoding={encoding!r} is unknown. Try 'cp1252'."
            ) from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            partly_utf8 = not data.decode(errors="ignore").isascii()
            if (
                encoding
                or partly_utf8
                or b"\0" in data
                or re.search(rb"[\x81\x8d\x8f\x90\x9d]", data)
            ):
                raise self.error(
                    f"this is not {encoding or 'UTF-8'} text, or it is cut short. Save "
                    "it as UTF-8 text, or name its code page with encoding=.",
                    line,
                ) from None
        self.warn(
            "this is not UTF-8, and was read as Windows-1252. If labels look wrong, "
            "name the code page with encoding=.",
            line,
        )
        return data.decode("cp1252")


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    declared = _DECLARED.match(start)
    wide = declared and declared[1].lower().startswith((b"utf-16", b"utf-32"))
    return declared[1].decode() if declared and not wide else None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError("an object has the same key twice")
    return result
