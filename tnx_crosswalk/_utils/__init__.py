"""Helpers that know nothing of complexes or walks."""
