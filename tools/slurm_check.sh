#!/usr/bin/env bash
# Start a one-node Slurm, run the workflow on it and locally, compare the bytes, and stop it.
#
#   sudo PATH="$PWD/.venv/bin:$PATH" tools/slurm_check.sh [snakemake arguments]
#
# Needs Debian's slurm-wlm, munge and iproute2, and root. The daemons run in a network
# namespace of their own that has only a loopback device, and keep their files in a scratch
# folder, so nothing of the machine's own Slurm or network is touched.
set -euo pipefail

if [[ -z "${POLECE_ISOLATED:-}" ]]; then
    POLECE_ISOLATED=1 exec unshare --net "$0" "$@"
fi
ip link set lo up
# Slurm's address lookups skip IPv4 unless some address other than 127.0.0.1 exists.
ip address add 127.0.0.2/8 dev lo

project="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
chmod 755 "$scratch"
daemons=()
export SLURM_CONF="$scratch/slurm.conf"

stop() {
    status=$?
    scancel --user "$(id -un)" 2>/dev/null || true
    ((${#daemons[@]})) && kill "${daemons[@]}" 2>/dev/null
    wait
    if ((status)); then echo "Failed; the logs are in $scratch" >&2; else rm -rf "$scratch"; fi
}
trap stop EXIT

node="$(hostname -s)"
cat >"$SLURM_CONF" <<END
ClusterName=polece
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=4000
PartitionName=main Nodes=$node Default=YES State=UP
END
mkdir "$scratch/state" "$scratch/spool" "$scratch/bin"

# Snakemake's plugin clears the SLURM_ variables, but srun must find this configuration in a job.
printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$scratch/bin/srun"
chmod +x "$scratch/bin/srun"
PATH="$scratch/bin:$PATH"

mungekey --create --keyfile "$scratch/munge.key"
munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
    --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" >"$scratch/munge.log" 2>&1 &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$scratch/$daemon.log" 2>&1 &
    daemons+=($!)
done
for _ in $(seq 30); do
    [[ "$(sinfo --noheader --format %t 2>/dev/null)" == idle ]] && break
    sleep 1
done
srun --immediate=20 true

for copy in local cluster; do
    mkdir "$scratch/$copy"
    cp -r "$project"/{Snakefile,environment.yml,config,data,profiles,src,workflow} "$scratch/$copy"
done
(($#)) || set -- all coverage --config simulation_draws_per_job=100000 \
    coverage_replications=4 coverage_replications_per_job=2
(cd "$scratch/local" && snakemake "$@" --cores all) >"$scratch/local.log" 2>&1
# This Slurm keeps no accounts, so jobs are followed with squeue.
(cd "$scratch/cluster" && snakemake "$@" --profile workflow/profiles/slurm \
    --slurm-status-command squeue --slurm-no-account \
    --slurm-init-seconds-before-status-checks 2) >"$scratch/cluster.log" 2>&1

for folder in results paper_figures; do
    diff --recursive --brief "$scratch/local/$folder" "$scratch/cluster/$folder"
done
jobs="$(squeue --noheader --states COMPLETED | wc -l)"
((jobs > 1)) # one was the test above
files="$(find "$scratch"/cluster/{results,paper_figures} -type f | wc -l)"
echo "$(sinfo --version): $((jobs - 1)) jobs wrote $files files, the same bytes as a local run."
