"""Labels, the GNN and REINFORCE. The only package that imports torch, and its `labels` and `episodes` do not."""
