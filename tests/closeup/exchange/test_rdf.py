import re
import shutil
import socket
import subprocess

import pytest
from rdflib import SKOS, XSD, Graph, Literal

import closeup
from closeup.exchange.rdf.iris import own_iri
from kb.language.syntax import Kind
from tests.closeup.exchange.cases import coco, reasons, save, verdict, yes
from tests.support import unavailable

PREFIXES = """@prefix : <http://example.invalid/a#> . @prefix b: <http://example.invalid/b#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
"""
RDF = (
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:a="http://example.invalid/a#">{}</rdf:RDF>'
)
EVERY_KIND = """
Dog SubClassOf Animal and eats only (Food or {bone})
Owner EquivalentTo owns min 1 Animal
Disjoint: Dog, Cat, 'Odd name (1)'
owns SubPropertyOf 'keeps & feeds'
ownedBy InverseOf owns
owns Domain Person
owns Range Animal
price Range integer
Functional: inverse owns
Transitive: partOf
Symmetric: near
Cheap EquivalentTo price < 10
Stray EquivalentTo Dog and inverse owns no Person
al owns rex
al 'keeps & feeds' 'a/b.c#1'
rex Type Dog
rex price 5
rex born 2020-07-14
rex motto "\\"woof\\"\\n<&>"
al Type owns max 2
al Type near value bo
"""


@pytest.mark.parametrize("suffix", ["nt", "ttl", "owl"])
def test_every_kind_of_statement_comes_back(c, other, tmp_path, suffix):
    c.tell(EVERY_KIND)
    assert c.export_file(tmp_path / f"out.{suffix}").skipped == []
    assert c.import_file(tmp_path / f"out.{suffix}").revision is None
    assert other.import_file(tmp_path / f"out.{suffix}").skipped == []
    assert other.values("rex") == c.values("rex")
    other.retract(EVERY_KIND)
    assert not yes(other, "Dog")


def test_export_lists_what_owl_cannot_say(c, tmp_path):
    c.tell("Wide EquivalentTo a > b\nClosed: Dog\nrex Type Dog\nRelation: Sold/2\nSold(rex, al)")
    c.save_view("Dogs", "Dog")
    listed = reasons(c.export_file(tmp_path / "out.ttl"))
    assert all(part in listed for part in ("a > b", "Closed: Dog", "Sold(rex, al)", "view Dogs"))


def test_names_are_local_parts_where_those_are_unique(c, load):
    load(PREFIXES + ":x a :Dog, :Cat, :Document . :y a b:Cat .")
    load(PREFIXES + ":z a b:Dog, :Cat .")
    assert (yes(c, "Dog"), yes(c, "Document")) == ({"x"}, set())
    assert yes(c, "'http://example.invalid/a#Cat'") == {"x", "z"}
    assert yes(c, "'http://example.invalid/b#Dog'") == {"z"}


def test_what_cannot_be_expressed_is_listed(c, load):
    report = load(
        PREFIXES
        + """:x owl:sameAs :y ; :name "a", "b" ; :age 3 ; :knows [ a :Dog ] ; :size "big"^^xsd:integer .
        :in a owl:TransitiveProperty ; owl:propertyChainAxiom (:p :q) .
        :A rdfs:subClassOf [ owl:onProperty :in ; owl:maxCardinality 1 ], [ owl:onProperty :p ; owl:hasSelf true ] .
        :B rdfs:subClassOf _:loop . _:loop owl:complementOf _:loop ."""
    )
    for part in (
        "sameAs",
        "several",
        "datatype",
        "propertyChainAxiom",
        "transitive",
        "hasSelf",
        "levels",
    ):
        assert part in reasons(report)
    assert c.values("x") == {"age": 3}


def test_undo_takes_names_and_synonyms_back(c, load):
    load(PREFIXES + ':x a :Dog . :Dog rdfs:label "hound" .')
    c.undo()
    assert not yes(c, "Thing")
    with pytest.raises(closeup.LanguageError, match="no class hound"):
        c.query("hound")


def test_skos_labels_are_synonyms_and_export_keeps_them(c, load, other, tmp_path):
    load(PREFIXES + ':c1 skos:prefLabel "animal" ; skos:narrower :c2 . :c2 skos:altLabel "hound" . :p :about :c2 .')
    assert yes(c, "about some Animal") == yes(c, "about some hound") == {"p"}
    c.export_file(tmp_path / "out.skos")
    other.import_file(tmp_path / "out.skos")
    assert other.contains("hound", "animal")


