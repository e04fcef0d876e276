"""`mentions`, which goes by an individual's text, and `about`, which lets a person's judgement overrule that."""

from collections.abc import Hashable, Iterator, Mapping
from typing import TypeVar

from pyroaring import BitMap

from kb.algorithms import minimal
from kb.errors import Undecided
from kb.facts.columns import Facts
from kb.facts.sets import NOBODY, union
from kb.facts.texts import text_features
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.values import Datatype
from kb.language.words import has_word, phrase_key, search_keys, words_of
from kb.query.computed import ComputedKind, Context, Dependencies, Grounds
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot
from kb.store import log, terms

P = TypeVar("P", bound=s.Phrase)


class _TextKind(ComputedKind[P]):
    def dependencies(self, phrase: P, context: Context) -> Dependencies | None:
        """An individual's text and judgements are its own, unless a value can follow from statements about others."""
        return None if any(_stated_values(context.snapshot.facts)) else Dependencies(NOBODY, NOBODY)

    def affected(
        self, phrase: P, touched: log.Touched, then: Dependencies, now: Dependencies, context: Context
    ) -> BitMap:
        return NOBODY

    def features_read(self, phrase: P, snapshot: Snapshot) -> list[int]:
        features = (symbol for symbol in snapshot.facts.vocabulary if symbol.kind is s.Kind.FEATURE)
        return [symbol.id for symbol in features if symbol.datatype in (Datatype.STRING, None)]


class MentionsKind(_TextKind[s.Mentions]):
    def verdicts(self, mentions: s.Mentions, among: BitMap, context: Context) -> Verdicts:
        yes = _mentioning(mentions.text, among, context)
        # Every text is a value, and so has been read. Whoever still has text to be read would be left out of the no.
        return Verdicts(among, yes, among - yes)

    def factors(self, mentions: s.Mentions) -> list[s.Computed]:
        return [s.Mentions(word) for word in words_of(mentions.text)] or [mentions]

    def is_stricter(self, narrow: s.Mentions, wide: s.Mentions, radii: Mapping[str, float]) -> bool:
        own, wanted = set(words_of(narrow.text)), words_of(wide.text)
        return not own or (bool(wanted) and all(has_word(own, word) for word in wanted))

    def marks(self, mentions: s.Mentions) -> list[Hashable]:
        return [*words_of(mentions.text)]

    def grounds(self, mentions: s.Mentions, individual: int, context: Context) -> Grounds:
        return _values_with(mentions.text, individual, context)


class AboutKind(_TextKind[s.About]):
    def verdicts(self, about: s.About, among: BitMap, context: Context) -> Verdicts:
        confirmed, denied = (among & judged(context.snapshot.facts, about.text, holds) for holds in (True, False))
        return Verdicts(among, confirmed | (_mentioning(about.text, among, context) - denied), denied)

    def is_stricter(self, narrow: s.About, wide: s.About, radii: Mapping[str, float]) -> bool:
        """A judgement on one phrase says nothing of another, even of a part of it."""
        return phrase_key(narrow.text) == phrase_key(wide.text)

    def marks(self, about: s.About) -> list[Hashable]:
        return [phrase_key(about.text)]

    def grounds(self, about: s.About, individual: int, context: Context) -> Grounds:
        if individual in judged(context.snapshot.facts, about.text, True):
            return Grounds(statements=(judgement(individual, about.text, True),))
        return _values_with(about.text, individual, context)

    def objections(self, about: s.About, individual: int, context: Context) -> Grounds:
        return Grounds(statements=(judgement(individual, about.text, False),))

    def closures(self, about: s.About, individual: int, snapshot: Snapshot) -> list[st.Statement]:
        """No closure bears on it, but a judgement would settle it."""
        is_judged = any(individual in judged(snapshot.facts, about.text, holds) for holds in (True, False))
        return [] if is_judged else [judgement(individual, about.text, True)]


def judgement(individual: int, phrase: str, holds: bool) -> st.Judged:
    return st.Judged(s.Name(id=individual), phrase_key(phrase), holds)


def judged(facts: Facts, phrase: str, holds: bool) -> BitMap:
    """Those of whom a person has said that they are about the phrase, or that they are not."""
    return facts.told_of(judgement(terms.HOLE.id, phrase, holds))


def _mentioning(phrase: str, among: BitMap, context: Context) -> BitMap:
    """Those whose text has every word of the phrase. Nobody mentions a phrase without words."""
    words = dict.fromkeys(words_of(phrase))
    features = text_features(context.snapshot.facts)
    stated = [(value, words_of(str(value.other))) for value in _stated_values(context.snapshot.facts)]
    found = among if words else NOBODY
    for word in words:
        if found:
            told = [_having(word, feature, found, context) for feature in features]
            implied = [found & _known_to_have(value, context) for value, own in stated if has_word(own, word)]
            found = union([*told, *implied])
    return found


def _having(word: str, feature: int, among: BitMap, context: Context) -> BitMap:
    index, keys = context.snapshot.text_index(feature, context.budget), search_keys(word)
    context.budget.check()
    found = among.intersection(*map(index.having, dict.fromkeys(keys)))
    if len(keys) == 1 or not found:
        return found
    # The pairs of characters may stand apart.
    column = context.snapshot.facts.values(feature).among(found)
    texts = zip(column.ids.tolist(), column.low.tolist(), strict=True)
    return BitMap(id for id, text in texts if word in text or has_word(words_of(text), word))


def _stated_values(facts: Facts) -> Iterator[s.Compare]:
    """The strings that somebody may have without being told so, as by `Dog SubClassOf sound = "woof"`."""
    vocabulary = facts.vocabulary
    if any(id in vocabulary and vocabulary[id].datatype is Datatype.STRING for id in facts.mentioned):
        for part in (part for statement in facts.terms.values() for part in s.walk(statement)):
            if isinstance(part, s.Compare) and isinstance(part.other, str):
                yield s.Compare(part.feature, "=", part.other)


def _known_to_have(value: s.Compare, context: Context) -> BitMap:
    verdicts = context.members(value)
    if verdicts.undecided:
        raise Undecided(verdicts.reason)
    return verdicts.yes


def _values_with(phrase: str, individual: int, context: Context) -> Grounds:
    """Values that have all the words between them, none of them spare."""
    facts, wanted = context.snapshot.facts, words_of(phrase)
    told = [(feature, text) for feature in text_features(facts) for text in facts.values(feature).ends(individual)]
    values = [s.Compare(s.Name(id=feature), "=", text) for feature, text in told]
    values += [one for one in _stated_values(facts) if one not in values and individual in _known_to_have(one, context)]

    def suffice(some: list[s.Compare]) -> bool:
        words = {word for value in some for word in words_of(str(value.other))}
        return all(has_word(words, word) for word in wanted)

    return Grounds(claims=tuple((individual, value) for value in minimal(values, suffice)))
