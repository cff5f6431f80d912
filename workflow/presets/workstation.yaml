# The paper's instance sizes and 60 s runs, with the counts cut to what a workstation does overnight.
name: workstation
clock: reference

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, train: 12, validation: 4, test: 5 }
  mis: { parameters: { n_nodes: 1000 }, train: 12, validation: 4, test: 5 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, train: 12, validation: 4, test: 5 }
  lsc: { parameters: { n_rows: 10000, n_cols: 4000, density: 0.01 }, train: 4, validation: 2, test: 2 }
  lmis: { parameters: { n_nodes: 2000 }, test: 2 }
  lca: { parameters: { n_items: 8000, n_bids: 4000, add_item_prob: 0.6 }, test: 2 }
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, test: 3 }
  miplib: { instances: [a1c1s1, mkc, nsrand-ipx, seymour, swath, tr12-30] }

starts: { time_limit: 30 }
search: { node_time_limit: 10 }
actions: { max_t: 20 }
labels: { grid_points: 15, time_limit: 3, alpha: 0.3, smoothing: 3 } # docs/models.md says why
gnn: { learning_rate: 0.0001, epochs: 300, patience: 40 }

policies:
  k: { time_limit: 60, updates: 48, validate_every: 16 }
  t: { time_limit: 120, updates: 15, validate_every: 5 }

methods:
  lb-untrained: { k: untrained } # the control for lb-rl
  lb-srmrl-untrained-t: { k0: mixed, k: policy, t: untrained } # and for lb-srmrl-adapt-t
  lb-srmrl-reset: { k0: mixed, k: policy, reset_after_k0: true }
  lb-srmrl-direct: { k0: mixed, k: policy, reset_after_k0: false }

experiments:
  short:
    time_limit: 60
    datasets: [sc, mis, ca, lsc, lmis, lca, gisp, miplib]
    methods: [lb-base, lb-mean, lb-sr, lb-srm, lb-rl, lb-srmrl, lb-untrained]
  long:
    time_limit: 180
    datasets: [gisp, miplib]
    starts: [first]
    methods: [lb-base, lb-srmrl, lb-srmrl-adapt-t, lb-srmrl-untrained-t]
  repeat: # the headline pair again, to show how far its ratio moves
    seeds: [1]
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [first]
    methods: [lb-base, lb-srmrl]
  validation: # what actions.reset_after_k0 was chosen by
    split: validation
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [first]
    methods: [lb-base, lb-srmrl-reset, lb-srmrl-direct]

heuristic: { time_limit: 180, datasets: [miplib], node_time_limit: 2 }
