# `auto` against HiGHS, SCIP and Balans: from no start, on one core each, in 30 s. Balans is the extra `peers`.
name: peers
models: shipped

datasets:
  sc: { parameters: { n_rows: 5000, n_cols: 2000, density: 0.01 }, table: generated, test: 2 }
  mis: { parameters: { n_nodes: 1000 }, table: generated, test: 2 }
  ca: { parameters: { n_items: 4000, n_bids: 2000, add_item_prob: 0.6 }, table: generated, test: 2 }
  gisp: { parameters: { min_nodes: 100, max_nodes: 600 }, table: generated, test: 2 }
  tuning: # what `auto` was tuned on, beside generated validation instances
    family: miplib
    table: miplib
    instances:
      [b1c1s1, bg512142, biella1, blp-ic97, core2586-950, cvs16r128-89, dc1c, lotsize, mc11, neos-911970,
       railway_8_1_0, reblock115, rococoB10-011000, supportcase18, timtab1]
  miplib: # of the paper's; never tuned on
    table: miplib
    instances:
      [a1c1s1, air04, air05, cap6000, dano3mip, danoint, fast0507, fiber, glass4, harp2, misc07, mkc, mod011,
       nsrand-ipx, p2756, qiu, seymour, sp97ar, swath, tr12-30, van]

search: { node_time_limit: 10 }

methods:
  auto-2: { solver: auto, threads: 2 }
  highs-2: { solver: highs, threads: 2 }

experiments:
  short: null
  long: null
  peers:
    time_limit: 30
    datasets: [tuning, miplib, sc, mis, ca, gisp]
    starts: [none]
    methods: [auto, lb-srmrl, highs, scip, balans]
  threads: { time_limit: 30, datasets: [tuning], starts: [none], methods: [auto-2, highs-2] }

heuristic: { datasets: [] }
