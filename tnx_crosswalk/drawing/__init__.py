"""Pictures of complexes, and charts of results. They need the extra ``plot``.

A picture is made in three steps. `layout` places the nodes, `colouring` gives each cell a
colour, and `shapes` turns the cells into lines and polygons. `painting` then hands these
to matplotlib, and `plotly_backend` to plotly. Both take the dots' areas from `sizes`, the
labels from `captions`, and their places from `label_places`.

The modules with public functions import the plotting libraries only when one is called,
so the rest of the package works without them.
"""
