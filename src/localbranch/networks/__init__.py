"""Graph features, the GNN and the policies in NumPy, and their weight files."""
