"""Edits that need more than the content layer: statements as text, tagging by what is known, and conflicts."""

import warnings

from closeup.core.describing import describe_regions
from closeup.core.questions import known_to_depict
from contentlayer import crowds, lookup, things
from contentlayer.corrections import conflicts
from contentlayer.messages import and_more
from kb.base import KnowledgeBase
from kb.editing import telling
from kb.editing.change import Change
from kb.editing.repeats import Text
from kb.errors import Error, LanguageError
from kb.language import statements as st
from kb.language.parse_statements import parse_statements
from kb.language.printer import write

_LONGEST_SUMMARY = 120
_SAME_AS = "SameAs"


def tell(kb: KnowledgeBase, statements: str, spare_crowds: bool, timeout: float | None) -> None:
    told = Text(statements)
    with kb.change(_summary("Tell", told.parsed, told.count), timeout=timeout) as change:
        _refuse_same_as(change, told.parsed)
        told.tell(change)
        lookup.refuse_hiding(change)
        warning = crowds.closed_by_telling(change)
        if warning and spare_crowds:
            raise Error(warning)
    if warning:
        # The warning is about the line that called `Collection.tell`.
        warnings.warn(warning, stacklevel=3)


def retract(kb: KnowledgeBase, statements: str, timeout: float | None) -> None:
    parsed = parse_statements(statements)
    with kb.change(_summary("Retract", parsed, len(parsed)), timeout=timeout) as change:
        telling.retract(change, parsed)


def take_back(parsed: list[st.Statement], change: Change) -> None:
    """Retracts statements to make way for the rest of a change. A thing that has lost its last class goes whole."""
    telling.retract(change, parsed)
    unclassified = {one.subject.id for one in change.retracted if isinstance(one, st.Instance)}
    things.remove_if_classless(change, unclassified)


def tag_all(kb: KnowledgeBase, documents: list[str], class_name: str) -> int:
    with kb.change("") as change:
        chosen = lookup.documents(change, documents)
        tag = lookup.class_or_named(change, class_name)
        with kb.snapshot() as snapshot:
            showing = known_to_depict(snapshot, tag)
        return things.tag_lacking(change, chosen, tag, showing)


def settle_conflicts(kb: KnowledgeBase, ids: list[str], take_theirs: bool) -> None:
    count = "a conflict" if len(ids) == 1 else f"{len(ids):,} conflicts"
    with kb.change(f"Settle {count} in favour of {'the source' if take_theirs else 'the collection'}") as change:
        conflicts.settle(change, ids, take_theirs)
    describe_regions(kb, change.touched)


def _refuse_same_as(change: Change, parsed: list[st.Statement]) -> None:
    """OWL's word would become an ordinary role here, and the two would go on counting as two."""
    if change.vocabulary.ignoring_case(_SAME_AS):
        return
    if any(isinstance(one, st.Declaration) and one.name.text == _SAME_AS for one in parsed):
        return
    for one in parsed:
        if isinstance(one, st.Link) and one.role.text == _SAME_AS:
            reason = "different names are different things; `merge` makes two individuals one"
            raise LanguageError(f"{reason}. For a role of this name, tell `Role: {_SAME_AS}` too", *one.role.at)


def _summary(verb: str, parsed: list[st.Statement], count: int) -> str:
    first = write(parsed[0]) if parsed else ""
    if len(first) > _LONGEST_SUMMARY:
        first = first[:_LONGEST_SUMMARY] + "…"
    return f"{verb} {first}{and_more(count, 1)}"
