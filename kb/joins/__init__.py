"""Certain answers to unions of conjunctive queries, and containment between them.

The query language is that of Calvanese, De Giacomo and Lenzerini. They reduce both problems to one formula of dynamic
logic, which proves them decidable but is of no use at our size. Here joins over what is entailed give the rows that
are sure, joins over the minimal model give all that could be, and the tableau decides the rows in between.
docs/reference/joins.md says where that is complete.
"""
