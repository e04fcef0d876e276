from datetime import datetime

import pytest
from PIL import Image
from PIL.ExifTags import GPS, IFD, Base
from PIL.TiffImagePlugin import IFDRational

from featurelayer.decoding import decode
from featurelayer.exif import Metadata
from tests.featurelayer.pictures import encode, quadrants

NOON = "2021:07:04 12:30:15"


def read(main=None, photo=None, gps=None, kind="JPEG"):
    exif = Image.Exif()
    exif.update(main or {})
    exif.update({tag: block for tag, block in ((IFD.Exif, photo), (IFD.GPSInfo, gps)) if block is not None})
    return decode(encode(quadrants(), kind, exif=exif.tobytes())).metadata


def position(latitude, north, longitude, east):
    tags = (GPS.GPSLatitude, GPS.GPSLatitudeRef, GPS.GPSLongitude, GPS.GPSLongitudeRef)
    return dict(zip(tags, (latitude, north, longitude, east), strict=True))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "HEIF", "AVIF"])
def test_each_format_carries_its_metadata(kind):
    gps = position((33, 30, 0), "S", (70, 45, 0), "W")
    metadata = read({Base.Model: "X100"}, {Base.DateTimeOriginal: NOON}, gps, kind)
    assert metadata == Metadata(datetime(2021, 7, 4, 12, 30, 15), None, "X100", -33.5, -70.75)


def test_the_original_date_comes_first():
    edited, scanned = {Base.DateTime: "2023:01:01 00:00:00"}, {Base.DateTimeDigitized: "2022:01:01 00:00:00"}
    assert read(edited, {**scanned, Base.DateTimeOriginal: NOON}).taken.year == 2021
    assert read(edited, scanned).taken.year == 2022
    assert read(edited).taken.year == 2023


@pytest.mark.parametrize(
    "text",
    [
        "0000:00:00 00:00:00",
        "    :  :     :  :  ",
        "",
        "2021:02:30 10:00:00",
    ],
)
def test_a_blank_or_impossible_date_gives_way_to_the_next(text):
    assert read(photo={Base.DateTimeOriginal: text}).taken is None
    assert read({Base.DateTime: NOON}, {Base.DateTimeOriginal: text}).taken.year == 2021


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("1957", "1957"),
        ("1957:07:  ", "1957-07"),
        ("1957:00:00 00:00:00", "1957"),
        ("1957:  :     :  :  ", "1957"),
        ("1957:07:00 00:00:00", "1957-07"),
        ("1957:07:04   :  :  ", "1957-07-04"),
    ],
)
def test_an_original_date_known_in_part_holds_against_the_next(text, part):
    assert read({Base.DateTime: NOON}, {Base.DateTimeOriginal: text}).taken_in_part == part


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2021:07:04", "2021-07-04T00:00:00"),
        ("2021:07:04   :  :  ", "2021-07-04T00:00:00"),
        ("2021:07:04 12:30", "2021-07-04T12:30:00"),
        ("2021: 7: 4  9: 5: 1", "2021-07-04T09:05:01"),
        ("2021-07-04T12:30:15", "2021-07-04T12:30:15"),
        ("2021/07/04 12:30:15\0junk", "2021-07-04T12:30:15"),
        ("2021:07:04 24:10:00", "2021-07-04T00:10:00"),
        ("2016:12:31 23:59:60", "2016-12-31T23:59:59"),
    ],
)
def test_dates_as_cameras_write_them(text, expected):
    assert read(photo={Base.DateTimeOriginal: text}).taken.isoformat() == expected


@pytest.mark.parametrize(
    ("offset", "minutes"),
    [("+02:00", 120), ("-03:30", -210), ("+00:00", 0), ("Z", 0), ("   :  ", None), ("+99:00", None)],
)
def test_the_offset_is_kept_and_the_time_is_not_shifted(offset, minutes):
    metadata = read(photo={Base.DateTimeOriginal: NOON, Base.OffsetTimeOriginal: offset})
    assert (metadata.taken, metadata.utc_offset) == (datetime(2021, 7, 4, 12, 30, 15), minutes)


def test_the_offset_of_an_edit_is_not_taken_for_that_of_the_shot():
    assert read(photo={Base.DateTimeOriginal: NOON, Base.OffsetTime: "+09:00"}).utc_offset is None


@pytest.mark.parametrize(("north", "latitude"), [("N", 33.51), ("S", -33.51), ("south", -33.51)])
@pytest.mark.parametrize(("east", "longitude"), [("E", 0.25), ("W", -0.25)])
def test_south_and_west_are_negative(north, latitude, east, longitude):
    metadata = read(gps=position((33, 30, 36), north, (0, 15, IFDRational(0, 0)), east))
    assert (metadata.latitude, metadata.longitude) == pytest.approx((latitude, longitude))


def test_a_signed_south_is_negated_once():
    exif = Image.Exif()
    exif[IFD.GPSInfo] = position((33, 30, 0), "S", (70, 45, 0), "W")
    # Pillow writes only unsigned rationals here: make the latitude's type signed and its degrees negative.
    block = exif.tobytes().replace(b"\0\2\0\5\0\0\0\3", b"\0\2\0\x0a\0\0\0\3")
    block = block.replace((33).to_bytes(4), (-33).to_bytes(4, signed=True))
    content = encode(quadrants(), "JPEG", exif=block)
    assert (-33).to_bytes(4, signed=True) in content
    assert decode(content).metadata.latitude == -33.5


@pytest.mark.parametrize(
    "gps",
    [
        {},
        {GPS.GPSVersionID: b"\2\2\0\0"},
        {GPS.GPSLatitude: (10, 0, 0), GPS.GPSLatitudeRef: "N"},
        position((0, 0, 0), "N", (0, 0, 0), "E"),
        position((IFDRational(0, 0),) * 3, "", (IFDRational(0, 0),) * 3, ""),
        position((95, 0, 0), "N", (10, 0, 0), "E"),
    ],
)
def test_an_empty_or_impossible_position_costs_nothing_else(gps):
    assert read({Base.Model: "X100"}, gps=gps) == Metadata(camera="X100")


@pytest.mark.parametrize(
    ("make", "model", "camera"),
    [
        ("NIKON CORPORATION", "NIKON D70", "NIKON D70"),
        ("Apple", "iPhone 6  ", "Apple iPhone 6"),
        ("", " ", None),
    ],
)
def test_the_make_is_named_once(make, model, camera):
    assert read({Base.Make: make, Base.Model: model}).camera == camera


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_a_caption_in_any_usual_encoding(encoding):
    assert read({Base.ImageDescription: "Café “Zoë”".encode(encoding)}).caption == "Café “Zoë”"


def test_a_cameras_boilerplate_is_no_caption():
    boilerplate = {Base.ImageDescription: "OLYMPUS DIGITAL CAMERA   "}
    assert read(boilerplate).caption is None
    assert read({**boilerplate, Base.XPTitle: "東京\0".encode("utf-16-le")}).title == "東京"


@pytest.mark.parametrize(("stored", "rating"), [(0, None), (4, 4), (0xFFFF, -1), (99, None)])
def test_ratings(stored, rating):
    assert read({Base.Rating: stored}).rating == rating


@pytest.mark.parametrize("block", [b"Exif\0\0junk", b"Exif\0\0MM\0*\0\0\0\x08\xff\xff\x01"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_block_does_not_cost_the_picture(block):
    picture = decode(encode(quadrants(), "JPEG", exif=block))
    assert (picture.width, picture.metadata) == (96, Metadata())
