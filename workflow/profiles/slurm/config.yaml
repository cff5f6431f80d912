# Each rule asks for its own threads, memory and run time. See docs/cluster.md for what to change here.
__use_yte__: true
__definitions__:
  - from localbranch.experiment.stages.running.slurm import lacks_accounting

executor: slurm
?if lacks_accounting():
  slurm-status-command: squeue
  slurm-no-account: true
precommand: export PYTHONSAFEPATH=1 # a job is `python -m snakemake`, which would import from the folder of results
jobs: 200 # submitted at a time
local-cores: 2 # for MIPLIB downloads, on the submitting host
retries: 2 # the nth attempt asks for n times the memory and run time, and resumes from saved progress
scheduler: greedy
keep-going: true
rerun-incomplete: true
latency-wait: 60
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
#   constraint: one-cpu-model # wall times from different processors do not compare
