# The default experiment: every stage of the paper, on small instances and with short limits, in under ten
# minutes on two cores. A preset or your own --configfile holds only what differs from this file.
# All times are in seconds. Relative paths start at the working directory. See docs/config.md.

name: quick # results go to results/<name>/
paper_scale: false # true puts the paper's integrals beside ours; false says that this is not the paper's scale
clock: wall # or reference: CPU time scaled by the processor's speed, which compares across machines (docs/cluster.md)
node_speed: null # reference seconds in a second of the slowest node; null: --estimate measures here, a cluster takes 0.5
instance_seed: 0 # another value gives fresh instances in every split
batch_size: 1 # generated instances per job; raise it to submit fewer, longer jobs
generator: builtin # or ecole, for Ecole's own generators of sc, mis and ca
ecole_python: null # a Python that has Ecole; null takes python3 if that has it, and else installs it with conda
models: null # null trains them; "shipped" or another experiment's results folder skips training
# unlike_training: [cuts] would allow these keys of `search` and `actions` to differ from those weights' training

# A dataset is built only if something below names it.
datasets:
  sc:
    family: sc # sc, mis, ca, gisp, miplib, or module:function; `folder: DIR` reads your own files instead
    parameters: { n_rows: 1000, n_cols: 500, density: 0.03 } # the generator's
    # vary: { n_rows: [500, 2000] } would draw this parameter for each instance
    distance: asymmetric # or symmetric, the default
    table: basic # datasets with the same value share a table
    # start_time_limit: 5 would replace starts.time_limit for this dataset
    train: 3 # instances in each split
    validation: 1
    test: 2
  mis: { family: mis, parameters: { n_nodes: 500 }, table: basic, train: 3, validation: 1, test: 2 }
  ca:
    family: ca
    parameters: { n_items: 600, n_bids: 500, add_item_prob: 0.7 }
    table: basic
    train: 3
    validation: 1
    test: 2
  lsc:
    family: sc
    parameters: { n_rows: 2000, n_cols: 1000, density: 0.02 }
    distance: asymmetric
    table: large
    train: 2 # for the t policy
    validation: 1
    test: 1
  lmis: { family: mis, parameters: { n_nodes: 1000 }, table: large, test: 1 }
  lca: { family: ca, parameters: { n_items: 1200, n_bids: 1000, add_item_prob: 0.7 }, table: large, test: 1 }
  gisp: { family: gisp, parameters: { min_nodes: 150, max_nodes: 200 }, table: new, test: 2 }
  miplib: { family: miplib, table: new } # the paper's 29; `instances: [...]` picks others

miplib:
  urls: # base addresses, tried in order with NAME.mps.gz appended
    - https://miplib.zib.de/WebData/instances
    - https://miplib2010.zib.de/miplib2003/download
  cache: cache/miplib # downloads are kept here, for all experiments
  folder: null # take the files from this folder, and download nothing
  missing: stop # or skip: go on without an instance that cannot be had, and list it in the report
  timeout: 60 # for one attempt
  retries: 3 # further attempts after a time-out, a server error or a cut-off reply

starts:
  time_limit: 1 # cap on finding a start; `root` is the best solution by then

search:
  k_symmetric: 20 # the default k under the symmetric distance
  k_asymmetric: 10 # and under the asymmetric one
  node_time_limit: 0.4 # the default t: the limit of one sub-MILP
  grow: 1.5 # lb-base's factor on k after a proof of infeasibility, and to diversify
  shrink: 0.5 # its factor after a time-out without gain
  failures_to_diversify: 2 # iterations in a row without gain before a strong diversification
  max_right_branches: 200 # the most recent ones are kept
  lp_share: 0.25 # share of the time that the LP relaxation may take
  cuts: null # in every method's sub-MILPs and the probes: true, false, or null for as `models` were trained, else true

actions: # what the policies' actions do
  k_step: 0.5 # k becomes k (1 + k_step) or k (1 - k_step)
  t_step: 2 # t is multiplied or divided by this
  min_k: 10 # a policy's k is at least this
  min_t: 0.1 # a policy's t is at least this
  max_t: 0.8 # and at most this
  reset_after_k0: true # the default k, with no failures counted, follows a predicted k0; false: the rule for k acts on k0
  approach: 0 # while steps are solved after a predicted k0, k is this share of the rest of k'; 0 is off
  ramp: null # under a policy for k, a step after the first gets at most this plus the time that has passed

labels:
  datasets: [sc, mis, ca] # what the GNNs train on
  unseen: [] # more datasets to score them on; only their test instances are labelled
  starts: [first, root] # any of first, root and second
  grid_points: 7 # values of phi from 0.01 to 0.99
  adaptive: false # true places all but four of them where the probes so far differ most
  time_limit: 0.3 # of one probe
  alpha: 0.5 # weight of time against objective in a probe's cost
  smoothing: 1 # points in the centred mean over costs; odd, and 1 for none

gnn:
  width: 64 # of every hidden layer
  learning_rate: 0.001 # of Adam
  epochs: 25 # at most; the best validation epoch is kept
  patience: 300 # stop after this many epochs without a better validation loss
  batch_size: 1 # graphs per gradient step
  seed: 0 # of the first weights and the order of examples
  threads: 1 # of a training job
  gpus: 0 # to ask of a cluster; a GPU that is visible is used in any case
  # features, network and loss are each `paper`, or your own module:attribute (docs/extending.md)
  # ours are `features: scale`, `network: curve` and `loss: curve` (docs/fidelity.md)
  # parameters: { network: { depth: 3 } } would be keywords for one of those
  # variants: # each is trained and scored too, and is a rule for k0; it has these keys, but seeds for seed
  #   wide: { width: 128, seeds: [0, 1, 2], datasets: [sc, mis] } # by default, all of labels.datasets
  #   rate: { sweep: { learning_rate: [0.01, 0.001] } } # gives rate-0.01 and rate-0.001

