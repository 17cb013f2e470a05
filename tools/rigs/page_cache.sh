# shellcheck shell=dash
# Runs each join twice from a cold start: once held to an allowance of the page cache by joinbench,
# and once by the kernel, in a control group that leaves the page cache the same room.
allowance_bytes=$((16 << 20))
group=/sys/fs/cgroup/run

# usage: run_with NAME PAGE_CACHE
run_with() {
  { cat /trials/page_cache.yaml && echo "page_cache: $2"; } >"/trials/$1.yaml"
  record "$1-run" joinbench run "/trials/$1.yaml" --dir /mnt/nvme --profile /out/profile.json \
    --keep-cache --output "/out/$1.json"
}

# Keeps the group's limit at what it holds apart from files, and the allowance. At memory.high the
# kernel reclaims as it does at memory.max, but kills no process that grows before the next look.
follow_limit() {
  # The run would refuse to start under so low a limit, so this waits for its first progress.
  until grep -qs '^\[' /out/group-run.err; do sleep 0.2; done
  while sleep 0.2; do
    held=$(awk '/^(anon|shmem|kernel) / { sum += $2 } END { print sum }' $group/memory.stat)
    echo $((held + allowance_bytes)) >$group/memory.high
  done
}

mkdir /dev/shm $group
chmod 1777 /dev/shm
run_with allowance $allowance_bytes
follow_limit &
(echo 0 >$group/cgroup.procs && run_with group 1TiB)
kill $!
