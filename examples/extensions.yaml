# In this folder: localbranch reproduce --configfile extensions.yaml
name: extensions
models: shipped

datasets:
  knapsacks: { family: "own_family:knapsacks", parameters: { n_items: 80 }, test: 2 }

methods:
  lb-own:
    k0: own_rules:Halfway
    k: own_rules:Doubling
    t: own_rules:Patient
    parameters: { t: { growth: 1.1 } }
  auto-window: { solver: auto, auto: { neighbourhoods: ["own_neighbourhood:window"] } }

labels: { datasets: [] }
experiments:
  short: { datasets: [knapsacks], starts: [first], methods: [lb-base, lb-own] }
  long: { time_limit: 2, datasets: [knapsacks], starts: [none], methods: [auto, auto-window] }
heuristic: { datasets: [] }
