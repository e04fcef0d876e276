"""Statements and queries as English sentences, for people who do not read the language."""

from closeup.present.speaking import Speaker, is_short
from closeup.store import documents
from contentlayer import naming
from kb.language import syntax as s
from kb.language.parse_expressions import parse_query
from kb.language.parse_statements import parse_statements
from kb.language.vocabulary import Vocabulary
from kb.snapshot import Snapshot
from kb.store.database import Connection
from kb.store.names import read_vocabulary


def in_words(connection: Connection, statements: list[str], about: str | None) -> list[str]:
    parsed = list(map(parse_statements, statements))
    mentioned = {name.text for some in parsed for one in some for name in s.names_in(one)}
    owners = {numbered.owner if (numbered := naming.split(name)) else name for name in mentioned}
    pictures = list(documents.named(connection, owners))
    if not about and len(pictures) == 1:
        about = pictures[0]
    speaker = Speaker(read_vocabulary(connection), about or None)
    return [" ".join(map(speaker.sentence, some)) for some in parsed]


def condition_in_words(snapshot: Snapshot, expression: str) -> str:
    resolved = snapshot.query(expression)
    if not is_short(resolved):
        return f"matches {expression.strip()}"
    # Writing it out gives each name its stored spelling, and puts a view's query in its place.
    (written,) = snapshot.names.write([resolved])
    return Speaker(Vocabulary(), None).predicate(parse_query(written))
