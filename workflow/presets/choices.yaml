# What the optional changes from the paper are worth (docs/fidelity.md), with the shipped models and no test instance.
#
# The rules for choosing were written before the runs:
# - The search takes the variant of lb-srmrl with the lowest ratio to lb-base on sc, mis and ca. One with fewer changes
#   wins if it is within a twentieth of that.
# - `search.cuts: false` holds for lb-base too, so it is out if lb-base is worse for it by a twentieth in either table.
# - Section 6 takes the reading with the lowest ratio to SCIP alone.
# One more was written before the runs of approach-no-cuts in `real`, but after all others:
# - If all-three is within a twentieth of the best on sc, mis and ca, it wins if it is a twentieth better in `real`.
name: choices
clock: reference
models: shipped
unlike_training: [cuts] # what they are worth is one of the questions

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, validation: 3 }
  mis: { parameters: { n_nodes: 1000 }, validation: 3 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, validation: 3 }
  tuning: # none is among the paper's 29
    family: miplib
    validation: 15
    instances:
      [b1c1s1, bg512142, biella1, blp-ic97, core2586-950, cvs16r128-89, dc1c, lotsize, mc11, neos-911970,
       railway_8_1_0, reblock115, rococoB10-011000, supportcase18, timtab1]

starts: { time_limit: 30 }
search: { node_time_limit: 10, cuts: true }

methods:
  base-no-cuts: { cuts: false }
  no-cuts: { k0: mixed, k: policy, cuts: false }
  approach: { k0: mixed, k: policy, approach: 0.4 }
  approach-no-cuts: { k0: mixed, k: policy, approach: 0.4, cuts: false }
  approach-ramp: { k0: mixed, k: policy, approach: 0.4, ramp: 1 }
  all-three: { k0: mixed, k: policy, approach: 0.4, cuts: false, ramp: 1 }

experiments:
  short: null
  long: null
  generated:
    split: validation
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [first]
    methods: [lb-base, base-no-cuts, lb-srmrl, no-cuts, approach, approach-no-cuts, approach-ramp, all-three]
  real:
    split: validation
    time_limit: 60
    datasets: [tuning]
    starts: [first]
    methods: [lb-base, base-no-cuts, lb-srmrl, approach-no-cuts, all-three]

heuristic:
  split: validation
  time_limit: 60
  datasets: [tuning]
  frequencies: []
  node_time_limit: 2
  variants:
    after-lp: { timing: after-lp }
    after-node: { timing: after-node }
    presolved: { presolved: true }
    after-lp-presolved: { timing: after-lp, presolved: true }
    after-node-presolved: { timing: after-node, presolved: true }
