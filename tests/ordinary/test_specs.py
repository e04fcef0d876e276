"""XMP, Takeout, COCO, XSD, OWL and SKOS as their owners define them."""

import json
from datetime import datetime

import pytest
from PIL import Image
from rdflib import OWL, RDF, RDFS, SKOS, XSD, Graph, URIRef

SPACES = (
    'xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/" '
    'xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/" '
    'xmlns:mwg-rs="http://www.metadataworkinggroup.com/schemas/regions/" '
    'xmlns:stArea="http://ns.adobe.com/xmp/sType/Area#"'
)
PREFIXES = (
    f"@prefix : <http://example.org/v#> . @prefix owl: <{OWL}> . @prefix rdfs: <{RDFS}> .\n"
    f"@prefix skos: <{SKOS}> . @prefix xsd: <{XSD}> .\n"
)
V = "http://example.org/v#"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "P").mkdir()
    return tmp_path / "P"


def picture(path, size=(120, 80), **options):
    Image.new("RGB", size, (len(path.name) * 5 % 256, 90, 160)).save(path, **options)


def xmp(body):
    return (
        f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{RDF}">'
        f'<rdf:Description rdf:about="" {SPACES}>{body}</rdf:Description></rdf:RDF></x:xmpmeta>'
    )


def coco_again(c, tmp_path, data, **options):
    (tmp_path / "in.json").write_text(json.dumps(data))
    c.import_file(tmp_path / "in.json", **options)
    c.export_file(tmp_path / "out.json")
    return json.loads((tmp_path / "out.json").read_text())


def read_turtle(c, tmp_path, text):
    (tmp_path / "in.ttl").write_text(PREFIXES + text)
    return c.import_file(tmp_path / "in.ttl")


def exported(c, tmp_path, name="out.ttl", **options):
    c.export_file(tmp_path / name, **options)
    return Graph().parse(tmp_path / name, format="turtle")


# Photo metadata


def test_apple_sidecar_keeps_its_hemispheres(c, folder):
    exif = Image.Exif()
    exif[0x8825] = {1: "S", 2: (34.0, 36.0, 0.0), 3: "W", 4: (58.0, 24.0, 0.0)}
    picture(folder / "a.jpg", exif=exif)
    (folder / "a.xmp").write_text(
        xmp(
            "<exif:GPSLatitude>34.6</exif:GPSLatitude><exif:GPSLatitudeRef>S</exif:GPSLatitudeRef>"
            "<exif:GPSLongitude>58.4</exif:GPSLongitude><exif:GPSLongitudeRef>W</exif:GPSLongitudeRef>"
        )
    )
    c.index(folder, workers=0)
    values = c.values("P/a.jpg")
    assert (float(values["latitude"]), float(values["longitude"])) == (-34.6, -58.4)


@pytest.mark.parametrize(
    ("name", "sidecar"),
    [
        ("IMG_7(1)-edited.jpg", "IMG_7.jpg.supplemental-metadata(1).json"),
        ("🎈🎈 at the garden party.jpg", "🎈🎈 at the garden party.jpg.supplemental-meta.json"),
        ("h" * 43 + "-edi.jpg", "h" * 43 + ".jp.json"),
    ],
    ids=["numbered-then-edited", "emoji-count-twice", "edited-cut-short"],
)
def test_takeout_copy_finds_its_json(c, folder, name, sidecar):
    picture(folder / name)
    (folder / sidecar).write_text(json.dumps({"description": "Harbour", "photoTakenTime": {"timestamp": "1600000000"}}))
    c.index(folder, workers=0)
    assert c.values(f"P/{name}").get("caption") == "Harbour"


def test_scan_date_does_not_replace_a_known_year(c, folder):
    picture(folder / "a.jpg")
    (folder / "a.jpg.xmp").write_text(
        xmp("<photoshop:DateCreated>1957</photoshop:DateCreated><xmp:CreateDate>2021-03-04T10:00:00</xmp:CreateDate>")
    )
    c.index(folder, workers=0)
    assert "P/a.jpg" not in c.query("Document and taken < 1960-01-01").no


def test_sidecar_digitised_date_does_not_replace_the_original_time(c, folder):
    exif = Image.Exif()
    exif[0x8769] = {0x9003: "1984:07:01 12:00:00", 0x9004: "2021:03:04 10:00:00"}
    picture(folder / "a.jpg", exif=exif)
    (folder / "a.jpg.xmp").write_text(xmp("<xmp:CreateDate>2021-03-04T10:00:00</xmp:CreateDate>"))
    c.index(folder, workers=0)
    assert c.values("P/a.jpg")["taken"] == datetime(1984, 7, 1, 12)


