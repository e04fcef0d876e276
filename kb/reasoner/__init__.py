"""Reasoning over whole sets of individuals, with the tableau only for what sets cannot settle.

The TBox is `kb.logic.schema`, the ABox is `abox`, and the CBox, which holds the closures, is `cbox`.

Once a revision, `reasoner` saturates the ABox (`saturation`), works out what the closures stand for (`known`,
`cbox`), and notes what is left to choose (`obligations`). A question then goes through `bounds` and `models`, and
`gap` settles the rest: it extracts a module (`modules`), picks one individual of each type (`abstraction`) and hands
those to the tableau (`problems`).

`plain` is the reference that all of this is tested against. docs/internals/reasoner.md gives the whole argument.
"""
