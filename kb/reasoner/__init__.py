"""Reasoning over whole sets of individuals, with the tableau only for what sets cannot settle.

saturation -> bounds -> flow -> groups -> fragments -> tableau. `plain` is the reference that all of it is
tested against, and docs/reasoner.md gives the argument for each step.
"""
