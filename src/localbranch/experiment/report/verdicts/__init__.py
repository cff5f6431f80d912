"""The verdict on each of the paper's claims, and on any other comparison."""
