"""The command ``tnx-crosswalk``."""
