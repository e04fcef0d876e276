"""Which field a value comes from, what an empty one means, and the places where metadata hides."""

import json
from datetime import date, datetime

import pytest
from PIL import Image, PngImagePlugin
from PIL.ExifTags import IFD, Base

import closeup
from indexer.metadata import notes as notes_module
from indexer.metadata import xmp as xmp_module
from indexer.metadata.collecting import Edits
from indexer.metadata.file_names import date_in_name
from indexer.metadata.notes import Frame, Notes
from indexer.metadata.packets import Packet
from indexer.metadata.pairing import Pairing
from indexer.metadata.reading import read_notes
from indexer.metadata.writing import edit
from tests.indexer.folders import bag, counts, exiftool, index, picture, put, xmp, yes

SHOT = "2015:08:09 10:11:12"


def fields(properties):
    return xmp(*(f"<{name}>{text}</{name}>" for name, text in properties.items()))


def merged(tmp_path, exif=None, inside=None, beside=None, name="a.jpg", sidecar="a.xmp"):
    block = Image.Exif()
    for tag, value in (exif or {}).items():
        is_of_photo = tag in (Base.DateTimeOriginal, Base.DateTimeDigitized)
        (block.get_ifd(IFD.Exif) if is_of_photo else block)[tag] = value
    path = picture(tmp_path / name, 1, exif=block, **({"xmp": fields(inside).encode()} if inside else {}))
    if beside:
        put(tmp_path / sidecar, fields(beside))
    embedded, sidecars = read_notes(path, [sidecar] if beside else [], None, 10**9, [])
    stored = (Notes.from_json(json.loads(json.dumps(one.to_json()))) for one in (embedded, sidecars))
    return Notes.then(*stored)


@pytest.mark.parametrize(
    ("exif", "inside", "beside", "taken"),
    [
        ({Base.DateTimeOriginal: SHOT}, {}, {"xmp:CreateDate": "2023-01-02"}, "2015-08-09T10:11:12"),
        ({Base.DateTimeOriginal: SHOT}, {}, {"exif:DateTimeDigitized": "2023-01-02"}, "2015-08-09T10:11:12"),
        ({Base.DateTimeOriginal: SHOT}, {}, {"photoshop:DateCreated": "2023-01-02"}, "2023-01-02"),
        ({Base.DateTimeOriginal: SHOT}, {}, {"photoshop:DateCreated": "2015"}, "2015-08-09T10:11:12"),
        ({Base.DateTimeOriginal: SHOT}, {}, {"closeup:Taken": "2010s"}, "2010s"),
        ({Base.DateTimeOriginal: SHOT}, {"photoshop:DateCreated": "1957"}, {}, "1957"),
        ({Base.DateTimeOriginal: "1957:01:01 00:00:00"}, {"photoshop:DateCreated": "1957"}, {}, "1957"),
        ({Base.DateTimeOriginal: "1957:00:00 00:00:00"}, {"xmp:CreateDate": "2023-01-02"}, {}, "1957"),
        ({Base.DateTimeOriginal: SHOT}, {}, {"exif:DateTimeOriginal": ""}, ""),
        ({Base.DateTimeOriginal: SHOT}, {}, {"xmp:CreateDate": ""}, "2015-08-09T10:11:12"),
        ({}, {"xmp:CreateDate": "2001-01-02"}, {"exif:DateTimeOriginal": ""}, "2001-01-02"),
        ({}, {"xmp:CreateDate": "2001-01-02"}, {"exif:DateTimeOriginal": "", "closeup:Taken": ""}, ""),
        ({Base.DateTime: SHOT}, {}, {"xmp:CreateDate": "2001-01-02"}, "2001-01-02"),
        ({}, {"photoshop:DateCreated": "1957-06"}, {"xmp:CreateDate": "2023-01-02"}, "1957-06"),
        ({}, {"photoshop:DateCreated": "1901-1912"}, {}, "1901-1912"),
        ({}, {}, {"exif:DateTimeOriginal": "2021-03-04T10:00", "photoshop:DateCreated": "c. 1900"}, "c. 1900"),
        ({}, {}, {"closeup:Taken": "1920s", "exif:DateTimeOriginal": "1924-05-06"}, "1924-05-06"),
    ],
)
def test_the_date_comes_from_the_field_that_means_it(tmp_path, exif, inside, beside, taken):
    assert merged(tmp_path, exif, inside, beside).values["taken"] == taken


