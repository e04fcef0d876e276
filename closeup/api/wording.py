"""Statements and queries as English sentences, for people who do not read the language."""

import re
from collections.abc import Iterable

import sqlalchemy as sa

from closeup.api.core import Core, text
from closeup.present.speaking import Speaker, is_short
from kb.language import syntax as s
from kb.language.parse_expressions import parse_query
from kb.language.parse_statements import parse_statements
from kb.language.vocabulary import Vocabulary
from kb.store import bulk, tables
from kb.store.names import read_vocabulary


class Wording(Core):
    def in_words(self, statements: Iterable[str], *, about: str | None = None) -> list[str]:
        """One sentence for each statement. "This picture" is `about`, or else the only picture they speak of."""
        parsed = [parse_statements(text(statement, "a statement")) for statement in statements]
        named = {re.sub(r"#[0-9]+$", "", name.text) for some in parsed for one in some for name in s.names_in(one)}
        query = sa.select(tables.names.c.name).join(tables.documents, tables.documents.c.id == tables.names.c.id)
        with self._database.reading() as connection:
            pictures = [name for (name,) in bulk.among(connection, query, tables.names.c.name, named)]
            speaker = Speaker(read_vocabulary(connection), about or (pictures[0] if len(pictures) == 1 else None))
        return [" ".join(map(speaker.sentence, some)) for some in parsed]

    def condition_in_words(self, expression: str) -> str:
        """What a query says of an individual, such as "shows a Dog and shows no Person". It checks the query too."""
        with self._kb.reading() as reading:
            resolved = reading.query(text(expression, "a query"))
            if not is_short(resolved):
                return f"matches {expression.strip()}"
            (written,) = reading.names.write([resolved])
        return Speaker(Vocabulary(), None).predicate(parse_query(written))
