"""The HTML tables that a notebook shows for a complex and for scores."""

import html
from collections.abc import Iterable

from tnx_crosswalk.classes.frames import shortened
from tnx_crosswalk.classes.numbered import number_suffix

#: The characters shown of one entry, so that a long label cannot flood the page.
_MAX_ENTRY_LENGTH = 200

#: The CSS classes that keep MathJax 2 and 3 from reading a label as TeX.
_NO_MATHJAX = "tex2jax_ignore mathjax_ignore"


def html_table(
    caption: str, header: Iterable[str], rows: Iterable[Iterable[object]]
) -> str:
    """Return a table in which neither HTML nor TeX in a label takes effect."""
    body = "".join(_html_row(row, "td") for row in rows)
    return (
        f'<table class="{_NO_MATHJAX}"><caption>{html.escape(caption)}</caption>'
        f"<thead>{_html_row(header, 'th')}</thead>"
        f"<tbody>{body}</tbody></table>"
    )


def _html_row(entries: Iterable[object], tag: str) -> str:
    elements = "".join(f"<{tag}>{_escaped(entry)}</{tag}>" for entry in entries)
    return f"<tr>{elements}</tr>"


def _escaped(entry: object) -> str:
    """Return an entry as short, escaped text. A tuple is shown as a list of its items."""
    text = shortened(list(map(str, entry))) if isinstance(entry, tuple) else str(entry)
    return html.escape(text[:_MAX_ENTRY_LENGTH] + number_suffix(entry))
