"""A file's bytes and text, wherever it lies and however it was compressed and encoded."""

import bz2
import gzip
import importlib
import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path, PurePath
from typing import IO, Any

import numpy as np

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk.exceptions import CrosswalkError, InvalidInputError, TooLargeError
from tnx_crosswalk.readwrite.encodings import decode, marked_encoding
from tnx_crosswalk.tables.origin import Origin, Report, Where, place_of, spell

MAX_BYTES = 10**9  # after decompression
MAX_DEPTH = 100  # of brackets or tags
_OBJECTS = 100  # bytes of memory per byte of text that Python parses
_HEAD = 2**16
_REMEDY = "Load the rows into an integer array, and pass that to as_complex."

#: By suffix: how such a file begins, and what opens it.
COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (rb"\x1f\x8b", gzip.open),
    ".bz2": (rb"BZh\d(1AY|\x17rE)", bz2.open),
    ".xz": (rb"\xfd7zXZ", lzma.open),
}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_STRING = re.compile(
    r""""[^"\\]*+(?:\\.[^"\\]*+)*+"?|'[^'\\\n]*+(?:\\.[^'\\\n]*+)*+'?"""
)
Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def plain_name(path: PurePath) -> PurePath:
    """Return the file's name without the suffix of its compression."""
    return PurePath(path.stem if path.suffix.lower() in COMPRESSIONS else path.name)


@dataclass(eq=False)
class Source(Origin):
    """One file, read on first need. Every line of its text ends in LF alone.

    `beside` lists the files of its folder or archive, which share its `report`.
    """

    path: PurePath
    opener: Opener
    encoding: str | None = None
    beside: Callable[[], list["Source"]] = list
    picked: bool = False

    @classmethod
    def on_disk(cls, path: Path, encoding: str | None, report: Report) -> "Source":
        """Stand for a file on the disk."""
        return cls(
            path,
            lambda: path.open("rb"),
            encoding,
            lambda: cls.in_folder(path.parent, encoding, report),
            report=report,
        )

    @classmethod
    def in_folder(
        cls, path: Path, encoding: str | None, report: Report
    ) -> list["Source"]:
        """Stand for each file in a folder."""
        files = sorted(file for file in path.iterdir() if file.is_file())
        return [cls.on_disk(file, encoding, report) for file in files]

    @property
    def name(self) -> PurePath:
        """The file's name in lower case, without the suffix of its compression."""
        return PurePath(plain_name(self.path).name.lower())

    @cached_property
    def data(self) -> bytes:
        """The bytes, decompressed."""
        self.report.files.append(self.path)
        with self.opener() as file:
            data = self._drain(file)
        if self.path.suffix.lower() in COMPRESSIONS and len(data) < 2:
            raise self.error("the compressed file is cut short. Fetch it again.")
        for mark, opener in COMPRESSIONS.values():
            if re.match(mark, data):
                return self._drain(opener(BytesIO(data)))
        return data

    @cached_property
    def head(self) -> str:
        """The start of the text, decoded somehow, by which a format is recognised."""
        start = self.data[:_HEAD]
        try:
            text = start.decode(
                self.encoding or marked_encoding(start) or "utf-8", "replace"
            )
        except (LookupError, ValueError):
            text = start.decode(errors="replace")
        return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))

    @cached_property
    def raw_text(self) -> str:
        """The text, with its line ends as they are, for a parser written in Python."""
        self.require_room(_OBJECTS * len(self.data))
        return self._decoded

    @cached_property
    def text(self) -> str:
        """The text, for a parser written in Python."""
        return self.raw_text.replace("\r\n", "\n").replace("\r", "\n")

    def utf8(self) -> bytes:
        """Return the text in UTF-8, for a parser that makes no object per cell."""
        data = self.data
        if self.encoding or b"\0" in data or not data.isascii():
            self.require_room(8 * len(data))
            data = self._decoded.encode(errors="replace")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return data.rstrip(b"\x1a")

    @cached_property
    def _decoded(self) -> str:
        return decode(self.data, self.encoding, self.error, self.warn)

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

    @contextmanager
    def parsing(self, what: str) -> Iterator[None]:
        """Turn whatever a library raises on a malformed file into our own error."""
        try:
            yield
        except CrosswalkError:
            raise
        except Exception as error:
            raise self.error(
                f"the {what} is cut short or malformed "
                f"({str(error)[:200] or type(error).__name__}). "
                "Repair it, or export it again."
            ) from None

    def needs(self, module: str) -> Any:
        """Import a library of the extra ``formats``, or say how to install it."""
        try:
            return importlib.import_module(module)
        except ImportError:
            raise self.error(
                f"reading it needs {module}, of the extra 'formats'. Install that with: "
                "pip install 'tnx-crosswalk[formats]'"
            ) from None

    def advice(self, **options: Any) -> str:
        """Spell the options of `read_complex`."""
        plain = options == {"columns": [0, 1], "weight": 2}
        return spell({"weight": "weight"} if plain else options)

    def located(self, message: str, where: Where) -> str:
        """Put the file and the line before a message."""
        return f"{self.path}{f', {place_of(where)}' if where else ''}: {message}"

    def pick(
        self,
        names: Sequence[str],
        wanted: str | None,
        what: str,
        among: Iterable[str] = (),
    ) -> str:
        """Return the one of `names` that is `wanted`, or the only one. Note all others."""
        found = [name for name in names if wanted is None or name == str(wanted)] or [
            name for name in names if name.rpartition("/")[2] == wanted
        ]
        if not names:
            raise self.error(
                f"it holds no {what} to read. Check that this is the right file."
            )
        if len(found) != 1:
            raise self.error(
                f"it holds the {what} {list(names[:99])}. Name the one to read, as in "
                f"member={names[0]!r}."
            )
        if others := [name for name in among or names if name != found[0]]:
            self.skip(f"the {what} {others[:99]}, for {found[0]!r}")
        self.picked = True
        return found[0]

    def check_size(self, size: int) -> None:
        """Refuse content of more than `MAX_BYTES`."""
        if size > MAX_BYTES:
            raise TooLargeError(
                f"{self.path} holds more than {MAX_BYTES / 1e9:g} GB, which is the "
                f"limit. {_REMEDY}"
            )
        self.require_room(2 * size)

    def require_room(self, size: float) -> None:
        """Refuse to go on unless `size` bytes are free."""
        require_memory(size, f"Reading {self.path}", _REMEDY)

    def _drain(self, stream: IO[bytes]) -> bytes:
        chunks, size = [], 0
        try:
            while chunk := stream.read(2**24):
                chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
                self.check_size(size := size + len(chunk))
        except _DAMAGE as error:
            raise self.error(
                f"the file is cut short or damaged ({error}). Fetch it again."
            ) from None
        return b"".join(chunks)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError("an object has the same key twice")
    return result
