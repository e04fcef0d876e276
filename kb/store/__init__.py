"""The SQL database that is the truth about a collection, and its change log."""
