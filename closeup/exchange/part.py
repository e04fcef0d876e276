"""The statements of a collection, or of a part of it. A part must give no answer that the whole would not."""

from collections.abc import Callable, Iterator

from pyroaring import BitMap

from closeup.exchange.jobs import Export
from contentlayer.ancestry import is_taxonomy
from kb.batching import batches
from kb.facts.sets import union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.vocabulary import Symbol
from kb.store import rows, terms
from kb.store.queries import facts_about
from kb.store.rows import Fact

_BATCH = 2000


def is_relational(symbol: Symbol) -> bool:
    return symbol.kind is s.Kind.RELATION or (symbol.kind is s.Kind.ROLE and s.as_position(symbol.name) is not None)


def terms_about(
    export: Export, individuals: BitMap, reason: str, carried: Callable[[st.Statement], bool] = lambda _: False
) -> list[tuple[str, str]]:
    """Lists the statements about these individuals that a format has not `carried`, each with the reason.

    A statement that is told of many individuals gets one entry.
    """
    facts = export.snapshot.facts
    told = [(facts.terms[term], subjects & individuals) for term, subjects in facts.subjects.items()]
    told = [(statement, some) for statement, some in told if some and not carried(statement)]
    texts = export.snapshot.names.write(terms.about(statement, some.min()) for statement, some in told)
    more = (f" (and likewise for {len(some) - 1:,} more)" if len(some) > 1 else "" for _, some in told)
    return [(text + others, reason) for text, others in zip(texts, more, strict=True)]


class Part:
    """The chosen individuals and all that they link to, with the whole vocabulary."""

    def __init__(self, export: Export) -> None:
        self._export, self._facts = export, export.snapshot.facts
        self.individuals = self._facts.individuals if export.chosen is None else self._reached(export.chosen)
        self._is_whole = self.individuals == self._facts.individuals
        self._stands_alone = self._is_whole or is_taxonomy(self._facts) or self._is_island()

    def statements(self) -> Iterator[list[tuple[Fact, st.Statement]]]:
        """Yields the statements in batches, with the axioms first."""
        facts, connection = self._facts, self._export.snapshot.connection
        for number, batch in enumerate([[0], *batches(self.individuals, _BATCH)]):
            self._export.progress(max(number - 1, 0) * _BATCH, len(self.individuals))
            told = sorted(facts_about(connection, batch))
            pairs = [(fact, terms.to_statement(fact, facts.vocabulary, facts.terms.__getitem__)) for fact in told]
            unsafe = [statement for _, statement in pairs if not self._may_keep(statement)]
            reason = "this closure rests on statements about individuals that are not exported"
            self._export.outcome.skipped += [(text, reason) for text in self._export.snapshot.names.write(unsafe)]
            yield [pair for pair in pairs if self._may_keep(pair[1])]

    def _reached(self, start: BitMap) -> BitMap:
        """Adds whoever a statement or view names, and then follows links, regions and images until none is new."""
        facts = self._facts
        mentioned = {name.id for term in facts.terms.values() for name in s.names_in(term)}
        mentioned |= {name.id for view in self._export.snapshot.saved().values() for name in s.names_in(view)}
        found = new = start | (BitMap(mentioned) & facts.individuals)
        while new:
            around = [edges.image(new) for edges in facts.links.values()]
            around.append(facts.edges(builtins.HAS_REGION).inverse.image(new))
            lent = facts_about(self._export.snapshot.connection, new & facts.values(builtins.IMAGE).borrowed.owners)
            around.append(BitMap(fact.object for fact in lent if fact.kind == rows.LINK))
            new = union(around) - found
            found = found | new
        return found

    def _is_island(self) -> bool:
        """Whether nothing outside can bear on the part: no link leads into it, and no statement has a nominal."""
        outside = self._facts.individuals - self.individuals
        has_nominals = any(isinstance(part, s.OneOf) for term in self._facts.terms.values() for part in s.walk(term))
        links = self._facts.links.values()
        return not has_nominals and not any(edges.image(outside).intersect(self.individuals) for edges in links)

    def _may_keep(self, statement: st.Statement) -> bool:
        """A closure denies whatever is not known. With some knowledge left out, it could deny what is true."""
        if self._is_whole or not isinstance(statement, (*st.CLOSURES, st.Complete)):
            return True
        looks_back = any(isinstance(part, s.Role) and part.inverse for part in s.walk(statement))
        return self._stands_alone and not looks_back and statement.subject.id not in self._facts.vocabulary
