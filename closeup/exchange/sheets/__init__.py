"""The one reader of tables, which imports and sources share. It knows nothing of what the cells will become.

`records` splits text into rows, `layout` finds the table among them, and `headings` holds the guesses that it makes
on the way. `cells`, `numbers`, `dates` and `conventions` read what stands in a cell.
"""
