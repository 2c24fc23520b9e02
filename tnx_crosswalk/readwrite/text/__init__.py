"""From text to cells."""
