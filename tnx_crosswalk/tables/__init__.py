"""The one step that decides what a table means: rows, arrays, frames and files alike.

A format or `frames` makes a `table.Table` of cells. `decision.decide` returns what its lines
and columns are for. `reading.read_table` builds the rows, and has them questioned.
"""
