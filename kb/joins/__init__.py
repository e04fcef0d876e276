"""Certain answers to unions of conjunctive queries, and containment between them.

Joins over what is entailed give rows that are sure. Joins over one model give all that could be. The tableau
decides the rows in between. docs/joins.md says where that is complete.
"""