def test_json_ld_and_internal_entities(c, load):
    load({"@context": {"a": "http://example.invalid/a#"}, "@id": "a:x", "@type": "a:Dog"})
    load('<!DOCTYPE r [<!ENTITY a "http://example.invalid/a#">]>' + RDF.format('<a:Dog rdf:about="&a;y"/>'))
    assert yes(c, "Dog") == {"x", "y"}


def test_nothing_outside_the_file_is_opened(c, load, tmp_path):
    (tmp_path / "private").write_text("private")
    body = RDF.format('<a:Dog rdf:about="x"><a:note>&e;</a:note></a:Dog>')
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        for address in (f"http://127.0.0.1:{server.getsockname()[1]}/", (tmp_path / "private").as_uri()):
            for content in (
                f'<!DOCTYPE r [<!ENTITY e SYSTEM "{address}">]>{body}',
                f'<!DOCTYPE r [<!ENTITY % e SYSTEM "{address}"> %e;]>{body}',
                f'<!DOCTYPE r SYSTEM "{address}">{body}',
                {"@context": [address], "@id": "x"},
                {"@context": {"@import": address}, "@id": "x"},
            ):
                with pytest.raises(closeup.Error, match="never opened"):
                    load(content)
            assert "never followed" in reasons(load(PREFIXES + f": a owl:Ontology ; owl:imports <{address}> ."))
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PREFIXES + ":x :p .\n:y", "line 4"),
        (PREFIXES + ":x :p " + "[ :p " * 5000, "nested too deeply"),
        (RDF.format("\n<a:Dog>"), "line 2"),
        (RDF.format("<a:x>" * 600), "500 levels"),
        (f'<!DOCTYPE r [<!ENTITY a "{"x" * 200}"><!ENTITY b "{"&a;" * 9}">]>' + RDF.format(""), "1,000 characters"),
        ("<html><body/></html>", "not RDF"),
    ],
    ids=range(6),
)
def test_bad_files(load, content, message):
    with pytest.raises(closeup.Error, match=message):
        load(content)


CLOSED = """
Dog SubClassOf Animal
Class: Person, Book
alice Type Person
rex Type Dog
p1 depicts rex
p2 depicts alice
p2 depicts rex
p3 depicts rex
Complete: p1, p2
Closed: p3 on depicts for Person
Closed: alice on inverse depicts
wrote InverseOf author
alice wrote b1
Closed: author
b1 Type Book
Closed: Book
b1 price 5
b2 price 50
Closed: b2
Closed: stranger on price
"""
QUERIES = [
    "depicts no Person",
    "depicts only Animal",
    "depicts min 2",
    "depicts exactly 1 Dog",
    "not Book",
    "author only Person",
    "inverse depicts max 1",
    "not Animal",
    "price < 10",
    "not has price",
    "Document and depicts no cat",
    "hasRegion max 1",
]


def test_an_owl_reasoner_gives_the_same_yes_with_the_closures_compiled(c, load, tmp_path):
    if not shutil.which("Konclude"):
        unavailable("Konclude is not installed")
    load(coco([(1, 1, [1, 1, 9, 9]), (2, 2, [1, 1, 9, 9])]), complete=True)
    c.tell(CLOSED + "\n".join(f"Q{number} EquivalentTo {query}" for number, query in enumerate(QUERIES)))
    assert verdict(c, "stranger", "Q0") == "unknown"
    c.export_file(tmp_path / "out.ttl", closures=True)
    text, everybody = (tmp_path / "out.ttl").read_text(), yes(c, "Thing")

    def is_consistent(further):
        file = save(tmp_path, "asked.ttl", text + further)
        run = subprocess.run(["Konclude", "consistency", "-w", "2", "-i", file], capture_output=True, timeout=60)
        assert b"{error}" not in run.stdout
        return re.search(rb"is (\w*consistent)", run.stdout)[1] == b"consistent"

    def deny(number, names):
        denials = "".join(f"<{own_iri(name, Kind.INDIVIDUAL)}> a :Fails .\n" for name in sorted(names))
        return f":Fails a owl:Class ; owl:disjointWith :Q{number} .\n{denials}"

    # A yes is what cannot be denied.
    for number, query in enumerate(QUERIES):
        sure = yes(c, query)
        assert sure, query
        assert [name for name in sure if is_consistent(deny(number, [name]))] == [], query
        assert is_consistent(deny(number, everybody - sure)), query


