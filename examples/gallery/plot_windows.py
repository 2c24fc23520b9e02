"""
When is a school quickest to search?
====================================

In this made-up school, pupils meet within their class during lessons, and across classes in the
breaks at 10 and at 12. The nights have no contacts, and leave a gap.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import tnx_crosswalk as cw

rng, contacts = np.random.default_rng(0), []
for minute in pd.date_range("2025-03-03 08:00", "2025-03-04 16:00", freq="min"):
    for _ in range(4 * (8 <= minute.hour < 16)):
        mixing = rng.random() < (0.8 if minute.hour in (10, 12) else 0.08)
        pupils = np.arange(60) if mixing else 15 * rng.integers(4) + np.arange(15)
        contacts.append((*rng.choice(pupils, 2, replace=False), minute))
table = pd.DataFrame(contacts, columns=["source", "target", "time"])

hours = {
    start: cw.explorability(cw.largest_component(K), normalized=True)
    for start, K in cw.snapshots(table, time="time", window="1h")
}
cw.plot_windows(hours, label="mean passage time, per state")
plt.show()
