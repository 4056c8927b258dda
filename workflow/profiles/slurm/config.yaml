# snakemake --profile workflow/profiles/slurm coverage
# Memory and run time are in profiles/default. If your site needs them, add to its
# default-resources a slurm_partition and a slurm_account.
executor: slurm
jobs: 100
latency-wait: 60 # a shared file system may be slow to show a job's output
