actions:
  approach: 0
  k_step: 0.5
  max_t: 80
  min_k: 10
  min_t: 0.625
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
clock: reference
datasets:
  ca:
    family: ca
    parameters:
      add_item_prob: 0.6
      n_bids: 2000
      n_items: 4000
    table: basic
    test: 0
    train: 4
    validation: 3
  ca-varied:
    family: ca
    train: 30
    validation: 5
    vary:
      add_item_prob:
      - 0.5
      - 0.75
      n_bids:
      - 600
      - 3200
      n_items:
      - 1000
      - 6400
  gisp:
    family: gisp
    parameters:
      max_nodes: 600
      min_nodes: 100
    table: new
    test: 0
    train: 15
    validation: 3
  lca:
    family: ca
    parameters:
      add_item_prob: 0.6
      n_bids: 4000
      n_items: 8000
    table: large
    test: 6
    validation: 2
  lmis:
    family: mis
    parameters:
      n_nodes: 2000
    table: large
    test: 6
    validation: 2
  lsc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.01
      n_cols: 4000
      n_rows: 10000
    table: large
    test: 6
    train: 0
    validation: 2
  miplib:
    family: miplib
    table: new
  mis:
    family: mis
    parameters:
      n_nodes: 1000
    table: basic
    test: 0
    train: 4
    validation: 3
  mis-varied:
    family: mis
    train: 30
    validation: 5
    vary:
      affinity:
      - 2
      - 8
      n_nodes:
      - 400
      - 1600
  sc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.01
      n_cols: 2000
      n_rows: 5000
    table: basic
    test: 0
    train: 4
    validation: 3
  sc-varied:
    distance: asymmetric
    family: sc
    train: 30
    validation: 5
    vary:
      density:
      - 0.004
      - 0.03
      n_cols:
      - 500
      - 3200
      n_rows:
      - 1000
      - 8000
  tuning:
    family: miplib
    instances:
    - b1c1s1
    - biella1
    - core2586-950
    - cvs16r128-89
    - lotsize
    - mc11
    - neos-911970
    - reblock115
    - rococoB10-011000
    - timtab1
    - bg512142
    - blp-ic97
    - dc1c
    - railway_8_1_0
    - supportcase18
    train: 10
    validation: 5
  unseen-families:
    family: miplib
    instances:
    - dano3_5
    - eilA101-2
    - graphdraw-domain
    - leo2
    - mzzv11
    - n3div36
    - neos-2978193-inde
    - neos-3046615-murg
    - neos-3754480-nidda
    - neos-4738912-atrato
    - neos-933966
    - neos-960392
    - neos17
    - neos5
    - pk1
    - sp98ar
ecole_python: null
experiments:
  final:
    datasets:
    - sc
    - mis
    - ca
    - lsc
    - lmis
    - lca
    - gisp
    - tuning
    methods:
    - lb-base
    - lb-rounded
    - lb-rounded-short
    - lb-rounded-wide-short
    - lb-mean-rounded-short
    - lb-mixed-rounded
    - lb-mixed-rounded-short
    - lb-curve-rounded-short
    split: validation
    starts:
    - first
    time_limit: 60
  long: null
  short: null
  time-limits:
    datasets:
    - gisp
    - tuning
    methods:
    - lb-curve
    - lb-fixed-t-2
    - lb-fixed-t-30
    - lb-untrained-t
    - lb-curve-adapt-t
    split: validation
    starts:
    - first
    time_limit: 120
  validation:
    datasets:
    - sc
    - mis
    - ca
    - gisp
    - tuning
    methods:
    - lb-base
    - lb-fixed-k-50
    - lb-fixed-k-150
    - lb-rounded
    - lb-mixed
    - lb-untrained-k
    - lb-curve
    - lb-curve-afresh
    - lb-curve-rounded
    split: validation
    starts:
    - first
    time_limit: 60
generator: builtin
gnn:
  batch_size: 1
  epochs: 100
  gpus: 0
  learning_rate: 0.001
  patience: 20
  seed: 0
  threads: 1
  variants:
    curve:
      features: scale
      loss: curve
      network: curve
      seeds:
      - 0
      - 1
      - 2
  width: 32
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
instance_seed: 2
labels:
  adaptive: true
  alpha: 0.3
  datasets:
  - sc-varied
  - mis-varied
  - ca-varied
  - gisp
  - tuning
  grid_points: 10
  smoothing: 1
  starts:
  - first
  - second
  time_limit: 3
  unseen:
  - lsc
  - lmis
  - lca
  - unseen-families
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
  lb-curve:
    k: broad
    k0: curve
  lb-curve-adapt-t:
    k: broad
    k0: curve
    t: broad
  lb-curve-afresh:
    afresh: true
    k: broad
    k0: curve
  lb-curve-rounded:
    afresh: true
    k: broad
    k0: curve
    round_lp: true
  lb-curve-rounded-short:
    afresh: true
    k: broad
    k0: curve
    node_time_limit: 2
    round_lp: true
  lb-fixed-k-150:
    k_asymmetric: 30
    k_symmetric: 150
  lb-fixed-k-50:
    k_asymmetric: 30
    k_symmetric: 50
  lb-fixed-t-2:
    k: broad
    k0: curve
    node_time_limit: 2
  lb-fixed-t-30:
    k: broad
    k0: curve
    node_time_limit: 30
  lb-mean-rounded-short:
    afresh: true
    k0: mean
    node_time_limit: 2
    round_lp: true
  lb-mixed:
    k: broad
    k0: mixed
  lb-mixed-rounded:
    afresh: true
    k0: mixed
    round_lp: true
  lb-mixed-rounded-short:
    afresh: true
    k0: mixed
    node_time_limit: 2
    round_lp: true
  lb-rounded-short:
    node_time_limit: 2
    round_lp: true
  lb-rounded-wide-short:
    k_asymmetric: 30
    k_symmetric: 150
    node_time_limit: 2
    round_lp: true
  lb-untrained-k:
    k: untrained
    k0: curve
  lb-untrained-t:
    k: broad
    k0: curve
    t: untrained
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
name: best
node_speed: null
paper_scale: false
policies:
  k:
    advantages: critic
    dataset:
    - sc
    - mis
    - ca
    - gisp
    - tuning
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
    validate_every: 24
    variants:
      broad:
        seeds:
        - 0
        - 1
        - 2
  t:
    advantages: critic
    beta_gain: 1
    beta_penalty: 0
    dataset:
    - gisp
    - tuning
    episodes_per_update: 2
    gain_relative_to: incumbent
    gamma: 0.99
    horizon: 0.1
    learning_rate: 0.1
    seed: 0
    start: first
    threads: 2
    time_limit: 120
    updates: 20
    validate_every: 10
    variants:
      broad:
        k: broad
        seeds:
        - 0
        - 1
        - 2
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
