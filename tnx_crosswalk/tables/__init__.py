"""From a table to rows of nodes: one step for data frames and for files.

`frames` and the file readers make a `table.Table`. `names` says what its header means,
`reading` picks and encodes the columns, and `ambiguity` questions that choice.
"""
