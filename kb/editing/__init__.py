"""Changes: each is one transaction, checked for consistency before it commits."""
