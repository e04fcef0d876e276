"""What the feature layer raises."""


class UnreadablePicture(Exception):
    """A file cannot be decoded. The message is the reason, in words fit to show beside the file's name."""
