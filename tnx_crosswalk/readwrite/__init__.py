"""Files. `read` and `write` are the ways in and out, and each format has a module."""
