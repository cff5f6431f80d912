actions:
  approach: 0
  k_step: 0.5
  max_t: 0.8
  min_k: 10
  min_t: 0.1
  ramp: null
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
  - slopes
  - highs
  - scip
  min_t: 0.15
  neighbourhoods:
  - lp
  - lp-graph
  - lb-relax
  - graph
  - patch
  - random
  - crossover
  shift: true
  sideways: 0.3
  sub_solvers:
  - highs
  - scip
  t_share: 0.05
batch_size: 1
clock: wall
datasets:
  ca:
    family: ca
    parameters:
      add_item_prob: 0.7
      n_bids: 500
      n_items: 600
    table: basic
    test: 2
    train: 3
    validation: 1
  fixed-charges:
    folder: planning/fixed-charges
    train: 0
    validation: 0
  gisp:
    family: gisp
    parameters:
      max_nodes: 200
      min_nodes: 150
    table: new
    test: 2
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
  long: null
  short: null
  slopes:
    datasets:
    - fixed-charges
    methods:
    - auto
    - no-slopes
    seeds:
    - 0
    - 1
    starts:
    - none
    time_limit: 10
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
  presolved: false
  seeds:
  - 0
  split: test
  time_limit: 4
  timing: before-node
  variants: {}
instance_seed: 0
labels:
  adaptive: false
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
  unseen: []
learning:
  datasets: []
  predictors:
  - frequency
  - linear
  - perceptron
  - gnn
  seed: 0
  time_limit: 2
methods:
  no-slopes:
    auto:
      helpers:
      - walk
      - tree
      - presolved
      - gradient
      - simplex
      - highs
      - scip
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
name: slopes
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
  cuts: true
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
