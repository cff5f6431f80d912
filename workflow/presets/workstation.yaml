# The paper's instance sizes and 60 s runs, on just enough instances to decide each claim.
#
# The analysis was written before the test runs, and each of those is made once:
# - The measure is the primal integral, with the LP and the GNN on the clock. No run is left out or made again for its
#   result. An instance that has no start, or is solved while it is looked for, is left out for all methods, and listed.
# - Each claim gets a verdict from each start, by the rule in docs/outputs.md, with the `report` settings of config.yaml.
# - The headline is lb-srmrl / lb-base in `short`, from `first`. `plain` gives the same ratio without this project's
#   changes to the search.
# - `second` is the start that tests what the paper says of the root.
# - The optional changes and the reading of section 6 come from the `choices` preset. That ran from `first` only, so
#   `validation` has the last word on `actions`: the method with the lowest geometric mean over families and starts
#   gives them, but one listed before it wins if it is within a twentieth.
name: workstation
clock: reference
instance_seed: 1

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, train: 12, validation: 4, test: 10 }
  mis: { parameters: { n_nodes: 1000 }, train: 12, validation: 4, test: 10 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, train: 12, validation: 4, test: 10 }
  sc-varied: # these three are for the mixed GNN, and stay below the larger families' sizes
    family: sc
    distance: asymmetric
    vary: { n_rows: [2000, 7500], n_cols: [1000, 3000], density: [0.005, 0.02] }
    <<: &varied { train: 12, validation: 3 }
  mis-varied: { family: mis, vary: { n_nodes: [600, 1500], affinity: [3, 6] }, <<: *varied }
  ca-varied:
    family: ca
    vary: { n_items: [1500, 6000], n_bids: [1000, 3000], add_item_prob: [0.5, 0.7] }
    <<: *varied
  lsc: { parameters: { n_rows: 10000, n_cols: 4000, density: 0.01 }, train: 4, validation: 2, test: 3 }
  lmis: { parameters: { n_nodes: 2000 }, test: 3 }
  lca: { parameters: { n_items: 8000, n_bids: 4000, add_item_prob: 0.6 }, test: 3 }
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, test: 8 } # a verdict takes six, and the root solves small ones
  miplib: # 21 of the paper's 29; `long` takes the first six
    start_time_limit: 300 # air04 has no solution within 30 s
    instances:
      [a1c1s1, mkc, nsrand-ipx, seymour, swath, tr12-30, air04, air05, cap6000, dano3mip, danoint, fast0507, fiber,
       glass4, harp2, misc07, mod011, p2756, qiu, sp97ar, van]

starts: { time_limit: 30 }
search: { node_time_limit: 10, cuts: false }
actions: { max_t: 20 } # `validation` picks no-approach
gnn: { learning_rate: 0.0001, epochs: 300, patience: 40 }

labels:
  datasets: [sc, mis, ca, sc-varied, mis-varied, ca-varied]
  unseen: [lsc, lmis, lca]
  starts: [first, second, root]
  grid_points: 15
  time_limit: 3
  alpha: 0.3 # docs/models.md says why
  smoothing: 3

policies:
  k: { time_limit: 60, updates: 48, validate_every: 16 }
  t: { time_limit: 120, updates: 15, validate_every: 5 }

methods:
  lb-family-mean: { k0: family-mean } # a control for lb-srm
  lb-untrained: { k: untrained } # for lb-rl
  lb-srmrl-untrained-t: { k0: mixed, k: policy, t: untrained } # and for lb-srmrl-adapt-t
  lb-base-plain: { cuts: true }
  lb-srmrl-plain: { k0: mixed, k: policy, cuts: true, approach: 0 }
  no-approach: { k0: mixed, k: policy, approach: 0, reset_after_k0: true }
  approach: { k0: mixed, k: policy, approach: 0.4, reset_after_k0: true }
  approach-no-reset: { k0: mixed, k: policy, approach: 0.4, reset_after_k0: false }

experiments:
  short:
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [first, second, root]
    methods: [lb-base, lb-mean, lb-family-mean, lb-sr, lb-srm, lb-rl, lb-srmrl, lb-untrained]
  long:
    time_limit: 180
    datasets: [gisp, miplib]
    max_instances: 6
    starts: [first, second]
    methods: [lb-base, lb-srmrl, lb-srmrl-adapt-t, lb-srmrl-untrained-t]
  transfer:
    time_limit: 60
    datasets: [lsc, lmis, lca, gisp, miplib]
    starts: [first, second]
    methods: [lb-base, lb-family-mean, lb-srm, lb-rl, lb-srmrl]
  plain:
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [first]
    methods: [lb-base-plain, lb-srmrl-plain]
  best-known: # the best known objective is that of any run, so these sharpen it
    time_limit: 60
    datasets: [sc, mis, ca, lsc, lmis, lca, gisp]
    starts: [none]
    methods: [auto]
  validation:
    split: validation
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [first, second, root]
    methods: [no-approach, approach, approach-no-reset]

heuristic: { time_limit: 180, datasets: [miplib], node_time_limit: 2, timing: after-lp, presolved: true }