def test_new_caption_replaces_the_twin_of_the_default(c, folder):
    picture(folder / "a.jpg")
    (folder / "a.jpg.xmp").write_text(
        xmp(
            '<dc:description><rdf:Alt><rdf:li xml:lang="x-default">Old words</rdf:li>'
            '<rdf:li xml:lang="en-GB">Old words</rdf:li></rdf:Alt></dc:description>'
        )
    )
    c.index(folder, workers=0)
    c.set_value("P/a.jpg", "caption", "New words")
    c.export_sidecars()
    assert "Old words" not in (folder / "a.jpg.xmp").read_text()


@pytest.mark.parametrize("shape", ['stArea:d="0.2"', ""], ids=["circle", "point"])
def test_mwg_circle_or_point_still_names_its_person(c, folder, shape):
    picture(folder / "a.jpg")
    (folder / "a.jpg.xmp").write_text(
        xmp(
            '<mwg-rs:Regions rdf:parseType="Resource"><mwg-rs:RegionList><rdf:Bag><rdf:li rdf:parseType="Resource">'
            "<mwg-rs:Type>Face</mwg-rs:Type><mwg-rs:Name>Ines</mwg-rs:Name>"
            f'<mwg-rs:Area stArea:x="0.5" stArea:y="0.5" {shape} stArea:unit="normalized"/>'
            "</rdf:li></rdf:Bag></mwg-rs:RegionList></mwg-rs:Regions>"
        )
    )
    c.index(folder, workers=0)
    assert [thing.who for thing in c.picture("P/a.jpg").things] == ["Ines"]


# COCO

IMAGE = {"id": 1, "file_name": "a.jpg", "width": 120, "height": 80}
BOX = {"id": 1, "image_id": 1, "category_id": 1, "bbox": [10, 10, 40, 30], "area": 1200, "iscrowd": 0}


def test_category_without_annotations_keeps_its_id(c, tmp_path):
    given = {"cat": 17, "dog": 18, "horse": 19}
    categories = [{"id": id, "name": name, "supercategory": "animal"} for name, id in given.items()]
    out = coco_again(
        c, tmp_path, {"images": [IMAGE], "annotations": [BOX | {"category_id": 18}], "categories": categories}
    )
    assert {one["name"]: one["id"] for one in out["categories"]} == given


def test_category_keeps_its_keypoint_names_and_skeleton(c, tmp_path):
    category = {"id": 1, "name": "bird", "keypoints": ["beak", "tail"], "skeleton": [[1, 2]]}
    annotation = BOX | {"keypoints": [15, 15, 2, 45, 35, 2], "num_keypoints": 2}
    out = coco_again(c, tmp_path, {"images": [IMAGE], "annotations": [annotation], "categories": [category]})
    assert out["annotations"][0]["keypoints"]
    assert out["categories"][0].get("skeleton") == [[1, 2]]


def test_keypoints_are_in_the_pixels_of_their_box(c, tmp_path, folder):
    picture(folder / "a.jpg", (480, 320))
    c.index(folder, workers=0)
    annotation = BOX | {"keypoints": [15, 15, 2], "num_keypoints": 1}
    out = coco_again(
        c, tmp_path, {"images": [IMAGE], "annotations": [annotation], "categories": [{"id": 1, "name": "bird"}]}
    )
    (left, top, width, height), (x, y, _) = (out["annotations"][0][key] for key in ("bbox", "keypoints"))
    assert left <= x <= left + width and top <= y <= top + height


def test_crowd_mask_survives_a_larger_file(c, tmp_path, folder):
    picture(folder / "a.jpg", (480, 320))
    c.index(folder, workers=0)
    mask = {"size": [80, 120], "counts": [0, 80 * 40, 80 * 80]}
    annotation = BOX | {"bbox": [0, 0, 40, 80], "area": 3200, "iscrowd": 1, "segmentation": mask}
    (tmp_path / "in.json").write_text(
        json.dumps({"images": [IMAGE], "annotations": [annotation], "categories": [{"id": 1, "name": "bird"}]})
    )
    c.import_file(tmp_path / "in.json")
    report = c.export_file(tmp_path / "out.json")
    assert (
        json.loads((tmp_path / "out.json").read_text())["annotations"][0]["segmentation"]
        or report.skipped
        or report.notes
    )


