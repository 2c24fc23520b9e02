"""Plots. Each takes ``ax=`` and returns it, and needs the extra ``plot``."""
