"""`mentions`, `about` and judgements, and the index behind them."""

import contextlib
import random
import re
import unicodedata

import pytest
from PIL import Image

import closeup
from kb.facts import texts
from kb.language.words import phrase_key

A, B, C = (f"Trips/{name}" for name in ("Old_Mill-2019.jpg", "b.jpg", "c.jpg"))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Trips").mkdir()
    for name, colour in {A: "red", B: "blue", C: "green"}.items():
        Image.new("RGB", (32, 24), colour).save(tmp_path / name)
    return tmp_path / "Trips"


@pytest.fixture
def c(c, folder):
    c.index(folder, workers=0)
    c.set_value(B, "caption", "A red bus by the Café Straße")
    return c


def yes(c, query):
    return sorted(c.query(query).yes)


@pytest.mark.parametrize(
    ("text", "phrase", "marked"),
    [
        ("The Old Mill", "mill OLD", ["Old", "Mill"]),
        ("Mills", "mill", []),
        ("Crème brûlée", "CREME", ["Crème"]),
        ("creme", "crème", ["creme"]),
        ("Straße in Łódź", "strasse lodz", ["Straße", "Łódź"]),
        ("ΟΔΟΣ Ἀθηνᾶς", "οδός", ["ΟΔΟΣ"]),
        ("Ana's mother-in-law", "ana law", ["Ana", "law"]),
        ("東京タワーの夜景", "タワー", ["タワー"]),
        ("東京タワーの夜景", "京", ["京"]),
        ("東京と京都", "東京都", []),
        ("iPhoneで撮影", "iphone 撮影", ["iPhone", "撮影"]),
        ("ｶﾞｲﾄﾞ", "ガイド", ["ｶﾞｲﾄﾞ"]),
        ("ガイド", "カイト", []),
        ("서울에서", "서울", ["서울"]),
        ("हिन्दी किताब", "किताब", ["किताब"]),
        ("किताब", "कि", []),
        ("Lego™ 🐕", "lego 🐕", ["Lego", "🐕"]),
        ("anything!", "!", []),
    ],
)
def test_which_words_match_and_where(c, text, phrase, marked):
    c.tell(f'note label "{text}"')
    query = f'mentions "{phrase}"'
    assert "note" in (c.query(query).yes if marked else c.query(query).no)
    found = c.text_matches(["note"], query)["note"]
    assert [one.text[start:end] for one in found for start, end in one.spans] == marked


def test_folding_twice_changes_nothing():
    """A stored judgement is folded again whenever it is read."""
    text = " ".join(chr(code) for code in range(1, 0x20000) if unicodedata.category(chr(code)) not in ("Cs", "Cn"))
    assert phrase_key(phrase_key(text)) == phrase_key(text)


def test_the_words_may_be_in_different_values_and_in_the_path(c):
    c.set_value(A, "caption", "At dusk")
    assert yes(c, 'mentions "trips mill dusk 2019"') == [A]
    why = c.why(A, 'mentions "mill dusk"')
    assert sorted(why.statements) == [f"'{A}' caption \"At dusk\"", f"'{A}' path \"{A}\""]
    assert why.witnesses == [] and "This picture mentions “mill dusk”." in why.sentences
    assert c.why(B, 'mentions "dusk"').sentences == ["This picture does not mention “dusk”."]


def test_a_value_that_follows_is_text_too(c):
    c.save_view("Loud", 'mentions "woof"')
    c.tell('Dog SubClassOf sound = "Woof woof"\nrex Type Animal')
    assert yes(c, "Loud") == []
    c.tell("rex Type Dog")
    assert yes(c, "Loud") == ["rex"]
    assert sorted(c.why("rex", "Loud").statements) == ['Dog SubClassOf sound = "Woof woof"', "rex Type Dog"]


def test_a_judgement_overrules_the_text_and_nothing_else(c):
    answer = c.query('about "red bus"')
    assert (list(answer.yes), list(answer.no), sorted(answer.unknown)) == ([B], [], [A, C])
    c.judge("Red  Büs", yes=[A], no=[B])
    answer = c.query('about "RED bus"')
    assert (list(answer.yes), list(answer.no), list(answer.unknown)) == ([A], [B], [C])
    assert yes(c, 'mentions "red bus"') == yes(c, 'about "bus"') == [B]
    c.undo()
    assert c.judgements() == {}


