"""The line by which GraphML, GEXF and VTU files say what `write_complex` put into them.

For example ``tnx-crosswalk export version=1 holds=hasse labels=text``. ``holds`` is "graph",
"hasse" or "mesh". ``labels`` is what `label_kind` returns, or "positions" for 0, 1, 2 and so on.
"""

import re
from typing import NamedTuple

from tnx_crosswalk.readwrite.records import VERSION, check_version
from tnx_crosswalk.readwrite.source import Source

_OPENING = "tnx-crosswalk export"


class Marker(NamedTuple):
    """What a file holds, and the kind of its labels. The defaults suit another tool's file."""

    holds: str = "unknown"
    labels: str = "auto"

    def text(self) -> str:
        """Return the line to write."""
        return f"{_OPENING} version={VERSION} holds={self.holds} labels={self.labels}"


def read_marker(source: Source, text: str) -> Marker:
    """Return the marker within `text`, and refuse that of a later release."""
    line = re.search(rf"{_OPENING}( \w+=\w+)+", text)
    if line is None:
        return Marker()
    settings = dict(re.findall(r"(\w+)=(\w+)", line[0]))
    check_version(source, settings.get("version"))
    return Marker(settings.get("holds", "unknown"), settings.get("labels", "auto"))
