"""Judgements, where they need more than the content layer."""

from collections import defaultdict

from pyroaring import BitMap

from closeup.core.questions import known_to_depict
from contentlayer import judgements, lookup
from kb.base import KnowledgeBase
from kb.language import syntax as s
from kb.language.words import phrase_key
from kb.snapshot import Snapshot


def listed(snapshot: Snapshot, name: str | None) -> dict[str, dict[str, bool]]:
    """By phrase, and then by name."""
    among = snapshot.facts.individuals if name is None else BitMap([snapshot.names.id(name)])
    found: dict[str, dict[str, bool]] = defaultdict(dict)
    for judgement, subjects in judgements.all_judgements(snapshot.facts):
        for subject in snapshot.names.of(subjects & among).values():
            found[judgement.phrase][subject] = judgement.holds
    return {phrase: dict(sorted(found[phrase].items())) for phrase in sorted(found)}


def make_class(kb: KnowledgeBase, phrase: str, class_name: str) -> None:
    with kb.change("") as change:
        class_id = lookup.made(change, class_name)
        with kb.snapshot() as snapshot:
            showing = known_to_depict(snapshot, class_id)
            parts = (part for view in snapshot.saved().values() for part in s.walk(view))
            viewed = {phrase_key(part.text) for part in parts if isinstance(part, s.About)}
        judgements.make_class(change, phrase, class_id, showing, keep=phrase_key(phrase) in viewed)
