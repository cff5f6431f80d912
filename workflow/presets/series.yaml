# What `localbranch train` gains on recurring models: seven series of the MIP Workshop 2023 competition (Bolusani
# et al., arXiv 2311.14834), and two generated families. docs/benchmarks.md says how to lay out the folder series/.
name: series
models: shipped

datasets:
  bounds: { folder: series/bounds, table: series }
  matrix-a: { folder: series/matrix-a, table: series }
  matrix-b: { folder: series/matrix-b, table: series }
  objective: { folder: series/objective, table: series }
  rhs-a: { folder: series/rhs-a, table: series }
  rhs-b: { folder: series/rhs-b, table: series }
  rhs-objective: { folder: series/rhs-objective, table: series }
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, table: generated, train: 10, validation: 3, test: 4 }
  ca:
    parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }
    table: generated
    train: 10
    validation: 3
    test: 4

learning: { time_limit: 15 }

methods:
  trained: { solver: auto, guide: prediction }
  old-solution: { solver: auto, guide: old-solution }
  lp-guided: { solver: auto, guide: lp }

experiments:
  short: null
  long: null
  series:
    time_limit: 15
    datasets: &all [bounds, matrix-a, matrix-b, objective, rhs-a, rhs-b, rhs-objective, gisp, ca]
    starts: [none]
    methods: [trained, auto, highs, old-solution, lp-guided]
  best-known: { time_limit: 45, datasets: *all, starts: [none], methods: [trained, highs], seeds: [1] }
  untrained:
    time_limit: 15
    split: validation
    datasets: [bounds, matrix-a, matrix-b, objective, rhs-a, rhs-b, rhs-objective]
    starts: [none]
    methods: [auto, highs]

heuristic: { datasets: [] }
