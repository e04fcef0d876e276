"""Earlier names."""

from kb.query.like.conditions import Carriers  # MOVED

__all__ = ["Carriers"]  # MOVED
