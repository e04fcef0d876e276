"""XMP, IPTC and Takeout as programs write them."""

import io
import json
from datetime import datetime

import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import IFD, Base

from indexer.errors import BadMetadata
from indexer.metadata.iptc import read_iptc
from indexer.metadata.notes import Frame, Notes
from indexer.metadata.packets import Packet
from indexer.metadata.pairing import Pairing
from indexer.metadata.reading import read_notes
from indexer.metadata.takeout import read_takeout
from indexer.metadata.xmp import read_xmp
from tests.featurelayer.pictures import AS_STORED, GREEN, oriented
from tests.indexer.folders import exiftool, faces, index, keywords, picture, put, xmp, yes
from tests.support import shared

UPRIGHT = Frame(64, 48, 1)


def read(content, frame=UPRIGHT):
    return read_xmp(Packet(content.encode() if isinstance(content, str) else content), frame)


def embedded(path):
    return read_notes(path, (), None, 10**9, [])[0]


@pytest.mark.parametrize(
    ("kind", "orientation"),
    [*(("JPEG", n) for n in range(1, 9)), *((kind, 6) for kind in ("PNG", "TIFF", "WEBP", "HEIF", "AVIF"))],
)
def test_a_face_lands_on_its_pixels(c, tmp_path, kind, orientation):
    green = np.zeros((64, 96), bool)
    green[4:28, 52:92] = True
    stored = AS_STORED[orientation](green)
    (top, left), (bottom, right) = np.argwhere(stored).min(0), np.argwhere(stored).max(0) + 1
    height, width = stored.shape
    box = (left / width, top / height, (right - left) / width, (bottom - top) / height)
    put(tmp_path / f"P/a.{kind}", oriented(orientation, kind))
    put(tmp_path / "P/a.xmp", xmp(faces(("Ann", box), size=(width, height))))
    index(c, tmp_path / "P")
    cut = np.asarray(Image.open(io.BytesIO(c.thumbnail(f"P/a.{kind}#1"))))
    assert cut.shape == (24, 40, 3) and np.abs(cut.mean((0, 1)) - GREEN).max() < 15


def test_faces_that_were_made_for_another_frame():
    box = (0.1, 0.2, 0.3, 0.4)
    assert read(xmp(faces(("A", box), size=(48, 64))), Frame(64, 48, 6)).faces[0].box == box
    turned_since = xmp(faces(("A", box), size=(48, 64)), "<tiff:Orientation>6</tiff:Orientation>")
    assert read(turned_since).faces[0].box == (0.4, 0.1, 0.4, 0.3)
    assert read(xmp(faces(("A", (2, 2, 0.1, 0.1)), ("B", (float("nan"), 0, 1, 1)), ("C", (0, 0, 0, 0))))).faces == []


def test_the_rotated_samples_agree_in_both_dialects():
    folder, boxes = shared("data/sidecars/pigallery2/sidecar/orientation"), []
    for path in sorted(folder.glob("*.jpg")):
        inside, beside = read_notes(path, [file.name for file in folder.glob(f"{path.name}.xmp")], None, 10**9, [])
        microsoft = Packet(Image.open(path).info["xmp"])
        microsoft.remove("mwg-rs:Regions")
        for notes in (inside, inside.then(beside), read_xmp(microsoft, UPRIGHT)):
            boxes.append([face.box for face in notes.faces])
    assert np.shape(boxes) == (18, 2, 4) and np.ptp(boxes, axis=0).max() < 1e-4


def test_sidecars_of_four_programs():
    notes = {path.name[:4]: read(path.read_bytes()) for path in shared("data/camera-xmp").glob("*.xmp")}
    place = {"latitude": "52.02", "longitude": "12.02"}
    assert notes["APho"].values.items() >= ({"taken": "2002-02-02T02:02:02", "caption": "Description2"} | place).items()
    assert notes["APho"].values["rating"] == "2"
    assert notes["digi"].keywords == [("test3",), ("test",), ("test2",)]
    assert ("Urlaub",) in notes["jPho"].keywords


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
def test_embedded_metadata(tmp_path, suffix):
    path = picture(tmp_path / f"a.{suffix}", 1)
    exiftool("-XMP:HierarchicalSubject=A|Spaß", "-XMP:Rating=4", "-IPTC:Keywords=Ölbaum", path)
    assert embedded(path) == Notes({"rating": "4"}, [("Ölbaum",)] * (suffix != "webp") + [("A", "Spaß")])


def test_xmp_that_overflows_a_jpeg_segment(tmp_path):
    path, many = picture(tmp_path / "a.jpg", 1), [f"keyword {number:040}" for number in range(1200)]
    exiftool(*(f"-XMP:Subject={keyword}" for keyword in many), path)
    assert embedded(path).keywords == [(keyword,) for keyword in many]


