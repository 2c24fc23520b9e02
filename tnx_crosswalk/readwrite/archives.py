"""Finding the network among the files of a zip archive."""

import re
import zipfile
from collections.abc import Callable
from io import BytesIO
from typing import IO, Any

from tnx_crosswalk.readwrite.source import Source

_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.])|thumbs\.db$", re.I)
_ABOUT = re.compile(
    r"(read.?me|licen[cs]e|copying|citation|description|changelog|meta\.).*|"
    r".*\.(html?|md|rst|pdf|docx?|png|jpe?g|svg|bib|mtl|py|r|m)",
    re.I,
)


def open_zip(source: Source) -> zipfile.ZipFile:
    """Open the archive in memory. Nothing is ever unpacked to the disk."""
    with source.parsing("file is not text, and as a zip archive it"):
        return zipfile.ZipFile(BytesIO(source.data))


def zip_names(source: Source) -> list[str]:
    """List the members, if this is a whole zip archive."""
    whole = source.data[:2] == b"PK" and zipfile.is_zipfile(BytesIO(source.data))
    return open_zip(source).namelist() if whole else []


def is_member(source: Source, name: Any) -> bool:
    """Tell whether the archive has a file of this name, in any folder."""
    return any(f"/{each}".endswith(f"/{name}") for each in zip_names(source))


def check_unpacked_size(source: Source, factor: float) -> None:
    """Hold an archive that a library will unpack to the limits on size."""
    size = sum(member.file_size for member in open_zip(source).infolist())
    source.check_size(size)
    source.require_room(factor * size)


def member_of(
    source: Source, wanted: str | None, is_network: Callable[[Source], bool]
) -> Source:
    """Return the member to read: the one that is wanted, or the only likely one."""
    archive = open_zip(source)

    def opened(info: zipfile.ZipInfo) -> IO[bytes]:
        source.check_size(info.file_size)
        if info.flag_bits & 1:
            raise source.error("the archive has a password. Unpack it first.")
        with source.parsing("zip archive"):
            return archive.open(info)

    members: dict[str, Source] = {}
    for info in archive.infolist():
        if info.filename and not info.is_dir() and not _CLUTTER.search(info.filename):
            path = source.path / info.filename.lstrip("/")
            members[info.filename] = Source(
                path,
                lambda info=info: opened(info),  # type: ignore[misc]
                source.encoding,
                lambda path=path: [
                    m for m in members.values() if m.path.parent == path.parent
                ],  # type: ignore[misc]
                report=source.report,
            )
    names = list(members)
    if wanted is None:
        names = [
            n for n in names if not _ABOUT.fullmatch(members[n].name.name)
        ] or names
        certain = [name for name in names if is_network(members[name])]
        tables = [name for name in names if members[name].name.suffix != ".txt"]
        if certain:
            names = certain
        elif len(tables) == 1 and len(names) == 2:
            names = [
                name for name in names if name in tables or not _is_prose(members[name])
            ]
    return members[source.pick(names, wanted, "files", members)]


def _is_prose(source: Source) -> bool:
    return (
        len(re.findall(r"\b(the|of|and|is|in|this|a) ", source.head[:2000], re.I)) > 2
    )
