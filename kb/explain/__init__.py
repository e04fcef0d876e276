"""Why an answer is what it is, why a change was refused, and why a class can have no member."""
