"""The machine, and no mathematics: compilation, threads, memory, progress and the cluster."""
