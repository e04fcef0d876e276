"""Tags, regions and completeness."""

from closeup.core import Core


class Annotating(Core):
    pass