def test_a_judgement_is_replaced_by_judge_but_not_by_tell_or_undo(c):
    c.judge("tide", yes=[A])
    with pytest.raises(closeup.Contradiction, match="not about"):
        c.tell(f"Judged: '{A}' not about \"Tide\"")
    c.judge("tide", clear=[A])
    cleared = c.revision
    c.judge("tide", no=[A])
    with pytest.raises(closeup.Contradiction):
        c.undo(cleared)
    c.judge("tide", yes=[A])
    assert c.judgements(A) == {"tide": {A: True}} and c.judgements(B) == {}
    before = c.revision
    c.judge("tide", yes=[A], clear=[B])
    assert c.revision == before


@pytest.mark.parametrize(
    ("phrase", "names"), [(" ", {"yes": [A]}), ("tide", {"yes": [A], "no": [A]}), ("tide", {"yes": [A, "nobody"]})]
)
def test_a_bad_judgement_changes_nothing(c, phrase, names):
    with pytest.raises(closeup.Error):
        c.judge(phrase, **names)
    assert c.judgements() == {}


def test_judgements_explain_and_settle(c):
    c.tell("Class: Dog")
    query = 'Document and (depicts some Dog or not about "Tide")'
    assert c.open_conditions(A, query) == ["depicts some Dog", 'not about "Tide"']
    assert c.why(A, 'about "tide"').missing == [f"Judged: '{A}' about \"tide\""]
    told = c.settle(A, 'not about "Tide"', True)
    assert told == f"Judged: '{A}' not about \"tide\""
    why = c.why(A, 'about "tide"')
    assert (why.verdict, why.statements) == ("no", [told])
    assert why.sentences == ["This picture is judged not to be about “tide”."]
    assert c.open_conditions(A, query) == []
    c.retract(told)
    c.settle(A, "depicts some Dog", True, tag=True)
    assert [thing.classes for thing in c.picture(A).things] == [["Dog"]]
    with pytest.raises(closeup.Error, match="cannot be told"):
        c.settle(A, 'mentions "tide"', True)


def test_a_phrase_becomes_a_class(c):
    c.tag(C, "Bus")
    c.judge("red bus", yes=[A, C], no=[B])
    c.phrase_to_class("Red bus", "Bus")
    found = c.search("red bus")
    assert (sorted(found.yes), B in found.no, c.judgements()) == ([A, C], True, {})
    assert len(c.picture(C).things) == 1
    c.undo()
    c.save_view("Buses", 'about "red bus"')
    c.phrase_to_class("red bus")
    assert yes(c, "Buses") == yes(c, "depicts some 'red bus'") == [A, C]
    with pytest.raises(closeup.NotFound):
        c.phrase_to_class("tram")


def test_containment_goes_by_the_words(c):
    assert c.contains('mentions "old mill"', 'mentions "Mill"')
    assert c.contains('mentions "old" and mentions "mill"', 'mentions "mill, old"')
    assert c.contains('mentions "東京タワー"', 'mentions "東京"')
    assert c.contains('about "Café"', 'about "cafe"')
    assert not c.contains('mentions "mill"', 'mentions "old mill"')
    assert not c.contains('about "old mill"', 'about "mill"')
    assert not c.contains('mentions "mill"', 'about "mill"')


def test_a_select_reads_the_text_that_a_source_gives(c, tmp_path):
    (tmp_path / "titles.csv").write_text(f"{C},The bus stop\n")
    c.tell("heading Range string\nRole: about")
    c.add_source("titles", "heading", csv=tmp_path / "titles.csv")
    assert c.select('select ?x where ?x Type mentions "bus"') == [(B,), (C,)]
    assert yes(c, 'mentions "bus"') == [B]


