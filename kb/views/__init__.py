"""Cached answers, named or automatic, and their use for other queries through containment."""
