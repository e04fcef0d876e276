"""The SQL of the `closeup` package, as named functions that return named fields."""
