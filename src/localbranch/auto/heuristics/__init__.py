"""Ways to a solution, or to a better one, that need no neighbourhood. One to a file."""
