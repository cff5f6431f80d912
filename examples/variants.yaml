# In this folder: localbranch reproduce --preset smoke --configfile variants.yaml
name: variants

gnn:
  variants:
    rate: { sweep: { learning_rate: [0.01, 0.001] }, seeds: [0, 1] }
    pooled:
      features: own_network:with_scale
      network: own_network:Pooled
      loss: own_network:regret
      parameters: { network: { dropout: 0.1 } }

policies:
  k: { variants: { patient: { updates: 3, seeds: [0, 1] } } }

methods:
  lb-rate: { k0: rate } # which gives lb-rate-0.01 and lb-rate-0.001
  lb-pooled: { k0: pooled, k: patient }

labels: { datasets: [sc] }
experiments:
  short: { datasets: [sc], methods: [lb-base, lb-rate, lb-pooled] }
  long: null
heuristic: { datasets: [] }
