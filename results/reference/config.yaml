actions:
  approach: 0
  k_step: 0.5
  max_t: 20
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
  - highs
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
clock: reference
datasets:
  ca:
    family: ca
    parameters:
      add_item_prob: 0.6
      n_bids: 2000
      n_items: 4000
    table: basic
    test: 10
    train: 12
    validation: 4
  ca-varied:
    family: ca
    train: 12
    validation: 3
    vary:
      add_item_prob:
      - 0.5
      - 0.7
      n_bids:
      - 1000
      - 3000
      n_items:
      - 1500
      - 6000
  gisp:
    family: gisp
    folder: gisp
    parameters:
      max_nodes: 600
      min_nodes: 100
    table: new
    test: 8
  lca:
    family: ca
    parameters:
      add_item_prob: 0.6
      n_bids: 4000
      n_items: 8000
    table: large
    test: 3
  lmis:
    family: mis
    parameters:
      n_nodes: 2000
    table: large
    test: 3
  lsc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.01
      n_cols: 4000
      n_rows: 10000
    table: large
    test: 3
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
    - air04
    - air05
    - cap6000
    - dano3mip
    - danoint
    - fast0507
    - fiber
    - glass4
    - harp2
    - misc07
    - mod011
    - p2756
    - qiu
    - sp97ar
    - van
    start_time_limit: 300
    table: new
  mis:
    family: mis
    parameters:
      n_nodes: 1000
    table: basic
    test: 10
    train: 12
    validation: 4
  mis-varied:
    family: mis
    train: 12
    validation: 3
    vary:
      affinity:
      - 3
      - 6
      n_nodes:
      - 600
      - 1500
  sc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.01
      n_cols: 2000
      n_rows: 5000
    table: basic
    test: 10
    train: 12
    validation: 4
  sc-varied:
    distance: asymmetric
    family: sc
    train: 12
    validation: 3
    vary:
      density:
      - 0.005
      - 0.02
      n_cols:
      - 1000
      - 3000
      n_rows:
      - 2000
      - 7500
ecole_python: null
experiments:
  best-known:
    datasets:
    - sc
    - mis
    - ca
    - lsc
    - lmis
    - lca
    - gisp
    methods:
    - auto
    starts:
    - none
    time_limit: 60
  long:
    datasets:
    - gisp
    - miplib
    max_instances: 6
    methods:
    - lb-base
    - lb-srmrl
    - lb-srmrl-adapt-t
    - lb-srmrl-untrained-t
    starts:
    - first
    - second
    time_limit: 180
  plain:
    datasets:
    - sc
    - mis
    - ca
    methods:
    - lb-base-plain
    - lb-srmrl-plain
    starts:
    - first
    time_limit: 60
  short:
    datasets:
    - sc
    - mis
    - ca
    methods:
    - lb-base
    - lb-mean
    - lb-family-mean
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
    - second
    - root
    time_limit: 60
  transfer:
    datasets:
    - lsc
    - lmis
    - lca
    - gisp
    - miplib
    methods:
    - lb-base
    - lb-family-mean
    - lb-srm
    - lb-rl
    - lb-srmrl
    starts:
    - first
    - second
    time_limit: 60
  validation:
    datasets:
    - sc
    - mis
    - ca
    methods:
    - no-approach
    - approach
    - approach-no-reset
    split: validation
    starts:
    - first
    - second
    - root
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
  presolved: true
  seeds:
  - 0
  split: test
  time_limit: 180
  timing: after-lp
  variants: {}
instance_seed: 1
labels:
  adaptive: false
  alpha: 0.3
  datasets:
  - sc
  - mis
  - ca
  - sc-varied
  - mis-varied
  - ca-varied
  grid_points: 15
  smoothing: 3
  starts:
  - first
  - second
  - root
  time_limit: 3
  unseen:
  - lsc
  - lmis
  - lca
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
  approach:
    approach: 0.4
    k: policy
    k0: mixed
    reset_after_k0: true
  approach-no-reset:
    approach: 0.4
    k: policy
    k0: mixed
    reset_after_k0: false
  lb-base-plain:
    cuts: true
  lb-family-mean:
    k0: family-mean
  lb-srmrl-plain:
    approach: 0
    cuts: true
    k: policy
    k0: mixed
  lb-srmrl-untrained-t:
    k: policy
    k0: mixed
    t: untrained
  lb-untrained:
    k: untrained
  no-approach:
    approach: 0
    k: policy
    k0: mixed
    reset_after_k0: true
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
  cuts: false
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
