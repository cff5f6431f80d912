"""What a user may ask beyond a solution: duals, further solutions, and why a model is infeasible."""
