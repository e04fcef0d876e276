"""A person's yes or no on an individual and a phrase, and turning a phrase that has been judged into a class."""

from collections.abc import Collection, Iterator

from pyroaring import BitMap

from contentlayer import completeness, lookup, things
from contentlayer.ancestry import named_class
from contentlayer.messages import and_more
from kb.editing.change import Change
from kb.errors import Error, NotFound
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import literal
from kb.language.words import phrase_key
from kb.query.text import judged, judgement
from kb.store import rows, terms
from kb.store.rows import Fact

_LONGEST_SHOWN = 80


def all_judgements(facts: Facts) -> Iterator[tuple[st.Judged, BitMap]]:
    """Each phrase with a yes or a no, and those of whom that was said."""
    for term, subjects in facts.subjects.items():
        statement = facts.terms[term]
        if isinstance(statement, st.Judged):
            yield statement, subjects


def judge(change: Change, phrase: str, yes: Collection[str], no: Collection[str], clear: Collection[str]) -> None:
    """A judgement replaces an earlier one on the same individual and phrase."""
    names = [*dict.fromkeys(yes), *dict.fromkeys(no), *dict.fromkeys(clear)]
    if len(set(names)) < len(names):
        raise Error("a name may stand in only one of yes, no and clear")
    known = change.names.ids(names)
    # Asking for the one name raises with suggestions, if nobody has it.
    confirmed, denied, cleared = (
        BitMap(known.get(name) or change.names.id(name) for name in some) for some in (yes, no, clear)
    )
    record(change, phrase, confirmed, denied, cleared)
    if names:
        verb = "Judge" if yes or no else "Take back the judgement"
        change.summary = f"{verb} {_shown(phrase)} on {names[0]}{and_more(len(names), 1)}"


def record(change: Change, phrase: str, confirmed: BitMap, denied: BitMap, cleared: BitMap) -> None:
    for holds, chosen, others in ((True, confirmed, denied | cleared), (False, denied, confirmed | cleared)):
        term = change.term(judgement(terms.HOLE.id, phrase, holds))
        earlier = judged(change.before.facts, phrase, holds)
        change.remove([Fact(id, rows.TERM, term) for id in earlier & others])
        change.add(Fact(id, rows.TERM, term) for id in chosen - earlier)


def make_class(change: Change, phrase: str, class_id: int, showing: BitMap, keep: bool) -> None:
    """Pictures get tags and absences, and any other individual is or is not of the class itself.

    Those that are known to be `showing` one get no second tag. Unless told to `keep` them, the judgements go.
    """
    facts, name = change.before.facts, change.vocabulary[class_id].name
    confirmed, denied = (judged(facts, phrase, holds) for holds in (True, False))
    if not confirmed and not denied:
        raise NotFound(f"nothing has been judged on {_shown(phrase)}")
    documents = facts.members_of(builtins.DOCUMENT)
    things.tag_lacking(change, change.names.of(confirmed & documents), class_id, showing)
    completeness.mark_absent(change, list(change.names.of(denied & documents).values()), name)
    change.add(rows.member(id, class_id) for id in confirmed - documents)
    outside = s.Not(named_class(class_id))
    change.add([change.fact(st.Instance(s.Name(id=id), outside)) for id in denied - documents])
    if not keep:
        record(change, phrase, BitMap(), BitMap(), confirmed | denied)
    if phrase_key(phrase) != phrase_key(name):
        # The words that found these pictures go on finding them.
        change.add_synonyms([(class_id, lookup.typed(phrase, "a phrase"))])
    change.summary = f"Turn {_shown(phrase)} into the class {name}"


def _shown(phrase: str) -> str:
    return literal(phrase[:_LONGEST_SHOWN])
