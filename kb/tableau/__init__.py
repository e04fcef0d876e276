"""Decides whether a few individuals, a schema and some closures have a model.

A SAT solver makes the propositional choices, as in CEGAR-tableaux. Each of its models is checked for the
unnamed things and the feature values that it calls for, and each failure comes back as a learned clause.
docs/reasoner.md gives the argument for why this is exact.
"""