@pytest.mark.parametrize("taken", ["1962", "May 1962", "c. 1900", "1920s", "1962-05-06", "1962-05-06T10:00:00"])
def test_a_date_reads_back_as_it_was_written(tmp_path, taken):
    written = {name: text for name, text in xmp_module.date_properties(taken).items() if text}
    assert merged(tmp_path, {Base.DateTimeOriginal: SHOT}, beside=written).values["taken"] == taken


@pytest.mark.parametrize(("stored", "taken"), [("19570000", "1957"), ("19570600", "1957-06")])
def test_iptc_has_zeros_for_what_is_not_known(tmp_path, stored, taken):
    path = picture(tmp_path / "a.jpg", 1)
    exiftool(f"-IPTC:DateCreated#={stored}", "-XMP:CreateDate=2021:03:04 10:00:00", "-IPTC:By-line=Ann", path)
    assert read_notes(path, (), None, 10**9, []).embedded.values == {"taken": taken, "creator": "Ann"}


@pytest.mark.parametrize(
    ("inside", "beside", "caption", "title"),
    [
        ({"dc:title": "Mill"}, {}, "Mill", "Mill"),
        ({"dc:title": "Mill", "dc:description": "SONY DSC"}, {}, "Mill", "Mill"),
        ({"dc:description": "From the bridge"}, {"dc:title": "Mill"}, "From the bridge", "Mill"),
        ({"dc:description": "From the bridge"}, {"dc:description": "OLYMPUS DIGITAL CAMERA"}, "From the bridge", None),
        ({"dc:description": "From the bridge", "dc:title": "Mill"}, {"dc:description": ""}, "", "Mill"),
        ({"dc:description": "From the bridge", "dc:title": "Mill"}, {"dc:title": ""}, "From the bridge", ""),
        ({"dc:title": "Mill"}, {"dc:title": "<rdf:Alt/>"}, "", ""),
        ({"dc:description": "", "dc:title": "Untitled"}, {}, "Untitled", "Untitled"),
    ],
)
def test_captions_and_titles(tmp_path, inside, beside, caption, title):
    values = merged(tmp_path, inside=inside, beside=beside).values
    assert (values["caption"], values.get("title")) == (caption, title)


def test_an_empty_property_in_a_sidecar_clears(tmp_path):
    inside = {"xmp:Rating": "4", "exif:GPSLatitude": "1,0N", "exif:GPSLongitude": "2,0E", "photoshop:City": "Graz"}
    notes = merged(tmp_path, inside=inside | {"dc:subject": "heron"}, beside=dict.fromkeys([*inside, "dc:subject"], ""))
    assert notes.values == dict.fromkeys(["rating", "latitude", "longitude", "city"], "")
    assert notes.removed == [("heron",)]


@pytest.mark.parametrize("text", ["34.6", "-34.6", "34,36S", "34,36,0", "34 deg 36' 0.00\"", "34/1 36/1 0/1"])
def test_hemispheres_come_from_the_ref_fields(tmp_path, text):
    place = {"Latitude": text, "LatitudeRef": "S", "Longitude": "58.4", "LongitudeRef": "West"}
    notes = merged(tmp_path, beside={f"exif:GPS{name}": value for name, value in place.items()})
    assert notes.values == {"latitude": "-34.6", "longitude": "-58.4"}


@pytest.mark.parametrize(
    ("sidecar", "field", "text", "belongs"),
    [
        ("a.xmp", "photoshop:SidecarForExtension", "NEF", False),
        ("a.xmp", "photoshop:SidecarForExtension", "JPEG", True),
        ("a.xmp", "crs:RawFileName", "a.CR2", False),
        ("a.xmp", "crs:RawFileName", "before.png", True),
        ("a.xmp", "xmpMM:DerivedFrom", "before.JPG", True),
        ("a.jpg.xmp", "photoshop:SidecarForExtension", "NEF", True),
    ],
)
def test_a_sidecar_belongs_to_the_file_that_it_names(tmp_path, sidecar, field, text, belongs):
    assert ("rating" in merged(tmp_path, beside={field: text, "xmp:Rating": "3"}, sidecar=sidecar).values) is belongs


def test_takeouts_json_belongs_to_the_file_that_it_names(c, tmp_path):
    picture(tmp_path / "P/a.jpg", 1), picture(tmp_path / "P/a.png", 2)
    put(tmp_path / "P/a.json", json.dumps({"title": "a.png", "description": "Harbour", "imageViews": "1"}))
    index(c, tmp_path / "P")
    assert yes(c, "has caption") == ["P/a.png"]


