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
      add_item_prob: 0.6
      n_bids: 2000
      n_items: 4000
    table: generated
    test: 2
    train: 3
    validation: 1
  gisp:
    family: gisp
    parameters:
      max_nodes: 600
      min_nodes: 100
    table: generated
    test: 2
    validation: 1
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
      n_nodes: 1000
    table: generated
    test: 2
    train: 3
    validation: 1
  sc:
    distance: asymmetric
    family: sc
    parameters:
      density: 0.01
      n_cols: 2000
      n_rows: 5000
    table: generated
    test: 2
    train: 3
    validation: 1
  training:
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
ecole_python: null
experiments:
  ablation:
    datasets:
    - tuning
    methods:
    - auto
    - trained-sizes
    - untrained-sizes
    - lb-base-sizes
    - no-choice-by-gain
    - sub-milps-on-highs
    - no-lp
    - no-lp-graph
    - no-lb-relax
    - no-graph
    - no-support
    - no-patch
    - no-random
    - no-crossover
    - no-walk
    - no-tree
    - no-presolved
    - no-gradient
    - no-simplex
    - no-highs
    - no-scip
    starts:
    - none
    time_limit: 30
  long: null
  short: null
  validation:
    datasets:
    - sc
    - mis
    - ca
    - gisp
    methods:
    - auto
    - trained-sizes
    - untrained-sizes
    - lb-base-sizes
    - no-choice-by-gain
    - sub-milps-on-highs
    - no-lp
    - no-lp-graph
    - no-lb-relax
    - no-graph
    - no-support
    - no-patch
    - no-random
    - no-crossover
    - no-walk
    - no-tree
    - no-presolved
    - no-gradient
    - no-simplex
    - no-highs
    - no-scip
    split: validation
    starts:
    - none
    time_limit: 30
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
  lb-base-sizes:
    k: classic
    solver: auto
    t: fixed
  no-choice-by-gain:
    auto:
      by_gain: false
    solver: auto
  no-crossover:
    auto:
      neighbourhoods:
      - lp
      - lp-graph
      - lb-relax
      - graph
      - support
      - patch
      - random
    solver: auto
  no-gradient:
    auto:
      helpers:
      - walk
      - tree
      - presolved
      - simplex
      - highs
      - scip
    solver: auto
  no-graph:
    auto:
      neighbourhoods:
      - lp
      - lp-graph
      - lb-relax
      - support
      - patch
      - random
      - crossover
    solver: auto
  no-highs:
    auto:
      helpers:
      - walk
      - tree
      - presolved
      - gradient
      - simplex
      - scip
    solver: auto
  no-lb-relax:
    auto:
      neighbourhoods:
      - lp
      - lp-graph
      - graph
      - support
      - patch
      - random
      - crossover
    solver: auto
  no-lp:
    auto:
      neighbourhoods:
      - lp-graph
      - lb-relax
      - graph
      - support
      - patch
      - random
      - crossover
    solver: auto
  no-lp-graph:
    auto:
      neighbourhoods:
      - lp
      - lb-relax
      - graph
      - support
      - patch
      - random
      - crossover
    solver: auto
  no-patch:
    auto:
      neighbourhoods:
      - lp
      - lp-graph
      - lb-relax
      - graph
      - support
      - random
      - crossover
    solver: auto
  no-presolved:
    auto:
      helpers:
      - walk
      - tree
      - gradient
      - simplex
      - highs
      - scip
    solver: auto
  no-random:
    auto:
      neighbourhoods:
      - lp
      - lp-graph
      - lb-relax
      - graph
      - support
      - patch
      - crossover
    solver: auto
  no-scip:
    auto:
      helpers:
      - walk
      - tree
      - presolved
      - gradient
      - simplex
      - highs
    solver: auto
  no-simplex:
    auto:
      helpers:
      - walk
      - tree
      - presolved
      - gradient
      - highs
      - scip
    solver: auto
  no-support:
    auto:
      neighbourhoods:
      - lp
      - lp-graph
      - lb-relax
      - graph
      - patch
      - random
      - crossover
    solver: auto
  no-tree:
    auto:
      helpers:
      - walk
      - presolved
      - gradient
      - simplex
      - highs
      - scip
    solver: auto
  no-walk:
    auto:
      helpers:
      - tree
      - presolved
      - gradient
      - simplex
      - highs
      - scip
    solver: auto
  sub-milps-on-highs:
    auto:
      sub_solvers:
      - highs
    solver: auto
  trained-sizes:
    k: policy
    solver: auto
    t: policy
  untrained-sizes:
    k: untrained
    solver: auto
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
name: ablation
node_speed: null
paper_scale: false
policies:
  k:
    advantages: critic
    dataset: training
    episodes_per_update: 2
    gain_relative_to: incumbent
    gamma: 0.99
    horizon: 0.1
    learning_rate: 0.1
    seed: 0
    start: none
    threads: 2
    time_limit: 10
    updates: 50
    validate_every: 25
  t:
    advantages: critic
    beta_gain: 1
    beta_penalty: 0
    dataset: training
    episodes_per_update: 2
    gain_relative_to: incumbent
    gamma: 0.99
    horizon: 0.1
    learning_rate: 0.1
    seed: 0
    start: none
    threads: 2
    time_limit: 10
    updates: 30
    validate_every: 15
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
