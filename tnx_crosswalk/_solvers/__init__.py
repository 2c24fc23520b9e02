"""The numerics of walks. They know arrays, and no labels.

`links` and `chain` describe a walk, and `walkers` simulates it. The other modules reduce
a question about it to one inverse G, mostly through `identities`. The `engines` give G.
"""