@pytest.mark.parametrize(
    ("name", "sidecar"),
    [
        ("a(1)-edited.jpg", "a.jpg.supplemental-metadata(1).json"),
        ("a-edited(1).jpg", "a.jpg(1).json"),
        ("a-EFFECTS.jpg", "a.jpg.suppl.json"),
        ("a-edited.jpg", "a.HEIC.supplemental-metadata.json"),
        ("a.jpg", "a.jpg..json"),
        ("a.jpg", "a.supplemental-metadata.json"),
        ("🎈" * 30 + ".jpg", "🎈" * 23 + ".json"),
        ("h" * 43 + "-edi.jpg", "h" * 43 + ".jp.json"),
        ("a-edi.jpg", None),
        ("a(3).jpg", None),
    ],
)
def test_more_of_takeouts_names(name, sidecar):
    assert Pairing([sidecar or "a.jpg.json", "b.jpg.json"]).of(name) == ((sidecar,) if sidecar else ())


def test_the_fields_of_windows(tmp_path):
    given = {Base.XPTitle: "Mühle", Base.XPKeywords: "heron; 池", Base.XPAuthor: "Ann", Base.XPComment: "Seen"}
    exif = {tag: f"{text}\0".encode("utf-16-le") for tag, text in given.items()}
    notes = merged(tmp_path, exif)
    assert notes.values == {"title": "Mühle", "caption": "Mühle", "creator": "Ann"}
    assert notes.keywords == [("heron",), ("池",)]
    joined = {Base.XPKeywords: "heron,pond".encode("utf-16-le")}
    listed = {"dc:subject": "<rdf:Bag><rdf:li>heron</rdf:li><rdf:li>pond</rdf:li></rdf:Bag>"}
    assert merged(tmp_path, joined, listed).keywords == [("heron",), ("pond",)]
    assert merged(tmp_path, {Base.XPComment: exif[Base.XPComment]}).values == {"caption": "Seen"}


@pytest.mark.parametrize("when", ["Sun, 09 Aug 2015 10:11:12 +0200", "2015-08-09T10:11:12", "9 Aug 2015 10:11:12 GMT"])
def test_the_text_of_a_png_is_read_without_its_pixels(tmp_path, monkeypatch, when):
    text = PngImagePlugin.PngInfo()
    text.add_text("Creation Time", when)
    text.add_text("Title", "Köln", zip=True)
    text.add_itxt("Description", "Łódź")
    text.add_text("Comment", "Created with GIMP")
    path = picture(tmp_path / "a.png", 1, pnginfo=text)
    monkeypatch.setattr(PngImagePlugin.PngImageFile, "load", lambda _: pytest.fail("decoded"))
    values = read_notes(path, (), None, 10**9, []).embedded.values
    assert values == {"taken": "2015-08-09T10:11:12", "title": "Köln", "caption": "Łódź"}


def test_round_and_point_faces():
    def region(name, area):
        return f'<rdf:li mwg-rs:Name="{name}" mwg-rs:Type="Face"><mwg-rs:Area {area}/></rdf:li>'

    centre = 'stArea:x="0.5" stArea:y="0.5"'
    listed = region("Ann", f'{centre} stArea:d="0.4"') + region("Bo", centre)
    content = fields({"mwg-rs:Regions": f"<mwg-rs:RegionList><rdf:Bag>{listed}</rdf:Bag></mwg-rs:RegionList>"})
    notes = xmp_module.read_xmp(Packet(content.encode()), Frame(200, 100, 1))
    assert ([face[:2] for face in notes.faces], notes.people) == ([((0.4, 0.3, 0.2, 0.4), "Ann")], ["Bo"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("IMG-20190612-WA0003", date(2019, 6, 12)),
        ("IMG_20190612_101112", datetime(2019, 6, 12, 10, 11, 12)),
        ("IMG20190612101112", datetime(2019, 6, 12, 10, 11, 12)),
        ("Screenshot 2019-06-12 at 1.11.12 PM", datetime(2019, 6, 12, 13, 11, 12)),
        ("signal-2019-06-12-101112", datetime(2019, 6, 12, 10, 11, 12)),
        ("PXL_20231006_063851485", date(2023, 10, 6)),
        ("1962-05-06 wedding", date(1962, 5, 6)),
        ("20190612_998877", date(2019, 6, 12)),
        *((name, None) for name in ("201906129981", "20190612998877", "120190612", "20191312", "20990101")),
        *((name, None) for name in ("1975.10.12", "a3f20190612", "2019-06-12 to 2019-06-14", "20190612_ab34cd56ef_o")),
    ],
)
def test_a_clear_date_in_a_name(name, expected):
    assert date_in_name(f"{name}.jpg") == expected


