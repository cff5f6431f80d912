actions:
  k_step: 0.5
  max_t: 20
  min_k: 10
  min_t: 0.1
  reset_after_k0: true
  t_step: 2
auto:
  by_gain: true
  first_k: 100
  helpers:
  - gradient
  - jump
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
datasets:
  ca:
    family: ca
    parameters:
      add_item_prob: 0.6
      n_bids: 2000
      n_items: 4000
    table: basic
    test: 5
    train: 12
    validation: 4
  gisp:
    family: gisp
    parameters:
      max_nodes: 600
      min_nodes: 100
    table: new
    test: 3
  lca:
    family: ca
    parameters:
      add_item_prob: 0.6
      n_bids: 4000
      n_items: 8000
    table: large
    test: 2
  lmis:
    family: mis
    parameters:
      n_nodes: 2000
    table: large
    test: 2
  lsc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.01
      n_cols: 4000
      n_rows: 10000
    table: large
    test: 2
    train: 4
    validation: 2
  miplib:
    family: miplib
    instances:
    - a1c1s1
    - mkc
    - nsrand-ipx
    - seymour
    - swath
    - tr12-30
    table: new
  mis:
    family: mis
    parameters:
      n_nodes: 1000
    table: basic
    test: 5
    train: 12
    validation: 4
  sc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.01
      n_cols: 2000
      n_rows: 5000
    table: basic
    test: 5
    train: 12
    validation: 4
ecole_python: null
experiments:
  long:
    datasets:
    - gisp
    - miplib
    methods:
    - lb-base
    - lb-srmrl
    - lb-srmrl-adapt-t
    - lb-srmrl-untrained-t
    starts:
    - first
    time_limit: 180
  repeat:
    datasets:
    - sc
    - mis
    - ca
    methods:
    - lb-base
    - lb-srmrl
    seeds:
    - 1
    starts:
    - first
    time_limit: 60
  short:
    datasets:
    - sc
    - mis
    - ca
    - lsc
    - lmis
    - lca
    - gisp
    - miplib
    methods:
    - lb-base
    - lb-mean
    - lb-sr
    - lb-srm
    - lb-rl
    - lb-srmrl
    - lb-untrained
    seeds:
    - 0
    split: test
    starts:
    - first
    - root
    time_limit: 60
  validation:
    datasets:
    - sc
    - mis
    - ca
    methods:
    - lb-base
    - lb-srmrl-reset
    - lb-srmrl-direct
    split: validation
    starts:
    - first
    time_limit: 60
generator: builtin
gnn:
  batch_size: 1
  epochs: 300
  gpus: 0
  learning_rate: 0.0001
  patience: 40
  seed: 0
  threads: 1
  width: 64
heuristic:
  datasets:
  - miplib
  frequencies:
  - 100
  method: lb-srmrl
  node_time_limit: 2
  seeds:
  - 0
  time_limit: 180
instance_seed: 0
labels:
  alpha: 0.3
  datasets:
  - sc
  - mis
  - ca
  grid_points: 15
  smoothing: 3
  starts:
  - first
  - root
  time_limit: 3
methods:
  lb-srmrl-direct:
    k: policy
    k0: mixed
    reset_after_k0: false
  lb-srmrl-reset:
    k: policy
    k0: mixed
    reset_after_k0: true
  lb-srmrl-untrained-t:
    k: policy
    k0: mixed
    t: untrained
  lb-untrained:
    k: untrained
miplib:
  cache: cache/miplib
  folder: null
  missing: stop
  retries: 3
  timeout: 60
  urls:
  - https://miplib.zib.de/WebData/instances
  - https://miplib2010.zib.de/miplib2003/download
models: null
name: workstation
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
    time_limit: 60
    updates: 48
    validate_every: 16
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
    time_limit: 120
    updates: 15
    validate_every: 5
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
  node_time_limit: 10
  shrink: 0.5
starts:
  time_limit: 30
