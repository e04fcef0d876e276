"""Earlier names."""

from kb.editing.change import Change  # MOVED

undoable = Change.undoable_vectors  # MOVED
