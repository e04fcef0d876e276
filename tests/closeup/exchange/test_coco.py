import json

import pytest

import closeup
from tests.closeup.exchange.cases import coco, picture, reasons, verdict, yes

BOX, OTHER_BOX = [10, 10, 50, 40], [100, 20, 30, 30]
CROWD = {"iscrowd": 1, "area": 600, "segmentation": {"size": [100, 200], "counts": [10020, 30, 9950]}}


def exported(c, tmp_path, query=None):
    c.export_file(tmp_path / "out.json", query)
    return json.loads((tmp_path / "out.json").read_text())


def test_complete_is_for_the_categories_and_nothing_else(c, load):
    c.tell("Class: Lighthouse")
    load(coco([(1, 1, BOX)]), complete=True)
    assert yes(c, "depicts exactly 1 dog") == yes(c, "depicts some animal") == {"a.jpg"}
    assert verdict(c, "a.jpg", "depicts no cat") == verdict(c, "b.jpg", "depicts no dog") == "yes"
    assert verdict(c, "b.jpg", "depicts no Lighthouse") == verdict(c, "b.jpg", "depicts no animal") == "unknown"
    assert c.hierarchy()["person"].parents == []


def test_nothing_is_absent_without_complete(c, load):
    load(coco([(1, 1, BOX)]))
    assert verdict(c, "b.jpg", "depicts no dog") == verdict(c, "a.jpg", "depicts exactly 1 dog") == "unknown"


def test_a_crowd_is_at_least_one_also_for_the_categories_above_it(c, load):
    load(coco([(1, 1, BOX, CROWD)], categories=[("dog", "animal"), ("animal", "none"), ("car", "")]), complete=True)
    assert verdict(c, "a.jpg", "depicts some dog") == verdict(c, "a.jpg", "depicts no car") == "yes"
    for query in ("depicts exactly 1 dog", "depicts exactly 1 animal", "depicts min 5 dog"):
        assert verdict(c, "a.jpg", query) == "unknown"


def test_an_earlier_crowd_keeps_its_class_open(c, load):
    load(coco([(1, 1, BOX, CROWD)]))
    load(coco([(1, 2, OTHER_BOX)]), complete=True)
    assert verdict(c, "a.jpg", "depicts exactly 1 dog") == "unknown"


def test_a_picture_with_a_crowd_cannot_be_marked_complete_for_it(c, load):
    load(coco([(1, 1, BOX, CROWD)]))
    for of in (None, "dog", "animal"):
        with pytest.raises(closeup.Error, match=r"exactly one in 'a\.jpg';"):
            c.mark_complete(["a.jpg", "b.jpg"], of=of)
    with pytest.raises(closeup.Error, match="crowd"):
        c.mark_tagged_everywhere("dog")
    c.mark_complete(["b.jpg"])
    c.mark_tagged_everywhere("cat")
    assert (verdict(c, "a.jpg", "depicts exactly 1 dog"), verdict(c, "a.jpg", "depicts no cat")) == ("unknown", "yes")


def test_a_crowd_is_refused_where_it_would_count_as_one(load):
    load(coco(), complete=True)
    with pytest.raises(closeup.Error, match="marked complete"):
        load(coco([(1, 1, BOX, CROWD)]))


@pytest.mark.parametrize("complete", [False, True])
def test_lvis_says_itself_what_is_complete(c, load, complete):
    image = {"id": 1, "coco_url": "http://x.invalid/val/a.jpg", "neg_category_ids": [2]}
    names = [(name, None) for name in ("dog", "cat", "bird", "fish")]
    file = coco([(1, 1, BOX), (1, 3, OTHER_BOX)], [image | {"not_exhaustive_category_ids": [3]}], names)
    load(file, complete=complete)
    found = [verdict(c, "val/a.jpg", f"depicts {q}") for q in ("exactly 1 dog", "no cat", "exactly 1 bird", "no fish")]
    assert found == ["yes", "yes", "unknown", "unknown"]


def test_names_that_are_taken(c, load):
    c.tell("Class: Dog\nIndividual: rex")
    names = [("dog", ""), ("camera", ""), ("Region", ""), ("rex", ""), ("mouse", "animal"), ("mouse", "device")]
    file = coco([(1, id, BOX) for id in range(1, 7)], categories=names)
    load(file, complete=True)
    for name in ("Dog", "Camera", "'Region (class)'", "Rex", "'mouse (animal)'", "'mouse (device)'"):
        assert yes(c, f"depicts exactly 1 {name}") == {"a.jpg"}
    assert load(file, complete=True).revision is None


def test_a_box_that_covers_nothing_is_still_a_tag(c, load, other, tmp_path):
    file = coco([(1, 1, [5, 5, 0, 10])])
    assert "cover nothing" in load(file, complete=True).notes[0]
    assert load(file, complete=True).revision is None
    exported(c, tmp_path)
    other.import_file(tmp_path / "out.json")
    assert yes(other, "depicts exactly 1 dog") == {"a.jpg"}


def test_a_box_reuses_a_tag_and_equal_boxes_stay_two(c, load):
    load("file,tags\na.jpg,dog\n", "tags.csv")
    file = coco([(1, 1, BOX), (1, 1, BOX)])
    load(file, complete=True)
    assert yes(c, "depicts exactly 2 (dog and Region)") == yes(c, "depicts exactly 2 dog") == {"a.jpg"}
    assert load(file, complete=True).revision is None


