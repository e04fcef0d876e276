import json

import pytest
from click.testing import CliRunner

import closeup
from closeup_cli.main import cli
from tests.webui import album as pictures
from tests.webui.album import BLUE, COPY, RED, A, B, C, D, E

DOGS = "Document and depicts some Dog"
BOX = (0.1, 0.1, 0.4, 0.4)


def listed(suggestions):
    return [(one.document, one.class_name) for one in suggestions]


def of(collection, name, **options):
    return collection.suggestions(f"{{'{name}'}}", **options)


def test_suggesting_changes_no_answer_and_is_done_once(album, detector):
    found = album.suggest("Document")
    assert listed(found) == [(A, "Dog"), (D, "Dog"), (B, "traffic light"), (E, "traffic light")]
    assert [one.new_class for one in found] == [False, False, True, True]
    assert (found[0].box, found[0].score, found[0].model) == (BOX, 0.99, "facebook/detr-resnet-50")
    assert len(album.query(DOGS).unknown) == len(album.query("Thing").yes) == 6
    assert album.history()[0].kind == "index"
    revision = album.revision
    assert len(album.suggest(above=0.5)) == 6
    assert (detector.calls, album.revision) == (6, revision)


@pytest.mark.parametrize("name", ["TrafficLight", "traffic_light", "Traffic Light"])
def test_labels_follow_the_vocabulary(album, detector, name):
    album.suggest()
    album.tell(f"Class: '{name}', Hound")
    album.merge_classes("Dog", "Hound")
    assert {one.class_name for one in album.suggestions()} == {"Hound", name}


def test_a_label_that_is_ambiguous_or_taken_is_not_offered(album, detector):
    album.tell("Class: DOG\nIndividual: 'traffic light'")
    assert album.suggest() == []


def test_accepting_many_is_one_step_and_closes_nothing(album, detector):
    found = album.suggest()
    assert album.accept(found) == 4
    answer = album.query(DOGS)
    assert (set(answer.yes), len(answer.unknown), album.suggestions()) == ({A, D}, 4, [])
    assert not album.query("Document and depicts no Cat").yes
    (thing,) = album.picture(A).things
    assert (thing.box, thing.classes, thing.model_labelled) == (BOX, ["Dog"], True)
    with pytest.raises(closeup.NotFound, match="no longer suggested"):
        album.accept(found[0])
    album.undo()
    assert (len(album.query(DOGS).yes), album.suggestions()) == (0, found)
    album.redo()
    assert len(album.query("depicts some 'traffic light'").yes) == 2


def test_rejecting_is_remembered_even_by_another_detector(album, detector):
    album.reject(album.suggest()[0])
    assert A in album.query(DOGS).unknown
    assert listed(album.suggest(model="other")) == [(D, "Dog"), (B, "traffic light"), (E, "traffic light")]
    album.undo()
    assert listed(of(album, A)) == [(A, "Dog")]


@pytest.mark.parametrize(("tag", "box"), [("Dog", BOX), ("Dog", None), ("Poodle", None), ("rex", (0.2, 0.2, 0.1, 0.1))])
def test_what_is_tagged_is_not_counted_twice(album, detector, tag, box):
    detector.finds["red"].append(("dog", 0.95, (0.6, 0.6, 0.3, 0.3)))
    album.tell("Poodle SubClassOf Dog\nrex Type Dog")
    found = album.suggest(f"{{'{A}'}}")
    album.tag(A, tag, box)
    assert of(album, A) == found[1:]
    assert album.accept(found) == 1
    assert A in album.query("depicts min 2 Dog").yes
    assert A in album.query("depicts min 3 Dog").unknown


def test_a_wider_tag_in_the_same_place_is_narrowed(album, detector):
    album.tag(A, "Animal", BOX)
    album.accept(album.suggest(f"{{'{A}'}}"))
    assert [thing.classes for thing in album.picture(A).things] == [["Animal", "Dog"]]


def test_likely_mistakes_are_kept_apart(album, detector):
    album.mark_complete([A, B, C])
    album.tag(D, "Dog", (0.7, 0.7, 0.2, 0.2))
    album.mark_complete([D], of="Animal")
    assert listed(album.suggest()) == [(E, "traffic light")]
    assert listed(album.likely_mistakes()) == [(A, "Dog"), (D, "Dog")]
    assert A in album.query(DOGS).no
    album.accept(album.likely_mistakes()[0])
    assert A in album.query(f"{DOGS} and depicts no Cat").yes


def test_a_stated_absence_is_not_overruled(album, detector):
    found = album.suggest()
    album.mark_absent([A], "Animal")
    assert listed(album.likely_mistakes()) == [(A, "Dog")]
    with pytest.raises(closeup.Contradiction):
        album.accept(found)
    assert not album.query(DOGS).yes


