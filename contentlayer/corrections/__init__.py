"""A new edition of a source is compared three ways: what it says now, what it said before, and what people did since.

The side that changed wins. Where both did, nothing is changed, and a conflict keeps the source's word until a person
settles it. docs/internals/corrections.md explains the design.
"""