def test_judgements_survive_a_move_an_export_and_a_copy(c, folder, fresh, tmp_path):
    c.judge('say "tide"', yes=[A], no=[B])
    (folder.parent / A).rename(folder / "weir.jpg")
    c.index(folder, workers=0)
    expected = {'say "tide"': {B: False, "Trips/weir.jpg": True}}
    assert c.judgements() == expected
    assert (yes(c, 'mentions "weir"'), yes(c, 'mentions "mill"')) == (["Trips/weir.jpg"], [])
    c.export_file(tmp_path / "all.closeup")
    c.copy_to(tmp_path / "copy")
    with fresh() as imported, closeup.open(tmp_path / "copy") as copied:
        imported.import_file(tmp_path / "all.closeup")
        assert imported.judgements() == copied.judgements() == expected
        assert yes(imported, 'mentions "cafe"') == yes(copied, 'mentions "cafe"') == [B]
    assert any("Judged" in what for what, _ in c.export_file(tmp_path / "all.ttl").skipped)


def test_a_merge_keeps_judgements_and_refuses_opposite_ones(c):
    c.tell('Judged: jon about "tide", john not about "tide", jon about "weir"')
    with pytest.raises(closeup.Contradiction, match="Take the earlier judgement back"):
        c.merge("jon", "john")
    c.judge("tide", clear=["jon"])
    c.merge("jon", "john")
    assert c.judgements() == {"tide": {"john": False}, "weir": {"john": True}}


def test_a_damaged_index_is_made_again(c, monkeypatch):
    monkeypatch.setattr(texts, "_WORTH_SAVING", 0)
    assert yes(c, 'mentions "bus"') == [B]
    files = list((c.folder / "derived" / "words").iterdir())
    assert len(files) == 2
    for file in files:
        file.write_bytes(file.read_bytes().replace(b"bus", b"cab"))
    with closeup.open(c.location) as other:
        assert list(other.query('mentions "bus"', views=False).yes) == [B]


WORDS = ["old", "Old", "mill", "mills", "café", "CAFE", "東京", "京都", "東京都"]


def reference(c, phrase):
    """Who mentions the phrase, by reading every value."""

    def plain(text):
        return text.lower().replace("é", "e")

    def has(name):
        text = plain(" ".join(value for value in c.values(name).values() if isinstance(value, str)))
        return all(
            word in (re.findall("[a-z0-9]+", text) if word.isascii() else text) for word in plain(phrase).split()
        )

    return {name for name in c.query("Thing").yes if has(name)}


@pytest.mark.parametrize("seed", range(5))
def test_random_edits_against_reading_every_value(c, folder, tmp_path, seed, monkeypatch):
    monkeypatch.setattr(texts, "_WORTH_SAVING", seed % 2 * 1000)
    chance, notes = random.Random(seed), [f"n{number}" for number in range(12)]
    c.tell("\n".join(f'{note} caption "{chance.choice(WORDS)}"' for note in notes))
    c.save_view("Kept", 'mentions "old" or about "mill"')

    def words(most):
        return " ".join(chance.sample(WORDS, chance.randint(1, most)))

    def move(writer):
        chance.choice(sorted(folder.iterdir())).rename(folder / f"{words(2)} {writer.revision}.jpg")
        writer.index(folder, workers=0)

    def import_row(writer):
        (tmp_path / "rows.csv").write_text(f"name,caption\nrow{writer.revision},{words(3)}\n", "utf-8")
        writer.import_file(tmp_path / "rows.csv")

    edits = [
        lambda w: w.set_value(chance.choice(notes), chance.choice(["caption", "label"]), words(3)),
        lambda w: w.set_value(chance.choice(notes), "caption", chance.choice([None, words(3)])),
        lambda w: w.judge("mill", **{chance.choice(["yes", "no", "clear"]): chance.sample(notes, 2)}),
        lambda w: w.undo(chance.choice([None, w.revision - 2])),
        lambda w: w.redo(),
        lambda w: w.check(),
        move,
        import_row,
    ]
    for _ in range(25):
        with closeup.open(c.location) as other:
            with contextlib.suppress(closeup.Error):
                chance.choice(edits)(chance.choice([c, other]))
            phrase, reader = words(2), chance.choice([c, c, other])
            answer = reader.query(f'mentions "{phrase}"', views=chance.random() < 0.7)
            assert set(answer.yes) == reference(c, phrase) and not answer.unknown

            judged = c.judgements().get("mill", {})
            about = {name for name in reference(c, "mill") | judged.keys() if judged.get(name, True)}
            old, answer = reference(c, "old"), reader.query('mentions "old" or about "mill"')
            assert set(answer.yes) == old | about
            assert set(answer.no) == {name for name in judged if not judged[name]} - old
