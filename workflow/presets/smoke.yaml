# Every stage, as briefly as it can run. It shows that the workflow works; its numbers mean nothing.
name: smoke
batch_size: 2

datasets:
  sc: { parameters: { n_rows: 400, n_cols: 200, density: 0.05 }, train: 2, validation: 1, test: 2 }
  mis: { parameters: { n_nodes: 300 }, train: 2, validation: 1, test: 1 }
  ca: { parameters: { n_items: 200, n_bids: 300 }, train: 1, validation: 1, test: 1 }
  lsc: { parameters: { n_rows: 600, n_cols: 300, density: 0.04 }, train: 1, validation: 1, test: 1 }
  gisp: { parameters: { min_nodes: 150, max_nodes: 150 }, test: 1 }

starts: { time_limit: 0.3 }
search: { node_time_limit: 0.1 }
actions: { min_t: 0.05, max_t: 0.2 }
labels: { datasets: [sc, mis, ca], starts: [first], grid_points: 3, time_limit: 0.1 }
gnn: { epochs: 2 }

policies:
  k: { time_limit: 0.3, updates: 2, validate_every: 1 }
  t: { time_limit: 0.3, updates: 2, validate_every: 1, advantages: standardised }

experiments:
  short: { time_limit: 0.3, datasets: [sc, mis, ca, lsc, gisp], starts: [first] }
  long: { time_limit: 0.5, starts: [root] }

heuristic: { time_limit: 0.5, frequencies: [10], node_time_limit: 0.1 }
