"""Comparing a measure of a complex with its values under a null model."""
