"""What was learned, ready for use with NumPy alone: features, the GNN, the policies and their files."""
