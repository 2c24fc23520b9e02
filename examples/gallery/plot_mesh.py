"""
How does heat spread over a surface?
====================================

A mesh is drawn at its own coordinates. The spectral dimension of the walk levels off near 2, and
falls to 0 once the heat has gone round the torus.
"""

import matplotlib.pyplot as plt
import numpy as np

import tnx_crosswalk as cw

at = np.arange(40 * 20).reshape(40, 20)
across = np.roll(at, (-1, -1), (0, 1))
halves = [np.dstack([at, np.roll(at, -1, axis), across]) for axis in (0, 1)]
u, v = np.pi * (at.ravel() // 20) / 20, np.pi * (at.ravel() % 20) / 10
ring = 2 + np.cos(v)
points = np.column_stack([ring * np.cos(u), ring * np.sin(u), np.sin(v)])
K = cw.as_complex(np.reshape(halves, (-1, 3))).with_attributes(coordinates=points)

figure = plt.figure(figsize=(10, 4), layout="constrained")
heat = cw.diffuse(K, start=105, time=200)
cw.draw_complex(K, heat, label="heat", ax=figure.add_subplot(121, projection="3d"))
times, ax = np.geomspace(0.1, 1e4, 60), figure.add_subplot(122)
ax.semilogx(times, cw.spectral_dimension(K, times))
ax.axhline(2, color="grey", ls=":")
ax.set(xlabel="time", ylabel="spectral dimension")
plt.show()
