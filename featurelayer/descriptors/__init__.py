"""Descriptors, which turn a picture into a vector. `registry` lists them, and each has a module of its own."""
