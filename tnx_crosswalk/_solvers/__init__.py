"""The numerics of walks. They know arrays, and no labels.

`links` and `chain` describe a walk, and `walkers` simulates it. `passage`, `hitting`,
`stationary`, `estimate` and `spectrum` reduce a question about it to the inverse G of
one `System`, mostly through `identities`. `choice` picks the `Engine` that gives G:
`dense`, `sparse` or `iterative`.
"""
