"""Decoding, descriptors, models and vector search. This package knows pixels, and nothing of logic."""
