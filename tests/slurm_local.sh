#!/usr/bin/env bash
# One-node Slurm for tests. Needs root and:
#   apt-get install --no-install-recommends slurmctld slurmd slurm-client munge iproute2
# Usage: slurm_local.sh start | exec COMMAND... | stop
# Everything runs in a private network namespace that has only loopback, because
# srun listens on every interface. Clients therefore go through `exec`.
# slurm.conf is mounted privately over /etc/slurm, because Snakemake's job-step plugin
# removes SLURM_CONF from the environment. The machine's own /etc/slurm is not changed.
# There is no accounting database, so job status comes from squeue.
set -euo pipefail
D=${SLURM_LOCAL_DIR:-${TMPDIR:-/tmp}/slurm-local-$UID}
export SLURM_CONF=$D/etc/slurm.conf

alive() { # the pid file names a live process that was started from this state directory
    local id; id=$(cat "$D/$1.pid" 2>/dev/null) &&
        grep -qaF "SLURM_CONF=$SLURM_CONF" "/proc/$id/environ" 2>/dev/null
}
inside() { nsenter --target "$(cat "$D/munged.pid")" --net --mount env -C "$PWD" "$@"; }
wait_for() { for _ in $(seq 300); do "$@" && return 0; sleep 0.1; done; return 1; }
node_idle() { [ "$(inside sinfo -h -o %t 2>/dev/null)" = idle ]; }
queue_empty() { [ -z "$(inside squeue -h 2>/dev/null)" ]; }
gone() { ! alive "$1"; }

start() {
    mkdir -m 755 "$D" || { echo "run '$0 stop' first" >&2; exit 1; }
    touch "$D/.slurm_local"
    trap 'tail -n 15 "$D"/*.log >&2; stop' EXIT
    mkdir "$D/etc" "$D/state" "$D/spool"
    (umask 077; head -c 1024 /dev/urandom >"$D/munge.key")
    local host; host=$(hostname -s)
    cat >"$SLURM_CONF" <<CONF
ClusterName=local
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$D/munge.sock
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=$D/state
SlurmdSpoolDir=$D/spool
SlurmctldPidFile=$D/slurmctld.pid
SlurmdPidFile=$D/slurmd.pid
SlurmctldLogFile=$D/slurmctld.log
SlurmdLogFile=$D/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=1000
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MailProg=/bin/true
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
    # 127.0.0.2: getaddrinfo(AI_ADDRCONFIG) finds nothing when 127.0.0.1 is the only address.
    unshare --net --mount sh -ec 'ip link set lo up; ip addr add 127.0.0.2/8 dev lo
        mount --bind "$1/etc" /etc/slurm
        exec munged --key-file="$1/munge.key" --socket="$1/munge.sock" --pid-file="$1/munged.pid" \
            --log-file="$1/munged.log" --seed-file="$1/munge.seed"' sh "$D"
    inside slurmctld -f "$SLURM_CONF"
    inside slurmd -f "$SLURM_CONF"
    wait_for node_idle
    trap - EXIT
}

stop() {
    [ -e "$D/.slurm_local" ] || return 0
    if alive slurmctld && alive munged; then
        inside scancel --partition=main || true
        wait_for queue_empty || true
    fi
    for name in slurmd slurmctld munged; do
        alive "$name" || continue
        pid=$(cat "$D/$name.pid")
        kill "$pid"
        wait_for gone "$name" || kill -9 "$pid"
    done
    rm -rf "$D"
}

case ${1:-} in
    start) start ;;
    stop) stop ;;
    exec) shift; alive munged || { echo "not started" >&2; exit 1; }; inside "$@" ;;
    *) echo "usage: $0 start | exec COMMAND... | stop" >&2; exit 2 ;;
esac
