"""Why an answer is what it is."""

from dataclasses import dataclass

from closeup.present import items, reasons
from closeup.present.speaking import Speaker
from kb.budget import Budget
from kb.errors import LanguageError
from kb.explain import answers
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_statements import parse_statements
from kb.query.text import judged
from kb.snapshot import Snapshot


@dataclass(frozen=True)
class Witness:
    """How one `like` came out for one individual."""

    subject: str
    like: str
    name: str | None
    """The nearest one known to meet the conditions; None if it is known that nobody does."""
    distances: dict[str, float]
    """By descriptor."""


@dataclass(frozen=True)
class Why:
    """What `Collection.why` found."""

    verdict: str
    """One of yes, no, unknown and undecided."""
    statements: list[str]
    """For yes and no: statements that give it, none of them spare."""
    missing: list[str]
    """For unknown: statements that would settle it, if told together."""
    witnesses: list[Witness]
    note: str
    """Why it is undecided, or why no statements could be listed."""
    sentences: list[str]
    """`statements` or `missing` in plain English. One sentence may stand for several, or for the part that matters."""


def why(snapshot: Snapshot, name: str, expression: str, budget: Budget) -> Why:
    names = snapshot.names
    query = snapshot.query(expression)
    id = names.id(name)
    reason = answers.why(snapshot, id, query, budget)
    witnesses = []
    for subject, like, witness in reason.computed:
        spelled = names.of([subject, witness.id] if witness else [subject])
        (written,) = names.write([like])
        if witness:
            witnesses.append(Witness(spelled[subject], written, spelled[witness.id], witness.distances))
        else:
            witnesses.append(Witness(spelled[subject], written, None, {}))
    statements, missing = names.write(reason.statements), names.write(reason.missing)
    sentences = in_sentences(snapshot, id, query, statements or missing, reason.texts)
    return Why(reason.verdict, statements, missing, witnesses, reason.note, sentences)


def in_sentences(
    snapshot: Snapshot, id: int, query: s.Expr, written: list[str], texts: list[answers.Outcome]
) -> list[str]:
    (item,), vocabulary = items.items(snapshot.connection, [id]), snapshot.facts.vocabulary
    speaker = Speaker(vocabulary, snapshot.names.of([item.picture])[item.picture] if item.picture else None)
    asked = {vocabulary[name.id].name for name in s.names_in(query) if name.id in vocabulary}
    try:
        parsed = [one for line in written for one in parse_statements(line)]
        return reasons.sentences(speaker, [*parsed, *_mentions(snapshot, texts)], asked)
    except LanguageError:
        # A query with its views written out may be more than the parser takes.
        return written


def _mentions(snapshot: Snapshot, texts: list[answers.Outcome]) -> list[st.Statement]:
    """What a text was found to have or to lack, for which there is no statement. A judgement has its own."""
    said: list[st.Statement] = []
    for id, phrase, holds in texts:
        assert isinstance(phrase, s.Phrase)
        if isinstance(phrase, s.Mentions) or id not in judged(snapshot.facts, phrase.text, holds):
            mentions = s.Mentions(phrase.text)
            said.append(st.Instance(s.Name(snapshot.names.of([id])[id]), mentions if holds else s.Not(mentions)))
    return said
