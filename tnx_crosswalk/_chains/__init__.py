"""A walk as arrays, without labels.

Its `links`, the `chain` with teleportation, the linear
`system` of either, what a walker can `reach`, and simulated `walkers`.
"""
