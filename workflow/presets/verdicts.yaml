# The paper's search as written, with cuts, and our best variant, on as many instances as each claim needs.
#
# The analysis was written before any of this was trained, and each test run is made once:
# - The measure is the primal integral, with the LP and the GNN on the clock. No run is left out or made again for its
#   result. An instance that has no start, or is solved while it is looked for, is left out for all methods, and listed.
# - Each claim gets a verdict from each start, by the rule in docs/outputs.md, with the `report` settings of config.yaml.
#   The headline is lb-srmrl / lb-base in `short`. `second` is the start that tests what the paper says of the root.
# - The models that are trained here are the paper's: its features, its loss, its alpha and its actions. The policies
#   get a thirtieth of its episodes or less, so they learn with a critic (docs/fidelity.md).
# - lb-best is the method that the preset `best` chooses on validation instances. It was chosen, and its weights were
#   shipped, before any test run. It has no cuts, so it meets lb-base both with and without them.
#   It has no policy for t, since ours gained nothing on validation instances.
# - The counts follow the column `needed` of the `workstation` preset's verdicts, from `first`: 49 for GISP, 70 for
#   MIPLIB, 18 for adapting t, and under 30 for the others. Three claims would need over 300. They keep that preset's
#   counts: "mixed is as good" and MIPLIB from `second`, and SCIP's heuristic. `root` is left out, as SCIP 10 leaves
#   little to gain there.
name: verdicts
clock: reference
instance_seed: 3

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, train: 16, validation: 4, test: 10 }
  mis: { parameters: { n_nodes: 1000 }, train: 16, validation: 4, test: 10 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, train: 16, validation: 4, test: 10 }
  lsc: { parameters: { n_rows: 10000, n_cols: 4000, density: 0.01 }, train: 4, validation: 2, test: 4 }
  lmis: { parameters: { n_nodes: 2000 }, test: 4 }
  lca: { parameters: { n_items: 8000, n_bids: 4000, add_item_prob: 0.6 }, test: 4 }
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, test: 49 }
  miplib: # 21 of the paper's 29, and then 48 drawn at random from MIPLIB 2017's benchmark set; `long` takes the first nine
    start_time_limit: 180 # air04's first solution takes about 100 s
    instances:
      [a1c1s1, mkc, nsrand-ipx, seymour, swath, tr12-30, dano3mip, sp97ar, van, air04, air05, cap6000,
       danoint, fast0507, fiber, glass4, harp2, misc07, mod011, p2756, qiu,
       30n20b8, chromaticindex512-7, cryptanalysiskb128n5obj16, dano3_5, eilA101-2, ex9, gen-ip054, gmu-35-50,
       graphdraw-domain, ic97_potential, icir97_tension, irp, leo2, mzzv11, n3div36, neos-1122047,
       neos-2978193-inde, neos-2987310-joes, neos-3004026-krka, neos-3024952-loue, neos-3046615-murg,
       neos-3083819-nubu, neos-3555904-turama, neos-3754480-nidda, neos-4338804-snowy, neos-4532248-waihi,
       neos-4738912-atrato, neos-5195221-niemur, neos-827175, neos-933966, neos-960392, neos17, neos5,
       netdiversion, ns1208400, ns1952667, peg-solitaire-a3, physiciansched6-2, pk1, proteindesign122trx11p8,
       qap10, radiationm40-10-02, rail01, sing44, sp98ar, supportcase33, supportcase40, wachplan]
  miplib-paper: # the same 21, for SCIP's heuristic
    family: miplib
    instances:
      [a1c1s1, mkc, nsrand-ipx, seymour, swath, tr12-30, dano3mip, sp97ar, van, air04, air05, cap6000,
       danoint, fast0507, fiber, glass4, harp2, misc07, mod011, p2756, qiu]

starts: { time_limit: 30 }
search: { node_time_limit: 10, cuts: true }
actions: { max_t: 20 }
labels: { datasets: [sc, mis, ca], starts: [first, second], grid_points: 15, time_limit: 3, smoothing: 3 }
gnn: { learning_rate: 0.0001, epochs: 300, patience: 40 }

policies:
  k: { time_limit: 60, updates: 48, validate_every: 16 }
  t: { time_limit: 120, updates: 15, validate_every: 5 }

methods:
  lb-family-mean: { k0: family-mean } # a control for lb-srm
  lb-untrained: { k: untrained } # for lb-rl
  lb-srmrl-untrained-t: { k0: mixed, k: policy, t: untrained } # and for lb-srmrl-adapt-t
  lb-base-no-cuts: { cuts: false }
  lb-rounded-no-cuts: { cuts: false, round_lp: true } # lb-best without its GNN

experiments: # the best known objective is that of any run, so `auto` sharpens it
  short:
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [first]
    methods:
      [lb-base, lb-mean, lb-sr, lb-srm, lb-rl, lb-srmrl, lb-untrained, lb-best, lb-base-no-cuts, lb-rounded,
       lb-rounded-no-cuts, scip, auto]
  short-second:
    time_limit: 60
    datasets: [sc, mis, ca]
    starts: [second]
    methods: [lb-base, lb-mean, lb-sr, lb-srm, lb-rl, lb-srmrl, lb-untrained]
  larger:
    time_limit: 60
    datasets: [lsc, lmis, lca]
    starts: [first, second]
    methods: [lb-base, lb-family-mean, lb-srm, lb-srmrl, lb-best, auto]
  transfer:
    time_limit: 60
    datasets: [gisp, miplib]
    starts: [first]
    methods: [lb-base, lb-srmrl, lb-best, lb-base-no-cuts, lb-rounded-no-cuts]
  transfer-second:
    time_limit: 60
    datasets: [gisp, miplib]
    max_instances: 21
    starts: [second]
    methods: [lb-base, lb-srmrl]
  long:
    time_limit: 180
    datasets: [gisp, miplib]
    max_instances: 9
    starts: [first]
    methods: [lb-srmrl, lb-srmrl-adapt-t, lb-srmrl-untrained-t]
  long-second:
    time_limit: 180
    datasets: [gisp, miplib]
    max_instances: 6
    starts: [second]
    methods: [lb-srmrl, lb-srmrl-adapt-t]
  best-known: { time_limit: 30, datasets: [gisp], starts: [none], methods: [auto] }

heuristic:
  { time_limit: 180, datasets: [miplib-paper], frequencies: [], node_time_limit: 2, timing: after-lp, presolved: true }
