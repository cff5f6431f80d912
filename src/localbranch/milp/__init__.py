"""A problem, a solution, their files, the feasibility check, and the two solvers."""