def test_geometry_and_further_fields_survive(c, load, tmp_path):
    outline = {"segmentation": [[10, 10, 60, 10, 10, 50]], "keypoints": [1, 2, 2]}
    load(coco([(1, 1, None, outline), (2, 3, OTHER_BOX, CROWD), (2, 2, [190, 90, 50, 50])]))
    assert c.values("a.jpg#1")["coverage"] == 0.05
    first, crowd, cut = exported(c, tmp_path)["annotations"]
    assert first == {"id": 1, "image_id": 1, "category_id": 1, "bbox": BOX, "area": 1000, "iscrowd": 0, **outline}
    assert crowd.items() >= CROWD.items()
    assert cut["bbox"] == [190, 90, 10, 10]


def test_undo_dry_run_and_progress(c, load):
    steps = []
    assert load(coco([(1, 1, BOX)]), dry_run=True).added["regions"] == 1
    assert c.revision == 0
    load(coco([(1, 1, BOX)]), complete=True, progress=lambda *step: steps.append(step))
    assert (c.revision, steps[-1]) == (1, (1, 1))
    c.undo()
    assert (yes(c, "Thing"), set(c.hierarchy())) == (set(), {"Document", "Region"})


def test_documents_join_their_files_and_are_found_again(c, load, tmp_path):
    file = coco([(1, 1, BOX)])
    load(file, complete=True)
    picture(tmp_path / "photos/trip/a.jpg")
    c.index(tmp_path / "photos")
    assert yes(c, "depicts exactly 1 dog") == {"photos/trip/a.jpg"}
    (tmp_path / "photos/trip/a.jpg").rename(tmp_path / "photos/renamed.jpg")
    c.index(tmp_path / "photos")
    assert load(file, complete=True).revision is None
    exported(c, tmp_path)
    assert c.import_file(tmp_path / "out.json").revision is None


def test_indexed_pictures_are_matched_by_the_end_of_their_path(c, load, tmp_path):
    for shade, path in enumerate(["train/a.jpg", "val/a.jpg", "val/xb.jpg"]):
        picture(tmp_path / "photos" / path, 80 * shade)
    c.index(tmp_path / "photos")
    file = coco([(1, 1, BOX), (2, 1, BOX)])
    with pytest.raises(closeup.Error, match="--folder"):
        load(file)
    load(file, folder="val")
    assert yes(c, "depicts some dog") == {"photos/val/a.jpg", "val/b.jpg"}
    assert c.similar("photos/val/a.jpg#1", limit=1)


def test_export_passes_on_no_closure_that_its_things_do_not_bear_out(c, load, other, tmp_path):
    load(coco([(1, 1, BOX)]), complete=True)
    c.tell("dog SubClassOf Pet\nClosed: 'a.jpg' on depicts for Pet\n'b.jpg' depicts x\nx owns y\nowns Domain person")
    report = c.export_file(tmp_path / "out.json")
    assert "dog SubClassOf Pet" in reasons(report)
    other.import_file(tmp_path / "out.json", complete=True)
    assert verdict(other, "a.jpg", "depicts no Pet") == verdict(other, "b.jpg", "depicts no person") == "unknown"
    assert verdict(other, "b.jpg", "depicts no cat") == "yes"


def test_what_the_user_marked_complete_is_exported_even_when_empty(c, load, other, tmp_path):
    load(coco([(1, 1, BOX)]))
    c.tell("Complete: 'b.jpg'")
    assert [image["file_name"] for image in exported(c, tmp_path, "depicts no dog and Document")["images"]] == ["b.jpg"]
    assert c.import_file(tmp_path / "out.json").revision is None
    other.import_file(tmp_path / "out.json")
    assert verdict(other, "b.jpg", "depicts no dog") == "yes"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (coco([(9, 1, BOX)]), '"image_id" of annotation 1 is 9'),
        (coco([(1, [], BOX)]), '"category_id" of annotation 1'),
        (coco([(1, 1, [1, 2, 3])]), '"bbox" of annotation 1'),
        (coco([(1, 1, [1, 2, 3, float("nan")])]), '"bbox" of annotation 1'),
        (coco([(1, 1, BOX, {"segmentation": [[1, 2, 3, 4, 5, "x"]]})]), '"segmentation" of annotation 1'),
        (coco([(1, 1, BOX)], [{"id": 1, "file_name": "a.jpg", "width": 0}]), 'no "width"'),
        (coco(images=[{"id": 1, "file_name": "a"}, {"id": 1, "file_name": "b"}]), "have the id 1"),
        (coco(images=[{"id": 1, "file_name": "\ud800"}]), "cannot be the name"),
        ('{"images": [\n{"id": 1', "line 2.*cut short"),
        ('{"images":' + "[" * 100_000, "nested too deeply"),
        ('[{"image_id": 1}]', "not COCO"),
    ],
    ids=range(11),
)
def test_bad_files_change_nothing(c, load, content, message):
    with pytest.raises(closeup.Error, match=message):
        load(content)
    assert c.revision == 0
