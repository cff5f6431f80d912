"""The paper's local branching: the distance, the step, the rules for k and t, and the loop."""
