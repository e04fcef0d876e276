"""Outside sources, described as views (after Goasdoué and Rousset).

The rewriting says which sources a select needs. Their rows are then supposed as facts, in memory only, and the
usual joins answer it.
"""
