"""Keeping labels from becoming formulas."""


def as_text_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or that has one."""
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(
        tuple("=+-@'")
    )
    return "'" + text if risky else text
