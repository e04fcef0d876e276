"""What a JSON file from Google Takeout says about a picture."""

import json
from collections.abc import Container
from datetime import datetime, timedelta
from typing import Any

from indexer.errors import BadMetadata
from indexer.metadata import values
from indexer.metadata.notes import Notes, label, prose
from indexer.text import decode_text
from kb.errors import Error
from kb.language.spans import Span
from kb.language.values import read_date

_MARKS = {"photoTakenTime", "geoData", "geoDataExif", "googlePhotosOrigin", "imageViews"}
_QUARTER_HOUR, _FURTHEST_ZONE = 15 * 60, 14 * 3600
_SLACK = 60


def read_takeout(content: bytes, embedded: Notes, slogan: str = "", others: Container[str] = ()) -> Notes:
    """The JSON of another program, of an album, or of one of the `others` files gives empty notes."""
    try:
        record = json.loads(decode_text(content), strict=False)
    except json.JSONDecodeError as error:
        raise BadMetadata(f"line {error.lineno}: it is not well-formed JSON ({error.msg.lower()})") from None
    except Error:
        raise BadMetadata("it is not UTF-8 text") from None
    except (ValueError, RecursionError):
        raise BadMetadata("it is not JSON") from None
    if not isinstance(record, dict) or not _MARKS & record.keys() or {"access", "albumData"} & record.keys():
        return Notes()
    if isinstance(title := record.get("title"), str) and title in others:
        return Notes()
    notes = _taken(_part(record, "photoTakenTime").get("timestamp"), embedded)
    places = (_part(record, key) for key in ("geoData", "geoDataExif"))
    found = (values.placed(_number(place.get("latitude")), _number(place.get("longitude"))) for place in places)
    notes.values |= next(filter(None, found), {})
    # Google writes an empty description for every picture that was given none there, so that clears nothing.
    if isinstance(caption := record.get("description"), str) and prose(caption) != slogan:
        values.offer_text(notes, "caption", caption)
    people = record["people"] if isinstance(record.get("people"), list) else []
    names = (person.get("name") for person in people if isinstance(person, dict))
    notes.people = list(dict.fromkeys(label(name) for name in names if isinstance(name, str) and label(name)))
    return notes


def _part(record: dict[str, Any], key: str) -> dict[str, Any]:
    return part if isinstance(part := record.get(key), dict) else {}


def _number(given: Any) -> float | None:
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError):
        return None


def _taken(timestamp: object, embedded: Notes) -> Notes:
    """Google gives UTC. The camera's local time stays if it is the same moment in some zone."""
    seconds = _number(timestamp)
    if not seconds or not abs(seconds) < 6e10:
        return Notes()
    utc = datetime(1970, 1, 1) + timedelta(seconds=int(seconds))
    local = read_date(embedded.values.get("taken", ""))
    if isinstance(local, Span) and not embedded.grade("taken"):
        return Notes()  # Google cannot read such a date, and has put that of the scan or the upload in its place.
    if isinstance(local, datetime):
        ahead = (local - utc).total_seconds()
        zone = round(ahead / _QUARTER_HOUR) * _QUARTER_HOUR
        if abs(zone) <= _FURTHEST_ZONE and abs(ahead - zone) <= _SLACK:
            return Notes()
    offset = embedded.utc_offset or 0
    return Notes({"taken": (utc + timedelta(minutes=offset)).isoformat()}, utc_offset=offset)
