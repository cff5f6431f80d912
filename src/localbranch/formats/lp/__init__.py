"""The CPLEX LP format, in the dialects of the common solvers and modelling tools."""
