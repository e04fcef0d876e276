"""Sidecars are corrected from two sides: in Closeup, and in another program."""

import itertools
import os
import random

import pytest

from indexer.metadata import writing
from indexer.metadata.packets import Packet
from indexer.metadata.xmp import read_keywords
from indexer.reading_back import Journal
from tests.indexer.folders import counts, index, keywords, picture, put, xmp, yes

A = "P/a.jpg"


class Folder:
    def __init__(self, path):
        self.path, self.file, self.sidecar = path, path / "a.jpg", path / "a.jpg.xmp"
        self.save()

    def save(self, *properties, seed=0):
        picture(self.file, seed, **({"xmp": xmp(*properties).encode()} if properties else {}))

    def packet(self):
        return Packet(self.sidecar.read_bytes() if self.sidecar.exists() else b"")

    def edit(self, caption=None, add=(), remove=()):
        """As another program would."""
        packet = self.packet()
        if caption is not None:
            writing._set_in_default_language(packet, "dc:description", caption)
        for name in ("dc:subject", "lr:hierarchicalSubject"):
            writing._edit_list(packet, name, add, lambda text: text in remove)
        put(self.sidecar, packet.to_bytes())

    def keywords(self):
        return sorted({keyword[-1] for keyword in read_keywords(self.packet())})


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "P")


def tags(collection):
    return sorted(name for thing in collection.picture(A).things for name in thing.classes or [thing.name])


def sides(collection):
    return [(one.field, one.ours, one.theirs) for one in collection.conflicts()]


def killed_export(collection, monkeypatch):
    """It dies after writing, and before it has read back."""
    calls, read_back = itertools.count(), Journal.read_back

    def dying(journal):
        if next(calls):
            raise KeyboardInterrupt
        read_back(journal)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Journal, "read_back", dying)
        collection.export_sidecars()


def test_a_keyword_that_either_file_loses_is_not_written_back(c, folder):
    folder.save(keywords("Dog", "Cat", "Hen"))
    index(c, folder.path)
    c.export_sidecars()
    folder.edit(remove=["Dog"])
    folder.save(keywords("Dog", "Hen"))
    index(c, folder.path)
    c.export_sidecars()
    assert (tags(c), folder.keywords()) == (["Hen"], ["Hen"])
    folder.edit(add=["Dog"])
    index(c, folder.path)
    assert tags(c) == ["Dog", "Hen"]


def test_a_removed_or_renamed_tag_stays_so_in_another_collection(c, folder, fresh):
    folder.save(keywords("pups", "Cat", "Hen"))
    index(c, folder.path)
    c.untag(A, next(thing.name for thing in c.picture(A).things if thing.classes == ["Cat"]))
    c.rename("pups", "Puppy")
    c.export_sidecars()
    other = fresh()
    index(other, folder.path)
    assert tags(other) == tags(c) == ["Hen", "Puppy"]
    c.tag(A, "Cat")
    c.export_sidecars()
    index(other, folder.path)
    assert tags(other) == tags(c) == ["Cat", "Hen", "Puppy"]


@pytest.mark.parametrize(("keep", "left"), [("ours", ["Dog"]), ("theirs", [])])
def test_a_drawn_tag_that_another_program_removes_is_a_conflict(c, folder, keep, left):
    index(c, folder.path)
    c.tag(A, "Dog", (0.1, 0.1, 0.5, 0.5))
    c.export_sidecars()
    folder.edit(remove=["Dog"])
    assert "closeup conflicts" in index(c, folder.path).warnings[0][1]
    c.export_sidecars()
    assert (tags(c), folder.keywords(), len(c.conflicts())) == (["Dog"], [], 1)
    c.settle_conflicts(c.conflicts(), keep=keep)
    c.export_sidecars()
    assert (tags(c), folder.keywords(), c.conflicts()) == (left, left, [])


def test_a_deleted_sidecar_takes_nothing_of_a_persons(c, folder):
    index(c, folder.path)
    c.tag(A, "Dog")
    c.set_value(A, "caption", "Mine")
    c.export_sidecars()
    folder.sidecar.unlink()
    index(c, folder.path)
    assert (tags(c), c.values(A)["caption"], c.conflicts()) == (["Dog"], "Mine", [])


def test_a_place_that_reads_back_rounded_is_no_conflict(c, folder):
    index(c, folder.path)
    c.tell(f"'{A}' latitude 52.123456789123\n'{A}' longitude 4.5")
    c.export_sidecars()
    assert (c.conflicts(), c.values(A)["latitude"]) == ([], 52.123456789123)


