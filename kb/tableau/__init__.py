"""Decides whether a few individuals, a TBox and some closures have a model.

The calculus is the tableau for SHOIQ of Horrocks and Sattler, and the search is that of CEGAR-tableaux (Goré and
Kikkert): a SAT solver makes the propositional choices, each of its models is checked for the unnamed things and the
feature values that it calls for, and each failure comes back as a learned clause.

Start at `tableau`, which is the front, and `search`, which is the loop. docs/internals/reasoner.md gives the argument.
"""
