"""The tests of a file's content by which its format is known."""

import re
from collections.abc import Callable

from tnx_crosswalk.readwrite.archives import zip_names
from tnx_crosswalk.readwrite.source import Source

Test = Callable[[Source], object]


def has_text(pattern: str) -> Test:
    """Test for a regular expression near the start of the text."""
    return lambda s: s.data[:4] != b"PK\3\4" and re.search(pattern, s.head, re.M)


def starts_with(pattern: bytes) -> Test:
    """Test for a regular expression at the start of the bytes."""
    return lambda source: re.match(pattern, source.data[:2048], re.S)


def has_member(pattern: str) -> Test:
    """Test for a zip archive with a member of such a name."""
    return lambda source: any(re.fullmatch(pattern, name) for name in zip_names(source))


def has_root(root: str) -> Test:
    """Test for XML with such a root element."""
    return has_text(
        rf"(?s)\A\s*(?:<[?!][^>]*>\s*|<!--.*?-->\s*)*+<(?:\w+:)?(?:{root})\b"
    )


def either(*tests: Test) -> Test:
    """Test for any of several things."""
    return lambda source: any(test(source) for test in tests)
