"""When a solver's proof or bound counts, and how to get one that does."""
