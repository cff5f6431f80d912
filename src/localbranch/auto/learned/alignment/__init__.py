"""Which column of an earlier model each column of a new one stands for."""
