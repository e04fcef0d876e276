"""Where a key's path is known to lead, for many records at once."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.sets import Ids, ids_of, is_in, set_of
from kb.facts.values import Values
from kb.keys.rules import having, leading_to
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.values import DAY, Datatype, Value
from kb.logic.concepts import Related
from kb.logic.constants import around, constants
from kb.logic.roles import is_feature, signed
from kb.reasoner.known import Known, forced_value
from kb.reasoner.modules import Module

Codes = NDArray[np.int64]
UNKNOWN = -1
# Most changes leave most columns alone, so their values are numbered only once.
_CODES: WeakKeyDictionary[Values, Codes] = WeakKeyDictionary()


class Column(NamedTuple):
    """Each array has one item for each record."""

    path: st.KeyPath
    stops: list[Ids]
    """After each role, the individual that is reached, or 0."""
    values: Values | None
    rows: NDArray[np.intp]
    """The place in `values` of what the path ends in, or UNKNOWN."""

    def codes(self) -> Codes:
        """Equal for records that end in the same individual or value."""
        if self.values is None:
            return np.where(self.stops[-1] > 0, self.stops[-1].astype(np.int64), UNKNOWN)
        return np.append(_numbered(self.values), UNKNOWN)[self.rows]

    def spans(self) -> tuple[Codes, Codes]:
        """Two records surely differ if these intervals lie apart."""
        if self.values is None or self.values.datatype is not Datatype.DATE:
            return self.codes(), self.codes()
        return np.append(self.values.low, UNKNOWN)[self.rows], np.append(self.values.high, UNKNOWN)[self.rows]


class Columns:
    def __init__(self, module: Module, budget: Budget) -> None:
        self._module = module
        self._schema = module.abox.schema
        self._budget = budget
        self._known = Known(module, budget)

    def members(self, expression: s.Expr, among: BitMap) -> BitMap:
        return self._known.members(self._schema.concept(expression), among) if among else among

    def column(self, path: st.KeyPath, records: Ids) -> Column:
        valued = bool(path) and is_feature(path[-1].name.id, self._schema.vocabulary)
        stops = [records]
        for length in range(1, len(path) + 1 - valued):
            stops.append(self._step(path[:length], records, stops[-1]))
        if not valued:
            return Column(path, stops, None, np.empty(0, np.intp))
        return Column(path, stops, *self._values(path, records, stops[-1]))

    def agreement(self, column: Column) -> Codes:
        """Records that reach the same individual agree on the rest of the path, even if only its existence is known."""
        codes, records = column.codes(), column.stops[0]
        last = np.zeros(len(records), np.int64)
        for depth, stops in enumerate(column.stops[1:], 1):
            last = np.where(stops > 0, stops.astype(np.int64) + (depth << 32), last)
        untold = set_of(records[(codes == UNKNOWN) & (last > 0)])
        return np.where(is_in(records, self.members(having(column.path, self._schema.vocabulary), untold)), last, codes)

    def _step(self, roles: st.KeyPath, records: Ids, sources: Ids) -> Ids:
        role, targets = signed(roles[-1]), np.zeros(len(records), np.uint32)
        places, found = self._module.abox.links[role].then(np.arange(len(records), dtype=np.uint32), sources)
        targets[places] = found
        if not targets.all() and (may_be_linked := self._known.may_be_linked(role)):
            linked = self.members(leading_to(roles, s.THING), set_of(records[targets == 0]))
            for target, some in self._forced_links(roles, linked, list(may_be_linked)):
                targets[records.searchsorted(ids_of(some))] = target
        return targets

    def _forced_links(self, roles: st.KeyPath, records: BitMap, targets: list[int]) -> Iterator[tuple[int, BitMap]]:
        """By halving the targets: whoever has a choice between the halves drops out."""
        records = self.members(leading_to(roles, s.OneOf(tuple(s.Name(id=id) for id in targets))), records)
        if records and len(targets) == 1:
            yield targets[0], records
        elif records:
            yield from self._forced_links(roles, records, targets[: len(targets) // 2])
            yield from self._forced_links(roles, records, targets[len(targets) // 2 :])

    def _values(self, path: st.KeyPath, records: Ids, owners: Ids) -> tuple[Values, NDArray[np.intp]]:
        values = self._module.abox.values(path[-1].name.id)
        rows = _rows(values, owners)
        forced = dict(self._forced_values(path, records[rows == UNKNOWN], owners[rows == UNKNOWN]))
        if forced:
            # Their owners may be unnamed, so they are filed under ids that nobody has.
            stand_ins = np.arange(len(forced), dtype=np.uint32) + np.uint32(self._module.abox.everybody.max() + 1)
            values = Values.joined([values, Values.of(values.datatype, stand_ins.tolist(), list(forced.values()))])
            rows[records.searchsorted(list(forced))] = _rows(values, stand_ins)
        return values, rows

    def _forced_values(self, path: st.KeyPath, records: Ids, owners: Ids) -> Iterator[tuple[int, Value | int]]:
        """The values that are not told, but follow."""
        feature = path[-1].name
        forms = [self._schema.concepts[concept] for concept in self._module.reach.concepts] if len(records) else []
        candidates = around(constants(feature.id, forms), 1)
        related = any(isinstance(form, Related) and feature.id in form.features for form in forms)
        if not (candidates or related):
            return
        pending = self.members(having(path, self._schema.vocabulary), set_of(records))
        if related or len(pending) < len(candidates):
            named = is_in(records, pending) & (owners > 0)
            yield from self._one_by_one(feature.id, records[named], owners[named])
            pending = pending - set_of(records[named])
        for value in candidates:
            found = self.members(ending_in(path, value), pending)
            yield from ((record, value) for record in found)
            pending = pending - found

    def _one_by_one(self, feature: int, records: Ids, owners: Ids) -> Iterator[tuple[int, Value | int]]:
        module = self._module
        found = {
            id: forced_value(module.obligations, module.bounds, id, feature, self._budget) for id in set_of(owners)
        }
        pairs = zip(records.tolist(), owners.tolist(), strict=True)
        return ((record, value) for record, owner in pairs if (value := found[owner]) is not None)


def ending_in(path: st.KeyPath, value: Value | int) -> s.Expr:
    """The class of those whose path ends in this value of a feature. For `image`, it is an individual's id."""
    other = value if isinstance(value, Value) else s.Name(id=value)
    return leading_to(path[:-1], s.Compare(path[-1].name, "=", other))


def _rows(values: Values, owners: Ids) -> NDArray[np.intp]:
    return np.where(is_in(owners, values.owners), values.ids.searchsorted(owners), UNKNOWN)


def _numbered(values: Values) -> Codes:
    if values not in _CODES:
        plain = values.low
        if values.datatype is Datatype.DATE:
            # A day differs from its own first moment. Two dates in one span need not agree, so each gets its own code.
            is_span = values.high - values.low >= DAY
            plain = np.where(is_span, -1 - np.arange(len(plain)), values.low * 2 + (values.high > values.low))
        numbers: dict[object, int] = {}
        coded = (numbers.setdefault(value, len(numbers)) for value in plain.tolist())
        _CODES[values] = np.fromiter(coded, np.int64, len(plain))
    return _CODES[values]