def test_the_date_in_a_name_comes_last_and_follows_the_name(c, tmp_path):
    assert merged(tmp_path, {Base.DateTime: SHOT}, name="20190612.jpg").values["taken"] == "2015-08-09T10:11:12"
    path = picture(tmp_path / "P/20190612.jpg", 1)
    index(c, path.parent)
    path.rename(path.with_name("20180101.jpg"))
    assert counts(index(c, path.parent)) == (0, 0, 1, 0)
    assert c.values("P/20180101.jpg")["taken"] == datetime(2018, 1, 1)
    assert c.picture("P/20180101.jpg").dated_by_name
    c.set_value("P/20180101.jpg", "taken", "c. 2018")
    shown = c.picture("P/20180101.jpg")
    assert (shown.values["taken"], shown.dated_by_name) == ("c. 2018", False)


def test_newer_readers_correct_a_collection_without_decoding(c, tmp_path, monkeypatch):
    for seed, name in enumerate("ab"):
        picture(tmp_path / f"P/{name}.jpg", seed)
        put(
            tmp_path / f"P/{name}.xmp",
            xmp("<photoshop:DateCreated>1957</photoshop:DateCreated>", bag("dc:subject", "x")),
        )
    with monkeypatch.context() as older:
        older.setattr("indexer.recording.READING", notes_module.READING - 1)
        older.setattr(xmp_module, "_date", lambda _: Notes({"taken": "2021-03-04"}))
        index(c, tmp_path / "P")
    c.set_value("P/b.jpg", "taken", "1999")
    monkeypatch.setattr("indexer.media.tasks._decode", lambda *_: pytest.fail("decoded"))
    assert index(c, tmp_path / "P").unchanged == 2
    assert [c.values(f"P/{name}.jpg")["taken"] for name in "ab"] == ["1957", "1999"]
    monkeypatch.setattr("indexer.media.tasks.content_of", lambda *_: pytest.fail("opened"))
    assert index(c, tmp_path / "P").unchanged == 2


@pytest.mark.parametrize(
    ("feature", "typed"),
    [("taken", "c. 1900"), ("taken", "2015"), ("taken", None), ("caption", None), ("latitude", "12.5")],
)
def test_an_edit_reaches_another_collection_through_the_sidecar(c, tmp_path, feature, typed):
    inside = fields({"exif:DateTimeOriginal": "2015-08-09T10:11:12", "dc:description": "Old"})
    picture(tmp_path / "P/a.jpg", 1, xmp=inside.encode())
    place = {"exif:GPSLatitude": "34.6", "exif:GPSLatitudeRef": "S", "exif:GPSLongitude": "5"}
    put(tmp_path / "P/a.jpg.xmp", fields(place))
    index(c, tmp_path / "P")
    c.set_value("P/a.jpg", feature, typed)
    assert c.export_sidecars().written and not c.export_sidecars().written
    with closeup.open(tmp_path / "other", create=True) as other:
        index(other, tmp_path / "P")
        assert other.values("P/a.jpg") == c.values("P/a.jpg")


def test_the_sidecar_of_another_file_is_not_written_to(c, tmp_path):
    picture(tmp_path / "P/a.jpg", 1)
    content = put(tmp_path / "P/a.xmp", fields({"photoshop:SidecarForExtension": "NEF"})).read_bytes()
    index(c, tmp_path / "P")
    c.set_value("P/a.jpg", "caption", "Mill")
    assert c.export_sidecars().written == [str(tmp_path / "P/a.jpg.xmp")]
    assert (tmp_path / "P/a.xmp").read_bytes() == content


@pytest.mark.parametrize("work", ["", '<rdf:li Iptc4xmpExt:AOSourceInvNo="7"/>', "<rdf:li><rdf:Description/></rdf:li>"])
def test_texts_read_back_as_they_were_written(work):
    packet, frame = Packet(fields({xmp_module.WORKS: f"<rdf:Bag>{work}</rdf:Bag>"}).encode()), Frame(4, 3, 1)
    for text in ("Ann; Bo", ""):
        wanted = dict.fromkeys([*xmp_module.TEXTS, "caption"], text)
        edit(packet, Edits(Notes(wanted)), frame)
        packet = Packet(packet.to_bytes())
        assert xmp_module.read_xmp_sidecar(packet, frame, Notes()).values == wanted
