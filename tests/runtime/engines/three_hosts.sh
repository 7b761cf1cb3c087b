#!/usr/bin/env bash
# Three hosts on one machine, for MPICH: `unshare --net --mount three_hosts.sh FOLDER COMMAND...`.
#
# The hosts ash, birch and cedar are network namespaces on one bridge, which leads nowhere else. Each has its
# own name and shared memory, and sees FOLDER/NAME as FOLDER/disk, where its temporary folder is too.
# All of it ends with the last process inside.
set -euo pipefail
folder=$1
shift

mount -t tmpfs tmpfs /run # `ip netns` keeps its names there.
ip link set lo up
ip link add switch type bridge
ip address add 192.0.2.100/24 dev switch
ip link set switch up
printf '127.0.0.1 localhost\n192.0.2.100 %s\n' "$(hostname)" >/run/hosts
number=0
for host in ash birch cedar; do
    number=$((number + 1))
    ip netns add $host
    ip link add $host type veth peer name eth0 netns $host
    ip link set $host master switch up
    ip -n $host address add 192.0.2.$number/24 dev eth0
    ip -n $host link set eth0 up
    ip -n $host link set lo up
    echo "192.0.2.$number $host" >>/run/hosts
    mkdir -p "$folder/$host/tmp" "$folder/disk"
done
mount --bind /run/hosts /etc/hosts

# What mpiexec calls in place of rsh: `login HOST WORDS...`.
cat >"$folder/login" <<'END'
#!/bin/sh
exec ip netns exec "$1" unshare --uts --ipc --mount sh -ec '
    folder=$1 host=$2
    shift 2
    hostname "$host"
    mount -t tmpfs tmpfs /dev/shm
    mount --bind "$folder/$host" "$folder/disk"
    eval exec "$@"' sh "$(dirname "$0")" "$@"
END
chmod +x "$folder/login"

export HYDRA_LAUNCHER=rsh HYDRA_LAUNCHER_EXEC=$folder/login FI_PROVIDER=tcp TMPDIR=$folder/disk/tmp
exec "$@"
