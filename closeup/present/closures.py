"""Every closure in force, and taking one back."""

from dataclasses import dataclass

from pyroaring import BitMap

from closeup.core.answers import Names
from closeup.present.speaking import Speaker
from contentlayer.completeness import EVERY_PICTURE_OF
from contentlayer.messages import and_more
from kb.editing.change import Change
from kb.errors import NotFound
from kb.facts.columns import Facts
from kb.facts.sets import NOBODY
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.snapshot import Snapshot
from kb.store import rows, terms
from kb.store.database import Database
from kb.store.names import Names as Lookup
from kb.store.rows import Fact


@dataclass(frozen=True)
class Closure:
    """One closure of a whole class, role or feature; or one that is told alike of some individuals."""

    number: int
    """For `Collection.reopen`."""
    sentence: str
    subjects: Names
    """Of whom it is told. There is nobody if it closes a whole class, role or feature."""
    pictures: int
    """How many pictures it says something of."""


def in_force(snapshot: Snapshot, database: Database) -> list[Closure]:
    facts, told = snapshot.facts, _told(snapshot.facts)
    sentences = _sentences(snapshot.names, facts, told)
    found = [
        Closure(term, sentences[term], Names(database, whom), len(pictures_touched(facts, facts.terms[term], whom)))
        for term, whom in told.items()
    ]
    return sorted(found, key=lambda one: (bool(one.subjects), -one.pictures, one.sentence))


def reopen(change: Change, number: int, names: list[str] | None) -> None:
    facts = change.before.facts
    subjects = _told(facts).get(number)
    chosen = subjects if names is None else BitMap(map(change.names.id, names))
    if subjects is None or chosen is None or not chosen <= subjects:
        raise NotFound("that closure is not in force; it may have been reopened elsewhere")
    sentence = _sentences(change.names, facts, {number: chosen})[number]
    where = f" ({change.names.of(chosen[:1])[chosen[0]]}{and_more(len(chosen), 1)})" if chosen else ""
    change.summary = f"Reopen: {sentence.removesuffix('.')}{where}"
    change.remove([Fact(id, rows.TERM, number) for id in chosen] if subjects else [Fact(0, rows.AXIOM, number)])


def pictures_touched(facts: Facts, term: st.Statement, subjects: BitMap) -> BitMap:
    """Those that a statement says something of, when it is told of these individuals or, with none, of the whole."""
    documents = facts.members_of(builtins.DOCUMENT)
    if not subjects or term == EVERY_PICTURE_OF:
        return documents
    things = subjects - documents
    around = [facts.edges(role).inverse.image(things) for role in (builtins.DEPICTS, builtins.HAS_REGION) if things]
    return subjects.union(*around) & documents


def _told(facts: Facts) -> dict[int, BitMap]:
    """The subjects by term."""
    told = {**dict.fromkeys(facts.axioms, NOBODY), **{term: whom for term, whom in facts.subjects.items() if whom}}
    return {term: whom for term, whom in told.items() if isinstance(facts.terms[term], (*st.CLOSURES, st.Complete))}


def _sentences(names: Lookup, facts: Facts, told: dict[int, BitMap]) -> dict[int, str]:
    spelled = names.of({name.id for term in told for name in s.names_in(facts.terms[term])} - {terms.HOLE.id})
    documents, speaker = facts.members_of(builtins.DOCUMENT), Speaker(facts.vocabulary, None)

    def sentence(term: int) -> str:
        subject = "the picture" if told[term] <= documents else "the thing"
        said = speaker.sentence(s.rename(facts.terms[term], lambda name: s.Name(spelled.get(name.id, subject))))
        return said[0].upper() + said[1:]

    return {term: sentence(term) for term in told}
