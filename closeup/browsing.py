"""What a browser shows."""

from closeup.core import Core


class Browsing(Core):
    pass