def test_the_cameras_time_holds_and_its_slogan_is_no_caption(tmp_path):
    exif = Image.Exif()
    exif[Base.ImageDescription] = slogan = "OLYMPUS DIGITAL CAMERA"
    exif.get_ifd(IFD.Exif)[Base.DateTimeOriginal] = "2020:07:14 10:00:00"
    packet = xmp(f"<dc:description>{slogan}</dc:description><xmp:CreateDate>2021-01-01T00:00</xmp:CreateDate>")
    assert embedded(picture(tmp_path / "a.jpg", 1, exif=exif, xmp=packet.encode())).values == {
        "taken": "2020-07-14T10:00:00"
    }


@pytest.mark.parametrize(
    ("escape", "encoding", "text"),
    [(b"\x1b%G", "utf-8", "Łódź"), (b"\x1b-B", "iso8859-2", "Łódź"), (b"", "utf-8", "Łódź"), (b"", "latin-1", "Köln")],
)
def test_iptc_character_sets(escape, encoding, text):
    datasets = ((1, 90, escape), (2, 25, text.encode(encoding)), (2, 55, b"20200714"), (2, 60, b"183000+0200"))
    block = b"".join(bytes([0x1C, record, number, 0, len(data)]) + data for record, number, data in datasets)
    expected = Notes({"taken": "2020-07-14T18:30:00"}, [(text,)], utc_offset=120)
    assert read_iptc(block) == read_iptc(block + b"\x1c\x02\x19\x00\x09cut") == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_xmp_encodings(encoding):
    text = '\r\n<?xml version="1.0" encoding="UTF-8"?>\r\n' + xmp(keywords("Köln")) + "\0\0"
    assert read(text.encode(encoding)).keywords == [("Köln",)]


def test_a_stray_byte_spoils_no_other_text():
    assert read(xmp(keywords("Łódź", "caf*")).encode().replace(b"*", b"\xe9")).keywords == [("Łódź",), ("café",)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE x [<!ENTITY e "text">]><x>&e;</x>', "entities"),
        ("<html/>", "not XMP"),
        ("\x89PNG", "well-formed"),
        ("<a>" * 5000 + "</a>" * 5000, "not XMP"),
    ],
    ids=range(4),
)
def test_what_is_not_xmp(content, cause):
    with pytest.raises(BadMetadata, match=cause):
        read(content)


@pytest.mark.parametrize("text", ["", "0000-00-00T00:00:00", "0000", "2020-13-01", "NaN", "1e999", "7"])
def test_values_that_say_nothing(text):
    names = ("exif:DateTimeOriginal", "exif:GPSLatitude", "xmp:Rating")
    assert read(xmp(*(f"<{name}>{text}</{name}>" for name in names))) == Notes()


@pytest.mark.parametrize(
    ("name", "sidecar"),
    [
        ("a.jpg", "a.jpg.json"),
        ("a.JPG", "a.json"),
        ("a.jpg", "a.jpg.supplemental-metadata.json"),
        ("PXL_20231006_063851485.jpg", "PXL_20231006_063851485.jpg.supplemental-metada.json"),
        ("a(1).jpg", "a.jpg(1).json"),
        ("a-modifie\u0301.jpg", "a.jpg.json"),
        ("x" * 47 + ".jpg", "x" * 46 + ".json"),
    ],
)
def test_takeouts_names(name, sidecar):
    assert Pairing([sidecar, "b.jpg.json", "a.jpg(2).json"]).of(name) == (sidecar,)


def test_takeout_gives_date_place_caption_and_people(c, photos):
    record = {
        "description": "Été",
        "photoTakenTime": {"timestamp": "1696574331"},
        "geoData": {"latitude": 0.0, "longitude": 0.0},
        "geoDataExif": {"latitude": -33.5, "longitude": 151.25},
        "people": [{"name": "Ann"}, {}, 7],
    }
    put(photos / "a.jpg.json", json.dumps(record))
    put(photos / "b.json", json.dumps({"description": "another program's"}))
    put(photos / "2020/c.json", '{"one": "record"}\n{"a": "line"}')
    assert index(c, photos).warnings == []
    values = [c.values("Photos/a.jpg")[key] for key in ("taken", "latitude", "caption")]
    assert values == [datetime(2023, 10, 6, 6, 38, 51), -33.5, "Été"]
    assert yes(c, "depicts some (Person and {Ann})") == yes(c, "has caption") == ["Photos/a.jpg"]


def test_takeout_keeps_the_cameras_local_time_unless_the_date_was_corrected():
    content = b'{"photoTakenTime": {"timestamp": "1696574331"}}'
    assert read_takeout(content, Notes({"taken": "2023-10-06T12:08:51"})).values == {}
    corrected = read_takeout(content, Notes({"taken": "2001-01-01T00:00:00"}, utc_offset=120))
    assert corrected.values == {"taken": "2023-10-06T08:38:51"}


def test_a_real_takeout(c):
    report = index(c, shared("data/sidecars/google-takeout"))
    (name,) = yes(c, 'caption contains "goggle"')
    assert (report.added, report.warnings, c.values(name)["taken"]) == (10, [], datetime(2023, 10, 6, 8, 38, 51))
