"""Kinds of media. `registry` lists them, `reader` is their protocol, and `tasks` is the work on one file."""
