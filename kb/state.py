"""Earlier names."""

from kb.snapshot import Snapshot, State  # MOVED

Reading = Snapshot  # MOVED

__all__ = ["Reading", "State"]  # MOVED
