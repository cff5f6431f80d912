"""Labels, the GNN and REINFORCE. Only `network`, `regression` and `reinforce` import torch."""
