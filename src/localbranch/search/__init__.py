"""Local branching: the distance, the step, the rules that pick k and t, and the ways to run them."""
