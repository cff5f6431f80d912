"""The MPS format, free or fixed, with the extensions of the common solvers."""
