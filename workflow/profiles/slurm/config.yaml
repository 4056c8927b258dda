# snakemake --profile workflow/profiles/slurm coverage
# Each rule declares its own threads, memory and run time. If your site needs them, add
#   default-resources: { slurm_partition: ..., slurm_account: ... }
executor: slurm
jobs: 100
latency-wait: 60 # a shared file system may be slow to show a job's output
