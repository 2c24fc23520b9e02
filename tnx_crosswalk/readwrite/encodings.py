"""From bytes to text."""

import codecs
import re
from collections.abc import Callable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"<\?xml[^>]{0,80}encoding=.([\w-]+)")


def decode(
    data: bytes,
    encoding: str | None,
    error: Callable[..., Exception],
    warn: Callable[..., None],
) -> str:
    """Decode as named or as marked; else as UTF-8, or with a warning as Windows-1252."""
    encoding = encoding or marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as fault:
        line = data.count(b"\n", 0, fault.start) + 1
        partly_utf8 = not data.decode(errors="ignore").isascii()
        if encoding or partly_utf8 or re.search(rb"[\0\x81\x8d\x8f\x90\x9d]", data):
            raise error(
                f"this is not {encoding or 'UTF-8'} text, or it is cut short. Save "
                "it as UTF-8 text, or name its code page with encoding=.",
                line,
            ) from None
        warn(
            "this is not UTF-8, and was read as Windows-1252. If labels look wrong, "
            "name the code page with encoding=.",
            line,
        )
        text = data.decode("cp1252")
    except (LookupError, ValueError):
        raise error(f"encoding={encoding!r} is unknown. Try 'cp1252'.") from None
    if "\0" in text:
        raise error(
            "this is not text, or it is damaged. Save it as CSV or another format "
            "of text, or name its code page with encoding=."
        )
    return text.lstrip("\ufeff").rstrip("\x1a")


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a mark, a declaration or the zero bytes show."""
    start = data[:200]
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
