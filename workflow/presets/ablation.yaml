# What each part of `auto` contributes, on the instances that it was tuned on.
name: ablation

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, table: generated, validation: 1 }
  mis: { parameters: { n_nodes: 1000 }, table: generated, validation: 1 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, table: generated, validation: 1 }
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, table: generated, validation: 1 }
  tuning:
    family: miplib
    instances: &tuning
      [b1c1s1, biella1, core2586-950, cvs16r128-89, lotsize, mc11, neos-911970, reblock115, rococoB10-011000,
       timtab1, bg512142, blp-ic97, dc1c, railway_8_1_0, supportcase18]
  training: { family: miplib, instances: *tuning, train: 10, validation: 5 } # the same, which favours the policies

policies: # REINFORCE on runs of `auto` itself
  k: { dataset: training, start: none, time_limit: 10, updates: 50, validate_every: 25 }
  t: { dataset: training, start: none, time_limit: 10, updates: 30, validate_every: 15, beta_penalty: 0 }

methods:
  trained-sizes: { solver: auto, k: policy, t: policy }
  untrained-sizes: { solver: auto, k: untrained, t: untrained }
  lb-base-sizes: { solver: auto, k: classic, t: fixed }
  no-choice-by-gain: { solver: auto, auto: { by_gain: false } }
  no-lp: { solver: auto, auto: { neighbourhoods: [lp-graph, lb-relax, graph, patch, random, crossover] } }
  no-lp-graph: { solver: auto, auto: { neighbourhoods: [lp, lb-relax, graph, patch, random, crossover] } }
  no-lb-relax: { solver: auto, auto: { neighbourhoods: [lp, lp-graph, graph, patch, random, crossover] } }
  no-graph: { solver: auto, auto: { neighbourhoods: [lp, lp-graph, lb-relax, patch, random, crossover] } }
  no-patch: { solver: auto, auto: { neighbourhoods: [lp, lp-graph, lb-relax, graph, random, crossover] } }
  no-random: { solver: auto, auto: { neighbourhoods: [lp, lp-graph, lb-relax, graph, patch, crossover] } }
  no-crossover: { solver: auto, auto: { neighbourhoods: [lp, lp-graph, lb-relax, graph, patch, random] } }
  no-walk: { solver: auto, auto: { helpers: [tree, presolved, gradient, simplex, slopes, highs, scip] } }
  no-tree: { solver: auto, auto: { helpers: [walk, presolved, gradient, simplex, slopes, highs, scip] } }
  no-presolved: { solver: auto, auto: { helpers: [walk, tree, gradient, simplex, slopes, highs, scip] } }
  no-gradient: { solver: auto, auto: { helpers: [walk, tree, presolved, simplex, slopes, highs, scip] } }
  no-simplex: { solver: auto, auto: { helpers: [walk, tree, presolved, gradient, slopes, highs, scip] } }
  no-slopes: { solver: auto, auto: { helpers: [walk, tree, presolved, gradient, simplex, highs, scip] } }
  no-highs: { solver: auto, auto: { helpers: [walk, tree, presolved, gradient, simplex, slopes, scip] } }
  no-scip: { solver: auto, auto: { helpers: [walk, tree, presolved, gradient, simplex, slopes, highs] } }
  sub-milps-on-highs: { solver: auto, auto: { sub_solvers: [highs] } }

experiments:
  short: null
  long: null
  ablation:
    time_limit: 30
    datasets: [tuning]
    starts: [none]
    methods: &variants
      [auto, trained-sizes, untrained-sizes, lb-base-sizes, no-choice-by-gain, sub-milps-on-highs,
       no-lp, no-lp-graph, no-lb-relax, no-graph, no-patch, no-random, no-crossover,
       no-walk, no-tree, no-presolved, no-gradient, no-simplex, no-slopes, no-highs, no-scip]
  validation: { time_limit: 30, split: validation, datasets: [sc, mis, ca, gisp], starts: [none], methods: *variants }

heuristic: { datasets: [] }
