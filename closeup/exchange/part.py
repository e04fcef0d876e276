"""The statements of a collection, or of a part of it. A part must give no answer that the whole would not."""

from collections.abc import Callable, Iterator

from pyroaring import BitMap

from closeup.exchange.jobs import Export
from contentlayer.ancestry import ancestry, is_taxonomy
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
        facts, self._outside = self._facts, self._facts.individuals - self.individuals
        self._is_taxonomy = is_taxonomy(facts)
        self._linked_from_outside = (
            union(edges.image(self._outside) for edges in facts.links.values()) & self.individuals
        )
        self._exposed = self._touched_from_outside()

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

    def _touched_from_outside(self) -> BitMap:
        """Those of the part on whom what is left out could bear, by way of links or of a nominal."""
        if any(isinstance(part, s.OneOf) for term in self._facts.terms.values() for part in s.walk(term)):
            return self.individuals
        found = new = self._linked_from_outside
        while new:
            around = (side.image(new) for edges in self._facts.links.values() for side in (edges, edges.inverse))
            new = (union(around) & self.individuals) - found
            found = found | new
        return found

    def _may_keep(self, statement: st.Statement) -> bool:
        """A closure denies whatever is not known. With some knowledge left out, it could deny what is true."""
        if self._is_whole or not isinstance(statement, (*st.CLOSURES, st.Complete)):
            return True
        subject = statement.subject.id
        if subject in self._facts.vocabulary:
            return self._is_taxonomy and self._holds_all_of(subject)
        if subject not in self._exposed:
            return True
        # Where the schema is only a hierarchy, an individual's own statements are all that bears on it.
        inverse = [part for part in s.walk(statement) if isinstance(part, s.Role) and part.inverse]
        if not (self._is_taxonomy and inverse):
            return self._is_taxonomy
        is_plain = isinstance(statement, st.ClosedOn) and all(isinstance(one, s.Class) for one in statement.classes)
        return is_plain and subject not in self._linked_from_outside

    def _holds_all_of(self, symbol: int) -> bool:
        """Whether every known member of the class, or every link of the role, is in the part."""
        facts = self._facts
        if facts.vocabulary.kind(symbol) is s.Kind.ROLE:
            return not facts.edges(symbol).image(self._outside)
        if facts.vocabulary.kind(symbol) is not s.Kind.CLASS or symbol in builtins.NAMES:
            return False
        above = ancestry(facts).of
        classes = (one.id for one in facts.vocabulary if one.kind is s.Kind.CLASS)
        return not any(facts.members_of(id).intersect(self._outside) and symbol in above([id]) for id in classes)
