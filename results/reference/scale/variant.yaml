# On top of ../config.yaml. docs/models.md has the command, and regression.parquet the predictions.
gnn:
  variants:
    curve: { features: scale, network: curve, loss: curve, width: 32, learning_rate: 0.001, epochs: 40, patience: 15, seeds: [0] }
