"""Told tuples as things, by reification. Each has the id of the first term that tells its members, in any relation.

Names and terms take their ids from one counter, so no individual has that id.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from pyroaring import BitMap

from kb.facts.columns import Facts
from kb.facts.edges import Edges
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.relations import TUPLE


def tuple_ids(facts: Facts) -> dict[tuple[int, ...], int]:
    told = ((term, facts.terms[term]) for term in sorted(facts.subjects, reverse=True))
    return {_members(one): term for term, one in told if isinstance(one, st.Tuple)}


def as_facts(statement: st.Statement, ids: Mapping[tuple[int, ...], int]) -> Iterator[st.Statement]:
    if not isinstance(statement, st.Tuple):
        yield statement
        return
    node = s.Name(id=ids[_members(statement)])
    for number, member in enumerate(statement.members, 1):
        yield st.Link(member, s.Name(id=statement.relation.id + number), node)


def with_tuples(facts: Facts) -> Facts:
    ids, pairs = tuple_ids(facts), defaultdict(list)
    for statement in (facts.terms[term] for term in facts.subjects):
        for link in as_facts(statement, ids) if isinstance(statement, st.Tuple) else ():
            assert isinstance(link, st.Link)
            pairs[link.role.id].append((link.subject.id, link.target.id))
    links, nodes = {role: Edges.of(*np.array(some).T) for role, some in pairs.items()}, BitMap(ids.values())
    if not nodes:
        return facts
    return dataclasses.replace(
        facts, individuals=facts.individuals | nodes, members=facts.members | {TUPLE: nodes}, links=facts.links | links
    )


def _members(statement: st.Tuple) -> tuple[int, ...]:
    return tuple(member.id for member in statement.members)
