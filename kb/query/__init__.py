"""From a resolved query to its yes, no and undecided."""
