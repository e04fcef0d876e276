"""What the plain text chunks of a PNG say about it."""

import re
from collections.abc import Mapping
from email.utils import parsedate_to_datetime

from indexer.metadata import values
from indexer.metadata.notes import Grade, Notes, keywords_in

_FEATURES = {"description": "caption", "title": "title", "author": "creator", "copyright": "rights"}
# Programs leave their name or their settings in the comment, and macOS calls every screenshot so.
_NOT_PROSE = re.compile(
    r"[{<\[]|(file )?(created|made|generated|written|optimi[sz]ed) (with|by|using)\b|screenshot$", re.IGNORECASE
)


def read_png_text(chunks: Mapping[str, bytes]) -> Notes:
    """Takes the content of each chunk by its key, in lower case."""
    texts = {key: _decode(content) for key, content in chunks.items()}
    notes = _dated(texts.get("creation time", "")) or Notes()
    for key, feature in _FEATURES.items():
        values.offer_text(notes, feature, texts.get(key, ""))
    if not _NOT_PROSE.match(comment := texts.get("comment", "")):
        values.offer_text(notes, "caption", comment, Grade.FAR)
    notes.keywords = keywords_in(re.split(r"[;,\n]", texts.get("keywords", "")))
    return notes


def _decode(content: bytes) -> str:
    """The older chunks are meant to be Latin-1, but many programs write UTF-8 into them."""
    try:
        return content.decode().strip()
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace").strip()


def _dated(text: str) -> Notes | None:
    """The standard suggests the form of a mail's date, and most programs write that of EXIF or ISO 8601."""
    if notes := values.dated(text):
        return notes
    try:
        return values.dated(parsedate_to_datetime(text).isoformat())
    except (ValueError, OverflowError):
        return None
