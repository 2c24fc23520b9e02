"""From the text of a table to its cells, its header and its typed columns."""
