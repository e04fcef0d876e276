"""Earlier names."""

from kb.query.selecting import Selection, select  # MOVED

__all__ = ["Selection", "select"]  # MOVED
