"""Keys: checking facts against them, deciding what they imply, and using them in plans.

They are the uniqueness constraints, or path functional dependencies, of the thesis that docs/internals/papers.md
describes. Here they are integrity constraints: the reasoner ignores them, so they change no answer.
"""
