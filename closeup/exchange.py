"""Imports and exports."""

from closeup.core import Core


class Exchange(Core):
    pass
