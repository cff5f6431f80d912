"""A problem, a solution, their files and the feasibility check. Nothing here searches."""
