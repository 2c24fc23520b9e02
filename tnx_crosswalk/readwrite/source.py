"""`Source`: the bytes and the text of a file, however it is stored, compressed and encoded.

Every reader goes through it, so it also enforces the limits on size and nesting.
"""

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
from types import ModuleType
from typing import IO, Any, NamedTuple

import numpy as np

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.messages import Message, advise
from tnx_crosswalk.exceptions import (
    CrosswalkError,
    InputWarning,
    InvalidInputError,
    TooLargeError,
)
from tnx_crosswalk.readwrite.encodings import DOS_END_OF_FILE, decode, detect_encoding
from tnx_crosswalk.tables.origin import Origin, Report, Where, place_of

#: The largest file that is read, in bytes after decompression. It stops a small
#: compressed file from filling the memory.
MAX_BYTES = 10**9

#: The deepest nesting of brackets or tags. Recursive parsers would overflow the stack.
MAX_DEPTH = 100

#: The most names that a message lists.
MAX_NAMES_SHOWN = 99

#: Bytes of memory per byte of text, for a parser that makes a Python object of each word.
_PARSING_MEMORY_PER_BYTE = 100

#: Bytes of memory per byte of text, while it is decoded and encoded again as UTF-8.
_RECODING_MEMORY_PER_BYTE = 8

#: The bytes at the start of a file from which its format is recognised.
_HEAD_BYTES = 2**16

#: The bytes that are read between two checks of the size.
_CHUNK_BYTES = 2**24

#: The most characters that are quoted from another library's error.
_MAX_QUOTED_LENGTH = 200

_TOO_LARGE_ADVICE = "Load the rows into an integer array, and pass that to as_complex."

#: What the decompressors raise on a truncated or corrupt stream.
_STREAM_ERRORS = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

#: A string literal of JSON or Python, whose closing quote may be missing.
_STRING_LITERAL = re.compile(
    r""""[^"\\]*+(?:\\.[^"\\]*+)*+"?|'[^'\\\n]*+(?:\\.[^'\\\n]*+)*+'?"""
)


class Compression(NamedTuple):
    """A regular expression for the first bytes of a compressed file, and what opens it."""

    magic: bytes
    open: Callable[..., Any]


#: The compressions, by their suffix.
COMPRESSIONS = {
    ".gz": Compression(rb"\x1f\x8b", gzip.open),
    ".bz2": Compression(rb"BZh\d(1AY|\x17rE)", bz2.open),
    ".xz": Compression(rb"\xfd7zXZ", lzma.open),
}


def uncompressed_name(path: PurePath) -> PurePath:
    """Return the file's name without the suffix of its compression."""
    if path.suffix.lower() in COMPRESSIONS:
        return PurePath(path.stem)
    return PurePath(path.name)


