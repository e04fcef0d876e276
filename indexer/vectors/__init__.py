"""Vectors that are not computed when a file is first read: those of regions, of models and of the user."""
