# The paper's sizes, counts and limits. Run `localbranch reproduce --preset paper --estimate` first.
name: paper
paper_scale: true
clock: reference
batch_size: 5

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, train: 140, validation: 20, test: 40 }
  mis: { parameters: { n_nodes: 1000 }, train: 140, validation: 20, test: 40 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, train: 140, validation: 20, test: 40 }
  lsc: { parameters: { n_rows: 10000, n_cols: 4000, density: 0.01 }, train: 20, validation: 5, test: 40 }
  lmis: { parameters: { n_nodes: 2000 }, test: 40 }
  lca: { parameters: { n_items: 8000, n_bids: 4000, add_item_prob: 0.6 }, test: 40 }
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, test: 35 }

starts: { time_limit: 120 }
search: { node_time_limit: 10 }
actions: { max_t: 20 }
labels: { grid_points: 99, time_limit: 3, smoothing: 5 }
gnn: { learning_rate: 0.0001, epochs: 300, threads: 4 }

policies:
  k:
    <<: &reinforce { updates: 300, validate_every: 10, advantages: standardised, gain_relative_to: takeover }
    time_limit: 60
    episodes_per_update: 10
    threads: 10
    learning_rate: 0.01
  t: { <<: *reinforce, time_limit: 240, episodes_per_update: 5, threads: 5, learning_rate: 0.1 }

experiments:
  short: { time_limit: 60, datasets: [sc, mis, ca, lsc, lmis, lca, gisp, miplib] }
  long: { time_limit: 600, datasets: [gisp, miplib] }

heuristic: { time_limit: 1200, datasets: [miplib], frequencies: [1, 10, 100, 1000], node_time_limit: 2 }
