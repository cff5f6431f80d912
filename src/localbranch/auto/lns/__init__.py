"""Large neighbourhood search: the subsolvers that fix variables and solve the sub-MILP that is left."""
