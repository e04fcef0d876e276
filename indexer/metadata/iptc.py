"""What an IPTC-IIM block says about a picture."""

from collections import defaultdict

from indexer.metadata import values
from indexer.metadata.notes import Grade, Notes, keywords_in, prose

_CHARACTER_SET = (1, 90)
_KEYWORDS, _HEADLINE, _CAPTION = ((2, number) for number in (25, 105, 120))
_DATE, _TIME, _DIGITISED_DATE, _DIGITISED_TIME = ((2, number) for number in (55, 60, 62, 63))
_TEXTS = {"title": 5, "creator": 80, "city": 90, "country": 101, "credit": 110, "rights": 116}
# ISO 2022 escapes: UTF-8, and the final bytes that designate the upper halves of ISO 8859.
_UTF8 = (b"\x1b%G", b"\x1b%/G", b"\x1b%/H", b"\x1b%/I")
_ISO_8859 = {"A": 1, "B": 2, "C": 3, "D": 4, "L": 5, "G": 6, "F": 7, "H": 8, "M": 9, "V": 10, "Y": 13, "b": 15, "f": 16}


def read_iptc(block: bytes, slogan: str = "") -> Notes:
    datasets = _datasets(block)
    declared = _encoding(b"".join(datasets[_CHARACTER_SET]))

    def texts(*keys: tuple[int, int]) -> list[str]:
        return [text for key in keys for raw in datasets[key] if (text := prose(_decode(raw, declared)))]

    def dated(day_key: tuple[int, int], time_key: tuple[int, int], grade: Grade) -> Notes | None:
        day, time = "".join(texts(day_key)[:1]), "".join(texts(time_key)[:1])
        return values.dated(f"{day}T{time}", grade) or values.dated(day, grade)

    notes = dated(_DATE, _TIME, Grade.PROPER) or dated(_DIGITISED_DATE, _DIGITISED_TIME, Grade.NEAR) or Notes()
    for key, grade in ((_CAPTION, Grade.PROPER), (_HEADLINE, Grade.FAR)):
        for text in texts(key):
            if text != slogan:
                values.offer_text(notes, "caption", text, grade)
    for feature, number in _TEXTS.items():
        values.offer_text(notes, feature, "; ".join(dict.fromkeys(texts((2, number)))))
    notes.keywords = keywords_in(texts(_KEYWORDS))
    return notes


def _datasets(block: bytes) -> dict[tuple[int, int], list[bytes]]:
    """Returns the contents by record and dataset number, as far as the block is sound."""
    found, at = defaultdict(list), 0
    while at + 5 <= len(block) and block[at] == 0x1C:
        key = (block[at + 1], block[at + 2])
        length = int.from_bytes(block[at + 3 : at + 5])
        at += 5
        if length & 0x8000:  # The other bits then say how many bytes the real length takes.
            size = length & 0x7FFF
            length = int.from_bytes(block[at : at + size])
            at += size
        if at + length <= len(block):
            found[key].append(block[at : at + length])
        at += length
    return found


def _encoding(escapes: bytes) -> str | None:
    if escapes.startswith(_UTF8):
        return "utf-8"
    designated = (escape[1:2] for escape in escapes.decode("latin-1").split("\x1b") if escape[:1] in ("-", ".", "/"))
    return next((f"iso8859-{_ISO_8859[final]}" for final in designated if final in _ISO_8859), None)


def _decode(raw: bytes, declared: str | None) -> str:
    if declared:
        # A field of fixed length may end inside a character.
        return raw.decode(declared, "replace").rstrip("\ufffd")
    try:
        return raw.decode()
    except UnicodeDecodeError:  # Windows-1252 is Latin-1 with quotes and dashes in place of unused controls.
        return raw.decode("cp1252", "replace")
