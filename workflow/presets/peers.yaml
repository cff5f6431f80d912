# `auto` against other solvers: from no start, on one core each, mostly in 30 s. It needs the extra `peers`.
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
  miplib: # of the paper's
    table: miplib
    instances:
      [a1c1s1, air04, air05, cap6000, dano3mip, danoint, fast0507, fiber, glass4, harp2, misc07, mkc, mod011,
       nsrand-ipx, p2756, qiu, seymour, sp97ar, swath, tr12-30, van]
  # 48 of MIPLIB 2017's benchmark set, drawn at random. numpy's default_rng(0).choice then set a third aside.
  miplib2017: # `auto` was tuned on these
    family: miplib
    table: miplib2017
    instances:
      [dano3_5, eilA101-2, ex9, gen-ip054, graphdraw-domain, icir97_tension, leo2, mzzv11, n3div36, neos-1122047,
       neos-2978193-inde, neos-3004026-krka, neos-3024952-loue, neos-3046615-murg, neos-3754480-nidda,
       neos-4338804-snowy, neos-4532248-waihi, neos-4738912-atrato, neos-933966, neos-960392, neos17, neos5,
       netdiversion, peg-solitaire-a3, physiciansched6-2, pk1, proteindesign122trx11p8, radiationm40-10-02, rail01,
       sing44, sp98ar, wachplan]
  held-out: # for one run, once all tuning is done
    family: miplib
    table: miplib2017
    instances:
      [30n20b8, chromaticindex512-7, cryptanalysiskb128n5obj16, gmu-35-50, ic97_potential, irp, neos-2987310-joes,
       neos-3083819-nubu, neos-3555904-turama, neos-5195221-niemur, neos-827175, ns1208400, ns1952667, qap10,
       supportcase33, supportcase40]
  eight: # of miplib2017, by default_rng(0).choice
    family: miplib
    table: miplib2017
    instances: [dano3_5, eilA101-2, ex9, mzzv11, n3div36, neos-3046615-murg, neos-4532248-waihi, neos5]

search: { node_time_limit: 10 } # for lb-srmrl

methods:
  auto-2: { solver: auto, threads: 2 }
  highs-2: { solver: highs, threads: 2 }
  cp-sat-2: { solver: cp-sat, threads: 2 }

experiments:
  short: null
  long: null
  peers:
    time_limit: 30
    datasets: [tuning, miplib, sc, mis, ca, gisp]
    starts: [none]
    methods: [auto, lb-srmrl, highs, scip, balans]
  mipfeas:
    time_limit: 30
    datasets: [miplib2017, held-out]
    starts: [none]
    methods: [auto, highs, scip, cp-sat, local-mip]
    seeds: [0, 1]
  minutes: { time_limit: 300, datasets: [eight], starts: [none], methods: [auto, highs] }
  threads: # SCIP and Local-MIP have no use for a second one
    time_limit: 30
    datasets: [miplib2017, held-out]
    starts: [none]
    methods: [auto-2, highs-2, cp-sat-2, scip, local-mip]
    seeds: [0, 1]

heuristic: { datasets: [] }
