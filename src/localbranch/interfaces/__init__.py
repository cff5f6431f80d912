"""`solve` as a solver of SciPy, PuLP, Pyomo, CVXPY and linopy. Each module imports only its own tool."""
