"""Who gets the next turn, and how turns are given."""