def test_an_anonymous_individual_may_be_a_named_one(c, load):
    text = PREFIXES + ":owns a owl:FunctionalProperty . :ann :owns :rex, [ a :Dog ; :age 3 ; :likes [ a :Cat ] ] ."
    text += " [] a :Vet ; :treats :rex ."
    assert load(text).skipped == []
    assert yes(c, "Thing") == {"ann", "rex"}
    assert yes(c, "Dog and age = 3 and likes some Cat and inverse treats some Vet") == {"rex"}
    assert load(text).revision is None


def test_anonymous_individuals_in_a_circle_or_on_their_own(c, load):
    report = load(PREFIXES + ":a :p _:x . _:x :p _:y . _:y :q _:x . [] a :Dog . :Dog owl:disjointWith :Cat .")
    assert "circle" in reasons(report) and "nothing named" in reasons(report)
    assert yes(c, "Thing") == yes(c, "p some Thing") == {"a"}
    with pytest.raises(closeup.Contradiction):
        load(PREFIXES + "[] a :Dog, :Cat .")


@pytest.mark.parametrize("target", ["<urn:x:b> .", '"text" .', "_:b ."])
def test_n_triples_that_look_like_xml(c, load, target):
    load(f"<urn:x:a> <urn:x:p> {target}\n")
    assert "a" in yes(c, "Thing")


def test_dates_known_in_part(c, load):
    edtf = "<http://id.loc.gov/datatypes/edtf/EDTF>"
    load(PREFIXES + f':a :made "1962"^^xsd:gYear . :b :made "1962-05"^^xsd:gYearMonth . :c :made "196X"^^{edtf} .')
    assert [c.values(name)["made"] for name in "abc"] == ["1962", "1962-05", "196X"]


def test_a_pictures_time_keeps_its_clock_reading(c, load):
    load(
        PREFIXES
        + ':a :taken "2020-01-01T22:00:00-05:00"^^xsd:dateTime ; :at "2020-01-01T22:00:00-05:00"^^xsd:dateTime .'
    )
    assert {name: when.hour for name, when in c.values("a").items()} == {"taken": 22, "at": 3}


def test_preferred_labels_stay_preferred_in_each_language(c, load, tmp_path):
    xl = "@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .\n"
    labels = (
        'xl:prefLabel [ xl:literalForm "vessel"@en ], :l2 ; skos:altLabel "boat" . :l2 xl:literalForm "Schiff"@de .'
    )
    assert load(PREFIXES + xl + f":c1 a skos:Concept ; {labels}").skipped == []
    assert not yes(c, "Thing") and c.contains("Schiff", "boat")
    c.export_file(tmp_path / "out.skos")
    graph = Graph().parse(tmp_path / "out.skos", format="turtle")
    assert set(graph.objects(None, SKOS.prefLabel)) == {Literal("vessel", "en"), Literal("Schiff", "de")}
    assert set(graph.objects(None, SKOS.altLabel)) == {Literal("boat")}


@pytest.mark.parametrize("closures", [False, True])
@pytest.mark.parametrize("more", ["", "born Range date\nOld EquivalentTo born < 2000-01-01\nrex Type has born"])
def test_an_owl_reasoner_finds_an_export_consistent(c, load, tmp_path, closures, more):
    if not shutil.which("Konclude"):
        unavailable("Konclude is not installed")
    load(PREFIXES + ':Hound a owl:Class ; rdfs:label "a", "b" . :fido a :Hound ; rdfs:label "Fido" ; :pal [ :age 3 ] .')
    c.tell(EVERY_KIND + f'al born "1960s"\nbo born 1990-05-06\nbo born 1990-05-06T10:00:00\nClosed: born\n{more}')
    c.export_file(tmp_path / "out.ttl", closures=closures)

    def is_consistent(further):
        file = save(tmp_path, "asked.ttl", (tmp_path / "out.ttl").read_text() + further)
        run = subprocess.run(["Konclude", "consistency", "-w", "2", "-i", file], capture_output=True, timeout=60)
        assert b"{error}" not in run.stdout
        return re.search(rb"is (\w*consistent)", run.stdout)[1] == b"consistent"

    assert is_consistent("")
    assert not is_consistent(f':al :born "1975-01-01T00:00:00"^^<{XSD.dateTime}> .')
