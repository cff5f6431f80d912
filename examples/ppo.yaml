# In this folder: python train_ppo.py && localbranch reproduce --preset smoke --configfile ppo.yaml
name: ppo

methods:
  lb-ppo:
    k: ppo_rule:rule
    parameters: { k: { greedy: true } }
    files: { k: { weights: ppo.npz } } # new weights redo its runs

labels: { datasets: [] }
experiments:
  short: { datasets: [sc], methods: [lb-base, lb-ppo] }
  long: null
heuristic: { datasets: [] }
