"""`solve` as a solver of SciPy, PuLP, Pyomo and CVXPY. Each module imports only its own tool."""
