"""From a resolved query to its yes, no and undecided. `stages` lists the steps, in order."""
