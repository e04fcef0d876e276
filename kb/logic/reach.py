"""Every concept that the tableau could assert of anything, starting from some concepts.

This is the closure of a concept under sub-concepts and the TBox's rules that completeness proofs use, kept to the
signs that can come up. An atom that is not in reach is false in every model that the tableau finds.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from kb.algorithms import reachable
from kb.caching import lazy_property
from kb.logic.concepts import TOP, AtLeast
from kb.logic.schema import Schema


class Reach:
    def __init__(
        self, schema: Schema, starts: Iterable[int], standing: Callable[[int], Iterable[int]] = lambda family: ()
    ) -> None:
        """`standing` gives the concepts that named individuals bring to any new link in a family."""
        self._schema = schema
        self._standing = standing
        self.families: set[int] = set()
        self.some_fillers: dict[int, set[int]] = defaultdict(set)
        """By family, the fillers of `some` and `min`."""
        self.only_fillers: dict[int, set[int]] = defaultdict(set)
        """By family, what `only` and `max` ask of neighbours."""
        self.concepts = reachable([*starts, schema.universal], self._following)
        self._offers: dict[int, list[int]] = {}

    @lazy_property
    def roles(self) -> list[int]:
        return sorted(role for family in self.families for role in self._schema.roles.relatives(family))

    def offers(self, family: int) -> list[int]:
        """What a new neighbour by a role of the family may need this thing to be.

        A thing decides these before it calls for the neighbour, so nothing ever has to be passed back to it.
        """
        if family not in self._offers:
            back = self._schema.roles.family(-family)
            found = {*self.some_fillers.get(back, ()), *self.only_fillers.get(back, ()), *self._domains(family)}
            self._offers[family] = sorted(found - {TOP, -TOP})
        return self._offers[family]

    @lazy_property
    def closed_for_unnamed(self) -> list[int]:
        """The closed concepts that an unnamed thing may be asked to be in.

        Only those make unlinked individuals depend on each other.
        """
        return self.closed_beyond(self.some_fillers)

    def closed_beyond(self, families: Collection[int]) -> list[int]:
        """The same, where only these of the families with a `some` can lead from a named thing to an unnamed one."""
        schema = self._schema
        starts = [schema.universal] if families else []
        for family in families:
            starts += [*self.some_fillers[family], *self.only_fillers.get(family, ()), *self._domains(-family)]

        def following(concept: int) -> Iterable[int]:
            form = schema.concepts[concept]
            if concept > 0 and isinstance(form, AtLeast):
                return [*self._nearby(concept), *self.offers(schema.roles.family(form.role))]
            return self._nearby(concept)

        return sorted(filter(schema.is_closed, reachable(starts, following)))

    def _domains(self, role: int) -> list[int]:
        return [self._schema.domain(other) for other in self._schema.roles.relatives(role)]

    def _nearby(self, concept: int) -> list[int]:
        return [*self._schema.local(concept), *(head for _, head in self._schema.rules.joint.get(concept, ()))]

    def _following(self, concept: int) -> list[int]:
        schema, found = self._schema, self._nearby(concept)
        form = schema.concepts[concept]
        if isinstance(form, AtLeast):
            fillers = [form.filler] if concept > 0 else [-at_most.filler for at_most in schema.at_mosts(form)]
            (self.some_fillers if concept > 0 else self.only_fillers)[schema.roles.family(form.role)].update(fillers)
            found += fillers
            for family in {schema.roles.family(form.role), schema.roles.family(-form.role)} - self.families:
                self.families.add(family)
                found += [*self._domains(family), *self._standing(family)]
        return found
