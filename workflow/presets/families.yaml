# What `localbranch train` gains where each day's model has a new size and new data, and which part gains it.
# `python benchmarks/families.py families` writes the models. The last three of each test split are twice as large.
name: families
models: shipped

datasets:
  routing: { folder: families/routing, table: families }
  rostering: { folder: families/rostering, table: families }
  lot-sizing: { folder: families/lot-sizing, table: families }
  unit-commitment: { folder: families/unit-commitment, table: families }
  facility-location: { folder: families/facility-location, table: families }
  job-shop: { folder: families/job-shop, table: families }

learning: { time_limit: 15, predictors: [frequency, linear, perceptron, trees, gnn] }

methods:
  trained: { solver: auto, guide: prediction }
  priorities: { solver: auto, guide: priorities }
  lp-guided: { solver: auto, guide: lp }

experiments:
  short: null
  long: null
  families:
    time_limit: 15
    datasets: [routing, rostering, lot-sizing, unit-commitment, facility-location, job-shop]
    starts: [none]
    methods: [trained, auto, highs, priorities, lp-guided]

heuristic: { datasets: [] }
