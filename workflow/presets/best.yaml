# Trains our own variant of the GNN and the policies, and compares it with fixed rules on validation instances.
# No method runs on a test instance here. Other experiments read these weights through a method's `models`.
#
# The rules for choosing were written before the runs:
# - The variant for `first` is the method of `validation` with the lowest ratio to lb-base over all its datasets.
#   One that is listed earlier wins if it is within a twentieth. Of its three trainings, the one with the lowest ratio is tested.
# - `final` was added after `validation` and `time-limits` were read. It sets the winner, lb-rounded, against what they
#   suggested: a shorter t, and the paper's GNN after a rounding. It adds the larger sizes, and chooses by the same rule.
# - A policy has learned something only if all three of its training seeds beat the untrained one.
# - The labels of the test instances score the GNN once, and choose nothing.
name: best
clock: reference
instance_seed: 2

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, train: 4, validation: 3, test: 0 }
  mis: { parameters: { n_nodes: 1000 }, train: 4, validation: 3, test: 0 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, train: 4, validation: 3, test: 0 }
  sc-varied: # these three stay below the larger families' sizes
    family: sc
    distance: asymmetric
    vary: { n_rows: [1000, 8000], n_cols: [500, 3200], density: [0.004, 0.03] }
    <<: &varied { train: 30, validation: 5 }
  mis-varied: { family: mis, vary: { n_nodes: [400, 1600], affinity: [2, 8] }, <<: *varied }
  ca-varied:
    family: ca
    vary: { n_items: [1000, 6400], n_bids: [600, 3200], add_item_prob: [0.5, 0.75] }
    <<: *varied
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, train: 15, validation: 3, test: 0 }
  tuning: # none is among the paper's 29
    family: miplib
    train: 10
    validation: 5
    instances:
      [b1c1s1, biella1, core2586-950, cvs16r128-89, lotsize, mc11, neos-911970, reblock115, rococoB10-011000,
       timtab1, bg512142, blp-ic97, dc1c, railway_8_1_0, supportcase18]
  lsc: { parameters: { n_rows: 10000, n_cols: 4000, density: 0.01 }, train: 0, validation: 2, test: 6 }
  lmis: { parameters: { n_nodes: 2000 }, validation: 2, test: 6 }
  lca: { parameters: { n_items: 8000, n_bids: 4000, add_item_prob: 0.6 }, validation: 2, test: 6 }
  unseen-families: # of MIPLIB 2017
    family: miplib
    instances:
      [dano3_5, eilA101-2, graphdraw-domain, leo2, mzzv11, n3div36, neos-2978193-inde, neos-3046615-murg,
       neos-3754480-nidda, neos-4738912-atrato, neos-933966, neos-960392, neos17, neos5, pk1, sp98ar]

starts: { time_limit: 30 }
search: { node_time_limit: 10, cuts: false }
actions: { min_t: 0.625, max_t: 80 } # t can double three times

labels:
  datasets: [sc-varied, mis-varied, ca-varied, gisp, tuning]
  unseen: [lsc, lmis, lca, unseen-families]
  starts: [first, second]
  adaptive: true
  grid_points: 10
  time_limit: 3
  alpha: 0.3
  smoothing: 1 # the loss takes every probe, so it needs no smoothing

gnn:
  width: 32
  learning_rate: 0.001
  epochs: 100
  patience: 20
  variants:
    curve: { features: scale, network: curve, loss: curve, seeds: [0, 1, 2] }

policies: # on GISP and MIPLIB all four outcomes occur
  k:
    dataset: [sc, mis, ca, gisp, tuning]
    time_limit: 60
    updates: 48
    validate_every: 24
    variants: { broad: { seeds: [0, 1, 2] } }
  t:
    dataset: [gisp, tuning]
    time_limit: 120
    updates: 20
    validate_every: 10
    beta_penalty: 0 # a penalty for each time-out would favour a long t, whatever that does to the integral
    variants: { broad: { k: broad, seeds: [0, 1, 2] } }

methods:
  lb-fixed-k: { sweep: { k_symmetric: [50, 150] }, k_asymmetric: 30 }
  lb-fixed-t: { k0: curve, k: broad, sweep: { node_time_limit: [2, 30] } }
  lb-mixed: { k0: mixed, k: broad } # the paper's GNN, on the same labels
  lb-untrained-k: { k0: curve, k: untrained }
  lb-curve: { k0: curve, k: broad }
  lb-curve-afresh: { k0: curve, k: broad, afresh: true }
  lb-curve-rounded: { k0: curve, k: broad, afresh: true, round_lp: true }
  lb-untrained-t: { k0: curve, k: broad, t: untrained }
  lb-curve-adapt-t: { k0: curve, k: broad, t: broad }
  lb-rounded-short: &short { round_lp: true, node_time_limit: 2 }
  lb-rounded-wide-short: { k_symmetric: 150, k_asymmetric: 30, <<: *short }
  lb-mean-rounded-short: { k0: mean, afresh: true, <<: *short }
  lb-mixed-rounded: { k0: mixed, afresh: true, round_lp: true }
  lb-mixed-rounded-short: { k0: mixed, afresh: true, <<: *short }
  lb-curve-rounded-short: { k0: curve, k: broad, afresh: true, <<: *short }

experiments:
  short: null
  long: null
  validation:
    split: validation
    time_limit: 60
    datasets: [sc, mis, ca, gisp, tuning]
    starts: [first]
    methods:
      [lb-base, lb-fixed-k, lb-rounded, lb-mixed, lb-untrained-k, lb-curve, lb-curve-afresh, lb-curve-rounded]
  time-limits:
    split: validation
    time_limit: 120
    datasets: [gisp, tuning]
    starts: [first]
    methods: [lb-curve, lb-fixed-t, lb-untrained-t, lb-curve-adapt-t]
  final:
    split: validation
    time_limit: 60
    datasets: [sc, mis, ca, lsc, lmis, lca, gisp, tuning]
    starts: [first]
    methods:
      [lb-base, lb-rounded, lb-rounded-short, lb-rounded-wide-short, lb-mean-rounded-short, lb-mixed-rounded,
       lb-mixed-rounded-short, lb-curve-rounded-short]

heuristic: { datasets: [] }
