"""The numerics of walks. They know arrays, and no labels.

These modules reduce a question about a chain to one inverse G, mostly through `identities`.
The `engines` give G.
"""
