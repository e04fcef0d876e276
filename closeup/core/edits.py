"""Edits that need more than the content layer: statements as text, and tagging by what is known."""

from closeup.core.questions import known_to_depict
from contentlayer import lookup, things
from contentlayer.messages import and_more
from kb.base import KnowledgeBase
from kb.editing import telling
from kb.editing.repeats import Text
from kb.language.parse_statements import parse_statements
from kb.language.printer import write
from kb.language.statements import Statement

_LONGEST_SUMMARY = 120


def tell(kb: KnowledgeBase, statements: str, timeout: float | None) -> None:
    told = Text(statements)
    with kb.change(_summary("Tell", told.parsed, told.count), timeout=timeout) as change:
        told.tell(change)
        lookup.refuse_hiding(change)


def retract(kb: KnowledgeBase, statements: str, timeout: float | None) -> None:
    parsed = parse_statements(statements)
    with kb.change(_summary("Retract", parsed, len(parsed)), timeout=timeout) as change:
        telling.retract(change, parsed)


def tag_all(kb: KnowledgeBase, documents: list[str], class_name: str) -> int:
    with kb.change("") as change:
        chosen = lookup.documents(change, documents)
        tag = lookup.class_or_named(change, class_name)
        with kb.snapshot() as snapshot:
            showing = known_to_depict(snapshot, tag)
        return things.tag_lacking(change, chosen, tag, showing)


def _summary(verb: str, parsed: list[Statement], count: int) -> str:
    first = write(parsed[0]) if parsed else ""
    if len(first) > _LONGEST_SUMMARY:
        first = first[:_LONGEST_SUMMARY] + "…"
    return f"{verb} {first}{and_more(count, 1)}"