def test_forgetting_removes_them_and_undo_brings_them_back(album, detector):
    from closeup.store.proposals import of_documents

    found = album.suggest()
    album.forget(A)
    with album._database.reading() as connection:
        assert not of_documents(connection, [found[0].document_id])
    album.undo()
    assert album.suggestions() == found


def test_an_edited_picture_loses_its_suggestions(c, detector, tmp_path):
    c.index(folder := pictures.write(tmp_path), workers=0)
    old = c.suggest()[0]
    pictures.drawn(BLUE, 8).save(folder / "a.png")
    c.index(folder, workers=0)
    assert of(c, A) == []
    (folder / "d.png").write_bytes(b"")
    assert listed(c.suggest(f"{{'{A}'}}")) == [(A, "traffic light")]
    with pytest.raises(closeup.NotFound):
        c.accept(old)
    with pytest.warns(UserWarning, match="d.png: the file has changed"):
        c.suggest(model="other")


def test_own_classes_come_from_examples_and_absences(c, detector, embedded, tmp_path):
    folder, detector.finds = pictures.write(tmp_path), dict.fromkeys(detector.finds, ())
    for seed in (1, 2):
        pictures.drawn(RED, 10 + seed).save(folder / f"new{seed}.png")
    c.index(folder, workers=0)
    c.tag_all([A, D], "Sunset")
    c.tag_all([B, E], "Dog")
    assert c.suggest() == []
    c.describe()
    first, second = sorted(c.suggest(), key=lambda one: one.document)
    assert listed([first, second]) == [("album/new1.png", "Sunset"), ("album/new2.png", "Sunset")]
    assert (first.box, first.model) == (None, "facebook/dinov2-small")
    c.mark_absent([first.document], "Sunset")
    assert (c.suggest(), c.likely_mistakes()) == ([], [])
    c.undo()
    c.rename("Sunset", "Dusk")
    assert c.accept(c.suggest()) == 2
    assert len(c.query("depicts some Dusk").yes) == 4


@pytest.mark.parametrize(
    ("query", "order"),
    [
        ("depicts some Animal", [A, D, B, E, C, COPY]),
        ("depicts some Cat", [B, E, A, C, D, COPY]),
        ("Document and depicts no Animal", [C, COPY, B, E, A, D]),
        ("depicts some Cat and not depicts some Dog", [B, E, C, COPY, A, D]),
    ],
)
def test_they_order_the_review_queue(album, detector, query, order):
    album.suggest()
    pages = (album.page(query, "unknown", "likely", offset, 2) for offset in (0, 2, 4, 6))
    assert [item.name for page in pages for item in page.items] == order


@pytest.mark.parametrize(
    ("suffix", "mark"),
    [
        ("json", '"model-labelled":{"model":"facebook/detr-resnet-50","score":0.99}'),
        ("closeup", '"model"'),
        ("csv", "model-labelled"),
        ("ttl", "model-labelled, facebook/detr-resnet-50, 0.99"),
    ],
)
def test_exports_say_what_a_model_labelled(album, detector, c, tmp_path, suffix, mark):
    file = tmp_path / f"out.{suffix}"
    album.tag(B, "Cat", BOX)
    found = album.suggest()
    album.export_file(file)
    assert mark not in file.read_text()
    file.unlink()
    album.accept(found[0])
    album.export_file(file)
    assert mark in file.read_text()
    c.import_file(file)
    assert list(c.query("depicts some Dog").yes) == [A]
    if suffix in ("json", "closeup"):
        assert [c.picture(name).things[0].model_labelled for name in (A, B)] == [True, False]


def test_the_command_line(album, detector, embedded):
    def run(*arguments, status=0):
        result = CliRunner().invoke(cli, ["-C", str(album.folder), *arguments])
        assert result.exit_code == status, result.output
        return result.stdout

    assert run("describe") == "6 described by facebook/dinov2-small\n"
    assert "traffic light (new)" in run("suggest")
    assert len(json.loads(run("suggest", "--stored", "--known", "--above", "0.5", "--format", "json"))) == 4
    run("suggest", "--reject", "--class", "Traffic Light")
    run("suggest", "--accept", "--above", "0.9")
    assert (set(album.query("depicts some Thing").yes), run("suggest")) == ({A, D}, "")
    album.mark_complete([B])
    assert f"Cat  {B}" in run("suggest", "--mistakes", "--above", "0.7")
    run("suggest", "--accept", "--reject", status=2)
    run("describe", "colour", status=1)
