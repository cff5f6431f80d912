actions:
  k_step: 0.5
  max_t: 0.8
  min_k: 10
  min_t: 0.1
  reset_after_k0: true
  t_step: 2
auto:
  by_gain: true
  first_k: 100
  helpers:
  - walk
  - tree
  - presolved
  - gradient
  - simplex
  - highs
  - dive
  - relaxation
  - scip
  min_t: 0.15
  neighbourhoods:
  - lp
  - lp-graph
  - lb-relax
  - graph
  - support
  - patch
  - random
  shift: true
  sideways: 0.3
  sub_solvers:
  - highs
  - scip
  t_share: 0.05
batch_size: 1
clock: wall
datasets:
  bounds:
    folder: series/bounds
    table: series
  ca:
    family: ca
    parameters:
      add_item_prob: 0.6
      n_bids: 2000
      n_items: 4000
    table: generated
    test: 4
    train: 10
    validation: 3
  gisp:
    family: gisp
    parameters:
      max_nodes: 600
      min_nodes: 100
    table: generated
    test: 4
    train: 10
    validation: 3
  lca:
    family: ca
    parameters:
      add_item_prob: 0.7
      n_bids: 1000
      n_items: 1200
    table: large
    test: 1
  lmis:
    family: mis
    parameters:
      n_nodes: 1000
    table: large
    test: 1
  lsc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.02
      n_cols: 1000
      n_rows: 2000
    table: large
    test: 1
    train: 2
    validation: 1
  matrix-a:
    folder: series/matrix-a
    table: series
  matrix-b:
    folder: series/matrix-b
    table: series
  miplib:
    family: miplib
    table: new
  mis:
    family: mis
    parameters:
      n_nodes: 500
    table: basic
    test: 2
    train: 3
    validation: 1
  objective:
    folder: series/objective
    table: series
  rhs-a:
    folder: series/rhs-a
    table: series
  rhs-b:
    folder: series/rhs-b
    table: series
  rhs-objective:
    folder: series/rhs-objective
    table: series
  sc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.03
      n_cols: 500
      n_rows: 1000
    table: basic
    test: 2
    train: 3
    validation: 1
ecole_python: null
experiments:
  best-known: null
  long: null
  series: null
  short: null
  untrained:
    datasets:
    - bounds
    - matrix-a
    - matrix-b
    - objective
    - rhs-a
    - rhs-b
    - rhs-objective
    methods:
    - auto
    - highs
    split: validation
    starts:
    - none
    time_limit: 15
generator: builtin
gnn:
  batch_size: 1
  epochs: 25
  gpus: 0
  learning_rate: 0.001
  patience: 300
  seed: 0
  threads: 1
  width: 64
heuristic:
  datasets: []
  frequencies:
  - 100
  method: lb-srmrl
  node_time_limit: 0.4
  seeds:
  - 0
  time_limit: 4
instance_seed: 0
labels:
  alpha: 0.5
  datasets:
  - sc
  - mis
  - ca
  grid_points: 7
  smoothing: 1
  starts:
  - first
  - root
  time_limit: 0.3
learning:
  datasets: []
  predictors:
  - frequency
  - linear
  - perceptron
  - gnn
  seed: 0
  time_limit: 15
methods:
  lp-guided:
    guide: lp
    solver: auto
  old-solution:
    guide: old-solution
    solver: auto
  trained:
    guide: prediction
    solver: auto
miplib:
  cache: cache/miplib
  folder: null
  missing: stop
  retries: 3
  timeout: 60
  urls:
  - https://miplib.zib.de/WebData/instances
  - https://miplib2010.zib.de/miplib2003/download
models: shipped
name: untrained
node_speed: null
paper_scale: false
policies:
  k:
    advantages: critic
    dataset: sc
    episodes_per_update: 2
    gain_relative_to: incumbent
    gamma: 0.99
    horizon: 0.1
    learning_rate: 0.1
    seed: 0
    start: first
    threads: 2
    time_limit: 2
    updates: 10
    validate_every: 5
  t:
    advantages: critic
    beta_gain: 1
    beta_penalty: 1
    dataset: lsc
    episodes_per_update: 2
    gain_relative_to: incumbent
    gamma: 0.99
    horizon: 0.1
    learning_rate: 0.1
    seed: 0
    start: first
    threads: 2
    time_limit: 3
    updates: 4
    validate_every: 2
report:
  bootstrap_samples: 2000
  clock: charged
  confidence: 0.95
  dpi: 110
  figure_formats:
  - png
  shift: 100
  starved_below: 0.9
search:
  failures_to_diversify: 2
  grow: 1.5
  k_asymmetric: 10
  k_symmetric: 20
  lp_share: 0.25
  max_right_branches: 200
  node_time_limit: 0.4
  shrink: 0.5
starts:
  time_limit: 1
