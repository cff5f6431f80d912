#!/usr/bin/env bash
# Runs the smoke preset through a real single-node SLURM, from Debian's packages.
# The daemons live in private namespaces: they see only loopback, change no file of the host's, and end with
# this script.
set -euo pipefail
script=$(realpath "$0")
bin=$(dirname "$script")/../../.venv/bin

if [[ ${1-} != inside ]]; then
    [[ $EUID == 0 ]] || exec sudo bash "$script"
    packages=(slurmctld slurmd slurm-client munge iproute2)
    if ! dpkg -s "${packages[@]}" &>/dev/null; then
        if [[ ! -e /usr/sbin/policy-rc.d ]]; then # or the packages would start services on the host
            printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d
            chmod +x /usr/sbin/policy-rc.d
            trap 'rm -f /usr/sbin/policy-rc.d' EXIT
        fi
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
    fi
    unshare --net --mount --uts --pid --fork --kill-child --mount-proc bash "$script" inside
    exit
fi

state=$(mktemp -d)
chmod 755 "$state"
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, SLURM's address look-up finds nothing

# Jobs do not inherit SLURM_CONF, so the configuration must be at its default place.
mount -t tmpfs tmpfs /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/munge "$state/controller" "$state/node"
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=10
NodeName=localhost NodeAddr=127.0.0.1 CPUs=${CPUS:-2} RealMemory=8000
PartitionName=test Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF
mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --log-file "$state/munge.log" --seed-file "$state/munge.seed"
slurmctld
slurmd -N localhost
for _ in {1..60}; do
    [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]] && break
    sleep 0.5
done
[[ $(sinfo --noheader --format %T) == idle ]] || { tail "$state"/*.log; exit 1; }

# There is no accounting database, which the profile must notice. The jobs are short, hence the quick polling.
work="$state/work folder"
mkdir "$work"
echo 'raise SystemExit("a file among the data was run")' >"$work/random.py"
reproduce() {
    timeout "$1" "$bin/localbranch" reproduce --preset smoke --profile slurm --directory "$work" \
        --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2
}

if said=$(reproduce 120 2>&1) || [[ $said != *"needs a MinJobAge above"* ]]; then
    echo "failed: a cluster that forgets its jobs at once was not refused: $said"
    exit 1
fi
sed -i /MinJobAge/d /etc/slurm/slurm.conf
scontrol reconfigure
reproduce 3600 || { echo "failed: the logs are in $state"; exit 1; }

submitted=$(grep --count _slurm_rpc_submit_batch_job "$state/controller.log")
logged=$(find "$work/results/smoke/logs" -name '*.log' | wc --lines)
[[ -s $work/results/smoke/report.html ]] || { echo "failed: there is no report in $work"; exit 1; }
[[ $submitted == "$logged" ]] || { echo "failed: $logged jobs ran, but SLURM was sent $submitted"; exit 1; }
echo "passed: all $submitted jobs ran through SLURM"
rm -rf "$state"
