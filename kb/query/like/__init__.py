"""`like`: the Θ-join of Hacid and Rigotti, as a computed class."""
