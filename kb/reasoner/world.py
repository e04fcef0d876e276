"""Earlier names."""

from kb.reasoner.abox import InconsistentError  # MOVED

__all__ = ["InconsistentError"]  # MOVED
