"""Every concept that the tableau could assert of anything, starting from some concepts."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cached_property

from kb.logic.concepts import TOP, AtLeast
from kb.logic.roles import closure
from kb.logic.schema import Schema


class Reach:
    def __init__(
        self, schema: Schema, starts: Iterable[int], standing: Callable[[int], Iterable[int]] = lambda family: ()
    ) -> None:
        """`standing` gives the concepts that named individuals bring to any new link in a family."""
        self._schema = schema
        self._standing = standing
        self.families: set[int] = set()
        self.wanted: dict[int, set[int]] = defaultdict(set)
        """By family, the fillers of `some` and `min`."""
        self.required: dict[int, set[int]] = defaultdict(set)
        """By family, what `only` and `max` ask of neighbours."""
        self.concepts = closure([*starts, schema.universal], self._following)
        self._offers: dict[int, list[int]] = {}

    @cached_property
    def roles(self) -> list[int]:
        return sorted(role for family in self.families for role in self._schema.roles.relatives(family))

    def offers(self, family: int) -> list[int]:
        """What a new neighbour by a role of the family may need this thing to be."""
        if family not in self._offers:
            back = self._schema.roles.family(-family)
            found = {*self.wanted.get(back, ()), *self.required.get(back, ()), *self._domains(family)}
            self._offers[family] = sorted(found - {TOP, -TOP})
        return self._offers[family]

    @cached_property
    def closed_for_unnamed(self) -> list[int]:
        """The closed concepts that an unnamed thing may be asked to be in. Only those tie strangers together."""
        return self.closed_beyond(self.wanted)

    def closed_beyond(self, families: Collection[int]) -> list[int]:
        """The same, where only these of the wanted families can lead from a named thing to an unnamed one."""
        schema = self._schema
        starts = [schema.universal] if families else []
        for family in families:
            starts += [*self.wanted[family], *self.required.get(family, ()), *self._domains(-family)]

        def following(concept: int) -> Iterable[int]:
            form = schema.concepts[concept]
            wants = concept > 0 and isinstance(form, AtLeast)
            offers = self.offers(schema.roles.family(form.role)) if wants and isinstance(form, AtLeast) else []
            return [*self._nearby(concept), *offers]

        return sorted(filter(schema.is_closed, closure(starts, following)))

    def _domains(self, role: int) -> list[int]:
        return [self._schema.domain(other) for other in self._schema.roles.relatives(role)]

    def _nearby(self, concept: int) -> list[int]:
        return [*self._schema.local(concept), *(head for _, head in self._schema.rules.joint.get(concept, ()))]

    def _following(self, concept: int) -> list[int]:
        schema, found = self._schema, self._nearby(concept)
        form = schema.concepts[concept]
        if isinstance(form, AtLeast):
            fillers = [form.filler] if concept > 0 else [-ban.filler for ban in schema.bans(form)]
            (self.wanted if concept > 0 else self.required)[schema.roles.family(form.role)].update(fillers)
            found += fillers
            for family in {schema.roles.family(form.role), schema.roles.family(-form.role)} - self.families:
                self.families.add(family)
                found += [*self._domains(family), *self._standing(family)]
        return found