policies:
  k:
    dataset: sc # or a list; the training and validation instances are used
    start: first # the start of every episode; with none, an episode is a run of `auto`
    time_limit: 2 # of an episode
    updates: 10 # gradient steps
    episodes_per_update: 2 # these run side by side
    validate_every: 5 # updates; the checkpoint with the lowest primal integral is kept
    learning_rate: 0.1 # of Adam
    gain_relative_to: incumbent # or takeover: the objective when the policy takes over, as the authors do
    advantages: critic # or standardised: per episode, as the authors do, which needs more episodes
    gamma: 0.99 # standardised: the discount per iteration
    horizon: 0.1 # critic: the share of an episode over which a reward's weight falls to 1/e
    seed: 0 # of the episodes
    threads: 2 # episodes at a time
    # variants: { long: { updates: 100, seeds: [0, 1, 2] } } # as for the GNN; each is a rule for k
  t: # trained with the k policy frozen; the keys above, and two more
    dataset: lsc
    start: first
    time_limit: 3
    updates: 4
    episodes_per_update: 2
    validate_every: 2
    learning_rate: 0.1
    gain_relative_to: incumbent
    advantages: critic
    gamma: 0.99
    horizon: 0.1
    seed: 0
    threads: 2
    beta_gain: 1 # weight of the reward r_k
    beta_penalty: 1 # weight of the penalty for a time-out without gain
    # variants: { on-long: { k: long, seeds: [0, 1, 2] } } # k names the variant that is frozen

auto: # this project's own method, which docs/auto.md describes
  neighbourhoods: [lp, lp-graph, lb-relax, graph, patch, random, crossover] # or module:function
  helpers: [walk, tree, presolved, gradient, simplex, slopes, highs, scip] # on the whole problem
  sub_solvers: [highs, scip] # what solves the sub-MILPs
  by_gain: true # false shares the time by fixed priorities alone
  shift: true # improve a helper's solution one variable at a time
  sideways: 0.3 # the share of SCIP's sub-MILPs that may move to an equally good solution
  first_k: 100 # the size that each neighbourhood begins with, kept between 1 % and an eighth of the integers
  min_t: 0.15 # the first and the lowest time limit of a sub-MILP
  t_share: 0.05 # the highest is 2 (min_t + t_share * the time that has passed)

learning: # what `localbranch train` does, which docs/train.md describes
  datasets: [] # for the target `learn`; one that a method with a `guide` runs on is learned in any case
  time_limit: 2 # of each solve; it should be that of the solves to come
  predictors: [frequency, linear, perceptron, gnn] # the loss on the latest models chooses among these; `trees` is one more
  seed: 0 # of the solves and the fits

# Your own methods, beside the built-in ones. For example:
#   lb-untrained: { k0: default, k: untrained, t: fixed }
#   lb-wide: { k0: wide, k: long } # variants, from above
#   lb-mine: { k: "mine:Rule", parameters: { k: { factor: 2 } }, files: { k: { weights: mine.npz } } }
#   lb-approach: { k0: mixed, sweep: { approach: [0.2, 0.4] } } # gives lb-approach-0.2 and lb-approach-0.4
#   auto-on-scip: { solver: auto, threads: 2, auto: { sub_solvers: [scip] } }
#   trained: { solver: auto, guide: prediction } # or, as controls, old-solution, lp or priorities
methods: {}

experiments:
  short:
    time_limit: 2 # of a run
    datasets: [sc, mis, ca, lsc, lmis, lca, gisp] # [] turns the experiment off
    starts: [first, root] # any of first, root and second; or [none], where each method finds its own
    methods: [lb-base, lb-mean, lb-sr, lb-srm, lb-rl, lb-srmrl] # lb-sr runs only on labels.datasets
    split: test # or validation, to make choices without looking at the test instances
    seeds: [0] # one run for each, seeding SCIP and the policies
    # max_instances: 6 would take only the first six of each dataset, rounded up to whole batches
  long:
    time_limit: 4
    datasets: [gisp]
    starts: [first, root]
    methods: [lb-base, lb-srmrl, lb-srmrl-adapt-t]

heuristic: # the paper's section 6: SCIP alone, with LB once, and with LB every f nodes
  time_limit: 4 # of a run
  datasets: [gisp] # [] turns the experiment off
  frequencies: [100] # the values of f
  method: lb-srmrl # what SCIP calls
  node_time_limit: 0.4 # of one sub-MILP
  timing: before-node # when SCIP calls it; or after-lp, the node's first, or after-node
  presolved: false # true searches the model as SCIP has presolved it
  variants: {} # more to compare, such as late: { timing: after-node, frequency: 10 }
  split: test # or validation
  seeds: [0] # one run for each

report:
  clock: charged # or uncharged, which leaves out the time of the LP and the GNN, as the authors do
  shift: 100 # of every geometric mean and ratio, but those from no start, which use 1
  bootstrap_samples: 2000 # for the confidence intervals
  confidence: 0.95 # their level
  starved_below: 0.9 # warn of runs whose CPU time is less than this share of their wall time
  dpi: 110 # of the figures
  figure_formats: [png] # any of png, svg and pdf