def test_mask_without_a_bbox_is_kept_or_reported(c, tmp_path):
    annotation = {
        "id": 1,
        "image_id": 1,
        "category_id": 1,
        "segmentation": {"size": [80, 120], "counts": [0, 3200, 6400]},
    }
    (tmp_path / "in.json").write_text(
        json.dumps({"images": [IMAGE], "annotations": [annotation], "categories": [{"id": 1, "name": "bird"}]})
    )
    report = c.import_file(tmp_path / "in.json")
    assert c.picture("a.jpg").things[0].box or report.notes or report.skipped


def test_ids_given_as_text_are_kept(c, tmp_path):
    data = {
        "images": [IMAGE | {"id": "507"}],
        "annotations": [BOX | {"id": "31", "image_id": "507", "category_id": "9"}],
        "categories": [{"id": "9", "name": "bird"}],
    }
    out = coco_again(c, tmp_path, data)
    assert [str(out[key][0]["id"]) for key in ("images", "annotations", "categories")] == ["507", "31", "9"]


def test_area_without_segmentation_is_kept(c, tmp_path):
    out = coco_again(
        c,
        tmp_path,
        {"images": [IMAGE], "annotations": [BOX | {"area": 700}], "categories": [{"id": 1, "name": "bird"}]},
    )
    assert out["annotations"][0]["area"] == pytest.approx(700, abs=1)


# OWL and SKOS


@pytest.mark.parametrize(("text", "year"), [("-0450", -450), ("-2500", -2500)])
def test_gyear_before_the_common_era(c, tmp_path, text, year):
    read_turtle(c, tmp_path, f':vase :made "{text}"^^xsd:gYear .')
    assert c.values("vase")["made"] == year


@pytest.mark.parametrize("concept", ["Dog", "c17"])
def test_skos_preferred_label_stays_preferred(c, tmp_path, concept):
    read_turtle(c, tmp_path, f':{concept} a skos:Concept ; skos:prefLabel "Dog" ; skos:altLabel "Canine" .')
    assert str(exported(c, tmp_path, "out.skos").value(URIRef(V + concept), SKOS.prefLabel)) == "Dog"


def test_exported_dates_lie_in_their_exported_range(c, tmp_path):
    read_turtle(c, tmp_path, ':born a owl:DatatypeProperty ; rdfs:range xsd:date . :ann :born "1990-05-06"^^xsd:date .')
    graph, born = exported(c, tmp_path), URIRef(V + "born")
    assert {one.datatype for one in graph.objects(None, born)} <= set(graph.objects(born, RDFS.range))


def test_rdfs_label_is_not_declared_a_functional_data_property(c, tmp_path):
    read_turtle(c, tmp_path, ':Dog a owl:Class ; rdfs:label "hound"@en, "Hund"@de . :rex a :Dog ; rdfs:label "Rex" .')
    assert (
        set(exported(c, tmp_path).objects(RDFS.label, RDF.type)) & {OWL.DatatypeProperty, OWL.FunctionalProperty}
        == set()
    )


def test_unsigned_types_exclude_negative_numbers(c, tmp_path):
    read_turtle(
        c,
        tmp_path,
        ":Unsigned owl:equivalentClass [ a owl:Restriction ; owl:onProperty :level ;\n"
        " owl:someValuesFrom xsd:unsignedInt ] .\n"
        ":cellar :level -2 .",
    )
    assert "cellar" not in c.query("Unsigned").yes


def test_integer_restriction_excludes_fractions(c, tmp_path):
    read_turtle(
        c,
        tmp_path,
        ":Whole owl:equivalentClass [ a owl:Restriction ; owl:onProperty :size ; owl:someValuesFrom xsd:integer ] .\n"
        ":half :size 2.5 .",
    )
    assert "half" not in c.query("Whole").yes


def test_times_with_zones_are_compared_as_moments(c, tmp_path):
    read_turtle(
        c,
        tmp_path,
        ":Late owl:equivalentClass [ a owl:Restriction ; owl:onProperty :at ; owl:someValuesFrom [ a rdfs:Datatype ;\n"
        " owl:onDatatype xsd:dateTime ;\n"
        ' owl:withRestrictions ( [ xsd:minInclusive "2020-01-01T00:00:00Z"^^xsd:dateTime ] ) ] ] .\n'
        ':party :at "2019-12-31T22:00:00-05:00"^^xsd:dateTime .',
    )
    assert "party" in c.query("Late").yes


def test_imported_property_keeps_its_iri_when_named_like_a_built_in(c, tmp_path):
    read_turtle(c, tmp_path, "@prefix foaf: <http://xmlns.com/foaf/0.1/> . :snap foaf:depicts :ann .")
    assert (URIRef(V + "snap"), URIRef("http://xmlns.com/foaf/0.1/depicts"), URIRef(V + "ann")) in exported(c, tmp_path)