@dataclass(eq=False)
class Source(Origin):
    """One file, which is read when its content is first needed.

    Attributes
    ----------
    path : PurePath
        Names the file in messages. For a member of an archive it is not on the disk.
    opener : callable
        Opens the file as a binary stream.
    encoding : str or None
        The user's ``encoding=``.
    beside : callable
        Lists the files of the same folder or archive, which share this one's `report`.
    picked : bool
        Whether a reader has used ``member=`` to choose a part of the file.
    """

    path: PurePath
    opener: Callable[[], AbstractContextManager[IO[bytes]]]
    encoding: str | None = None
    beside: Callable[[], list["Source"]] = list
    picked: bool = False

    @classmethod
    def on_disk(cls, path: Path, encoding: str | None, report: Report) -> "Source":
        """Return the source for a file on the disk."""
        return cls(
            path,
            opener=lambda: path.open("rb"),
            encoding=encoding,
            beside=lambda: cls.in_folder(path.parent, encoding, report),
            report=report,
        )

    @classmethod
    def in_folder(
        cls, path: Path, encoding: str | None, report: Report
    ) -> list["Source"]:
        """Return a source for each file in a folder, in the order of their names."""
        files = sorted(file for file in path.iterdir() if file.is_file())
        return [cls.on_disk(file, encoding, report) for file in files]

    @property
    def name(self) -> PurePath:
        """The file's name in lower case, without the suffix of its compression."""
        return PurePath(uncompressed_name(self.path).name.lower())

    @cached_property
    def data(self) -> bytes:
        """The bytes, decompressed."""
        self.report.files.append(self.path)
        with self.opener() as file:
            data = self._read_all(file)

        # The content shows the compression, not the name. But a file may be too short
        # to show it, and must then not be taken for text.
        if self.path.suffix.lower() in COMPRESSIONS and len(data) < 2:
            raise self.error("the compressed file is cut short. Fetch it again.")
        for compression in COMPRESSIONS.values():
            if re.match(compression.magic, data):
                return self._read_all(compression.open(BytesIO(data)))
        return data

    @cached_property
    def head(self) -> str:
        """The start of the text, by which a format is recognised. Decoding it never fails."""
        start = self.data[:_HEAD_BYTES]
        try:
            encoding = self.encoding or detect_encoding(start) or "utf-8"
            text = start.decode(encoding, errors="replace")
        except (LookupError, ValueError):
            text = start.decode(errors="replace")
        return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))

    @cached_property
    def raw_text(self) -> str:
        """The text with its original line ends, for a parser written in Python."""
        self.require_room(_PARSING_MEMORY_PER_BYTE * len(self.data))
        return self._decoded

    @cached_property
    def text(self) -> str:
        """The text with LF for every line end, for a parser written in Python."""
        return self.raw_text.replace("\r\n", "\n").replace("\r", "\n")

    def utf8(self) -> bytes:
        """Return `text` in UTF-8, for a parser that makes no Python object per cell."""
        data = self.data
        # Plain ASCII is UTF-8 already. Zero bytes suggest UTF-16 without a mark.
        if self.encoding or b"\0" in data or not data.isascii():
            self.require_room(_RECODING_MEMORY_PER_BYTE * len(data))
            data = self._decoded.encode(errors="replace")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return data.rstrip(DOS_END_OF_FILE.encode())

    @cached_property
    def _decoded(self) -> str:
        return decode(self.data, self.encoding, origin=self)

    def lines(self) -> list[tuple[int, str]]:
        """Return the number and the trimmed text of each line that is not blank."""
        trimmed = map(str.strip, self.text.split("\n"))
        return [(number, line) for number, line in enumerate(trimmed, 1) if line]

    def json(self, text: str | None = None, line: int | None = None) -> Any:
        """Parse the file as JSON, or only some `text` that stands on one `line` of it."""
        if text is None:
            text = self.text
        self.check_depth(text, line)
        try:
            return json.loads(text, object_pairs_hook=_dict_with_unique_keys)
        except ValueError as error:
            # Only a JSONDecodeError has these two attributes.
            reason = getattr(error, "msg", error)
            error_line = getattr(error, "lineno", None)
            raise self.error(
                f"the JSON is cut short or malformed ({reason}). "
                "Repair it, or fetch the file again.",
                line or error_line,
            ) from None

    def check_depth(self, text: str, line: int | None = None) -> None:
        """Refuse brackets that nest deeper than `MAX_DEPTH`."""
        opening_count = sum(map(text.count, "[{("))
        if opening_count > MAX_DEPTH and _bracket_depth(text) > MAX_DEPTH:
            raise self.too_deep(line)

    def too_deep(self, line: int | None = None) -> InvalidInputError:
        """Return the error for nesting past the limit."""
        return self.error(
            f"it nests more than {MAX_DEPTH} levels deep. Flatten it.", line
        )

    @contextmanager
    def parsing(self, what: str) -> Iterator[None]:
        """Turn whatever a library raises on a malformed file into an `InvalidInputError`.

        `what` names the kind of file in the message.
        """
        try:
            yield
        except (CrosswalkError, InputWarning):
            # A warning is raised if the user has made it an error.
            raise
        except Exception as error:
            reason = str(error)[:_MAX_QUOTED_LENGTH] or type(error).__name__
            raise self.error(
                f"the {what} is cut short or malformed ({reason}). "
                "Repair it, or export it again."
            ) from None

    def needs(self, module: str) -> ModuleType:
        """Import a library of the extra ``formats``, or say how to install it."""
        try:
            return importlib.import_module(module)
        except ImportError:
            raise self.error(
                f"reading it needs {module}. Install it with: pip install {module} (or, in a "
                "clone of tnx-crosswalk, all that formats need: pip install '.[formats]')."
            ) from None

    def advice(self, **options: Any) -> Message:
        """Write options as they are passed to `read_complex`."""
        # A file has a shorter way to say that its third column holds weights.
        if options == {"columns": [0, 1], "weight": 2}:
            return advise(weight="weight")
        return advise(**options)

    def located(self, message: str, where: Where) -> str:
        """Put the file and the line before a message."""
        if where:
            return f"{self.path}, {place_of(where)}: " + message
        return f"{self.path}: " + message

    def pick(
        self,
        names: Sequence[str],
        wanted: str | None,
        what: str,
        among: Iterable[str] = (),
    ) -> str:
        """Choose one of the file's parts, and note that the others were skipped.

        Parameters
        ----------
        names : sequence of str
            The parts that can be read.
        wanted : str or None
            The user's ``member=``, which may leave out a part's folder. Without it
            there must be only one part.
        what : str
            What the parts are called in messages, in the plural.
        among : iterable of str, optional
            All the parts, if some that are not in `names` should be noted too.
        """
        if not names:
            raise self.error(
                f"it holds no {what} to read. Check that this is the right file."
            )

        matching = [name for name in names if wanted is None or name == str(wanted)]
        if not matching:
            matching = [name for name in names if name.rpartition("/")[2] == wanted]
        if len(matching) != 1:
            raise self.error(
                f"it holds the {what} {list(names[:MAX_NAMES_SHOWN])}. Name the one to "
                "read, as in " + advise(member=names[0]) + "."
            )

        chosen = matching[0]
        others = [name for name in among or names if name != chosen]
        if others:
            self.skip(f"the {what} {others[:MAX_NAMES_SHOWN]}, for {chosen!r}")
        self.picked = True
        return chosen

    def check_size(self, size: int) -> None:
        """Refuse content of more than `MAX_BYTES`, or too large for the memory."""
        if size > MAX_BYTES:
            raise TooLargeError(
                f"{self.path} holds more than {MAX_BYTES / 1e9:g} GB, which is the "
                f"limit. {_TOO_LARGE_ADVICE}"
            )
        # The content is held twice while its chunks are joined.
        self.require_room(2 * size)

    def require_room(self, size: float) -> None:
        """Refuse to go on unless `size` bytes of memory are free."""
        require_memory(size, f"Reading {self.path}", _TOO_LARGE_ADVICE)

    def _read_all(self, stream: IO[bytes]) -> bytes:
        """Read a stream to its end, and stop as soon as it passes the limit on size."""
        chunks = []
        size = 0
        try:
            while chunk := stream.read(_CHUNK_BYTES):
                # The user may have opened the file in text mode.
                chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
                size += len(chunk)
                self.check_size(size)
        except _STREAM_ERRORS as error:
            raise self.error(
                f"the file is cut short or damaged ({error}). Fetch it again."
            ) from None
        return b"".join(chunks)


def _bracket_depth(text: str) -> int:
    """Return how deep the brackets nest, not counting those within string literals."""
    depth_change = np.zeros(256, np.int8)
    depth_change[list(b"[{(")] = 1
    depth_change[list(b"]})")] = -1

    unquoted = _STRING_LITERAL.sub("", text).encode(errors="replace")
    steps = depth_change[np.frombuffer(unquoted, np.uint8)]
    return int(np.cumsum(steps[steps != 0]).max(initial=0))


def _dict_with_unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Build a JSON object. By default a repeated key would silently lose data."""
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError("an object has the same key twice")
    return result
