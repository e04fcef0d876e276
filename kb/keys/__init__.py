"""Keys: checking facts against them, deciding what they imply, and using them in plans.

Keys are integrity constraints. The reasoner passes over them, so they change no answer.
"""
