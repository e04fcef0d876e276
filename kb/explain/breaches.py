"""Why a key is broken: the two records, and a minimal set of statements."""

from collections.abc import Iterator, Sequence

import numpy as np
from pyroaring import BitMap

from kb.budget import DEFAULT_SECONDS, Budget
from kb.errors import Contradiction, LanguageError, Undecided
from kb.explain.evidence import Evidence, WholeCollection
from kb.explain.proofs import Prover
from kb.keys.breaches import Breach, first_breach
from kb.keys.columns import UNKNOWN, Column, Columns, ending_in
from kb.keys.rules import having, keys_of, leading_to
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.vocabulary import Vocabulary
from kb.logic.reach import Reach
from kb.logic.restrictions import check_paths, path_text
from kb.reasoner.plain import Plain
from kb.snapshot import Snapshot

Claims = Sequence[tuple[int, s.Expr]]


def broken_key(snapshot: Snapshot, budget: Budget) -> Contradiction | None:
    """The statements must have a model."""
    breach = first_breach(snapshot.reasoner(budget).module, budget) if keys_of(snapshot.schema) else None
    if breach is None:
        return None
    try:
        # The refusal is certain, so its explanation gets time even if the check used all there was.
        statements = _proof(snapshot, breach, budget.renewed(max(budget.left, DEFAULT_SECONDS)))
    except Undecided as reason:
        return Contradiction(
            snapshot.names.write([breach.key]), f"{_remedy(snapshot, breach)} Not all is listed: {reason}."
        )
    return Contradiction(snapshot.names.write(statements), _remedy(snapshot, breach))


def _proof(snapshot: Snapshot, breach: Breach, budget: Budget) -> list[st.Statement]:
    reasoner, key, schema = snapshot.reasoner(budget), breach.key, snapshot.schema
    records = np.array(sorted([breach.one, breach.other]), np.uint32)
    columns = [Columns(reasoner.module, budget).column(path, records) for path in key.all_paths]
    claims = [(breach.one, key.of), (breach.other, key.against)]
    claims += [claim for column in columns for claim in _ends(column, schema.vocabulary)]
    start = BitMap(id for column in columns for stops in column.stops for id in stops.tolist() if id)
    assert reasoner.cbox
    knowledge, evidence = WholeCollection(snapshot, reasoner.cbox), Evidence(snapshot)
    prover = Prover(snapshot.facts, knowledge, lambda plain, _: _shows(plain, key, claims, budget), budget)
    told = [concept for concept, members in reasoner.abox.labels.items() if members.intersect(start)]
    reach = Reach(reasoner.abox.schema, [*told, *(-schema.concept(expression) for _, expression in claims)])
    neighbourhoods = evidence.neighbourhoods(start, reasoner.module.bounds, reach, reasoner.obligations.non_local)
    return prover.prove(evidence, neighbourhoods, start)[0]


def _ends(column: Column, vocabulary: Vocabulary) -> Iterator[tuple[int, s.Expr]]:
    """For both records, the class that says where the path leads: to the point where they meet, if they do."""
    met = [depth for depth, stops in enumerate(column.stops) if stops[0] == stops[1] != 0]
    for place, record in enumerate(column.stops[0].tolist()):
        if not met and column.values is not None and column.rows[place] != UNKNOWN:
            yield record, ending_in(column.path, column.values.select(column.rows[[place]]).as_values()[0])
        else:
            depth = met[0] if met else len(column.stops) - 1
            there = s.OneOf((s.Name(id=int(column.stops[depth][place])),))
            yield record, leading_to(column.path[:depth], s.And((there, having(column.path[depth:], vocabulary))))


def _shows(plain: Plain, key: st.Key, claims: Claims, budget: Budget) -> bool:
    if key not in plain.schema.axioms:
        return False
    try:
        check_paths(key, plain.schema)
    except LanguageError:
        return False
    denials = [(id, -plain.schema.concept(expression)) for id, expression in claims]
    tableau = plain.tableau([concept for _, concept in denials], budget)
    return all(tableau.decide(denial) is False for denial in denials)


def _remedy(snapshot: Snapshot, breach: Breach) -> str:
    schema, key = snapshot.schema, breach.key
    names = snapshot.names.of([breach.one, breach.other])
    both = " and ".join(quote(names[id]) for id in sorted(names))
    paths = ", ".join(path_text(path, schema) for path in key.paths)
    but = f"differ on {path_text(key.determines, schema)}" if key.determines else "are different things"
    return f"The records {both} agree on {paths}, but {but}. To go on, correct one of them, or do without the key."
