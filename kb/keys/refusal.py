"""Earlier names."""

from kb.explain.breaches import broken_key  # MOVED

__all__ = ["broken_key"]  # MOVED