def test_a_killed_export_knows_its_own_files(c, folder, monkeypatch):
    index(c, folder.path)
    thing = c.tag(A, "Dog")
    c.set_value(A, "caption", "First")
    killed_export(c, monkeypatch)
    c.untag(A, thing)
    c.set_value(A, "caption", "Second")
    assert (c.export_sidecars().skipped, counts(index(c, folder.path))) == ([], (0, 0, 0, 0))
    assert (tags(c), folder.keywords(), c.conflicts(), c.values(A)["caption"]) == ([], [], [], "Second")


def test_texts_fill_features_unless_the_name_is_taken(c, folder):
    c.tell("x creator y")
    folder.save("<photoshop:City>Ghent</photoshop:City>", "<dc:creator>Ann Lee</dc:creator>")
    assert "called file_creator" in index(c, folder.path).warnings[0][1]
    assert yes(c, 'city = "Ghent" and file_creator = "Ann Lee"') == [A]
    c.rename("city", "town")
    folder.save("<photoshop:City>Liège</photoshop:City>")
    index(c, folder.path)
    assert (yes(c, 'town = "Liège"'), yes(c, "has file_creator"), yes(c, "creator value y")) == ([A], [], ["x"])


def test_a_replaced_picture_is_reopened_and_listed(c, folder):
    index(c, folder.path)
    c.tag(A, "Dog")
    c.mark_absent([A], "Cat")
    c.mark_complete([A])
    folder.save(seed=5)
    index(c, folder.path)
    assert (tags(c), yes(c, "depicts no Cat"), yes(c, "depicts max 1")) == (["Dog"], [], [])
    c.settle_conflicts(c.conflicts(), keep="ours")
    assert yes(c, "depicts no Cat and depicts max 1") == [A]


class Model:
    """Who said what last, of one caption and of some keywords."""

    def __init__(self):
        self.ours = self.file = self.read = None
        self.conflict = self.is_stale = False
        self.tags, self.keywords, self.keywords_read = set(), set(), set()

    def index(self):
        if self.file != self.read:
            if self.ours in (self.read, self.file):
                self.ours, self.conflict = self.file, False
            else:
                self.conflict = True
        self.tags = (self.tags | (self.keywords - self.keywords_read)) - (self.keywords_read - self.keywords)
        self.read, self.keywords_read, self.is_stale = self.file, set(self.keywords), False

    def export(self):
        if not self.is_stale:
            if not self.conflict:
                self.file = self.read = self.ours
            self.keywords, self.keywords_read = set(self.tags), set(self.tags)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CLOSEUP_WALKS", "8"))))
def test_any_order_of_edits_against_a_plain_model(c, folder, monkeypatch, seed):
    chance, model = random.Random(seed), Model()
    index(c, folder.path)
    for step in range(40):
        action = chance.choice(["type", "tag", "caption", "keyword", "index", "index", "export", "kill", "settle"])
        word = chance.choice(["Dog", "Cat", "Hen"])
        with c.writing(chance.choice(["ana", "bo"])):
            if action == "type":
                model.ours = f"ours {step}"
                c.set_value(A, "caption", model.ours)
            elif action == "tag" and word in model.tags:
                c.untag(A, next(thing.name for thing in c.picture(A).things if thing.classes == [word]))
                model.tags.remove(word)
            elif action == "tag" and word not in model.keywords | model.keywords_read:
                c.tag(A, word)
                model.tags.add(word)
            elif action == "caption":
                model.file, model.is_stale = f"theirs {step}", True
                folder.edit(caption=model.file)
            elif action == "keyword" and (word in model.tags) == (word in model.keywords_read):
                folder.edit(**{"remove" if word in model.keywords else "add": [word]})
                model.keywords ^= {word}
                model.is_stale = True
            elif action == "index":
                report, has_changed = index(c, folder.path), model.is_stale
                model.index()
                assert report.conflicts == (has_changed and model.conflict)
            elif action in ("export", "kill"):
                c.export_sidecars() if action == "export" else killed_export(c, monkeypatch)
                model.export()
                if action == "kill" and not model.is_stale:
                    index(c, folder.path)
            elif action == "settle" and model.conflict:
                keep = chance.choice(["ours", "theirs"])
                c.settle_conflicts(c.conflicts(), keep=keep)
                model.ours, model.conflict = model.ours if keep == "ours" else model.read, False
        expected = [("caption", model.ours, model.read)] if model.conflict else []
        assert (c.values(A).get("caption"), sides(c)) == (model.ours, expected), (step, action)
        assert (tags(c), folder.keywords()) == (sorted(model.tags), sorted(model.keywords)), (step, action)
    assert c.check().ok
