"""Pages, counts and sentences for an interface to show."""
