"""Reads a search in plain words as a query, by rule and without a model.

`tokens` splits the text, `scanning` recognises names, dates and the other pieces, `phrases` joins a noun with what
describes it, and `grammar` applies and, or, no and only. All English words are in `english.toml`.
"""
