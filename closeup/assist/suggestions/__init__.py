"""Tags that models propose. None of them is a fact until a person accepts it."""
