# shellcheck shell=dash
# Runs small joins on each kind of disk, and under the limits of control groups.

# usage: write_csv NAME STEP END
write_csv() {
  awk -v step="$2" -v end="$3" 'BEGIN {
    while (length(pad) < 100) pad = pad "x"
    print "id,pad"
    for (key = 0; key < end; key += step) print key "," pad
  }' >"/trials/$1.csv"
}

# usage: try NAME DEVICE [FILESYSTEM]
try() {
  [ -d "/mnt/$1" ] || format "$@"
  record "$1-run" joinbench run /trials/devices.yaml --dir "/mnt/$1" --profile /out/profile.json \
    --output "/out/$1.json"
  record "$1-join" joinbench join /trials/left.csv /trials/right.csv --on id --memory 512KiB \
    --dir "/mnt/$1" --verify
}

# usage: limited FILE VALUE COMMAND...     the limit is on the parent of the command's group
limited() (
  group=$(mktemp -d -p /sys/fs/cgroup)
  echo "$2" >"$group/$1"
  mkdir "$group/child"
  echo 0 >"$group/child/cgroup.procs"
  shift 2
  exec "$@"
)

write_csv left 2 20000
write_csv right 3 30000
write_csv large 1 400000 # 43 MB, so more than the 40 MiB that its join is allowed

try nvme
try multipath "$(disk device/serial secret-paths)"
try sata1 "$(disk device/vpd_pg80 secret-sata1)"
try sata2 "$(disk device/vpd_pg80 secret-sata2)"
try usb "$(disk device/model 'QEMU HARDDISK')"

mdadm --create /dev/md0 --run --quiet --assume-clean --level=1 --raid-devices=2 --bitmap=none \
  "$(disk serial secret-mirror1)" "$(disk serial secret-mirror2)"
try raid /dev/md0

cryptsetup open --type plain --cipher aes-xts-plain64 --key-size 256 --key-file /dev/urandom \
  "$(disk serial secret-crypt)" crypt
lvm vgcreate --quiet group /dev/mapper/crypt
lvm lvcreate --quiet --zero n --size 768M --name volume group
try lvm /dev/mapper/group-volume

try btrfs "$(disk serial secret-btrfs)" btrfs
try vfat "$(disk serial secret-vfat)" vfat

set -- joinbench join /trials/large.csv /trials/large.csv --on id --dir /mnt/nvme --verify \
  --output /dev/null
record memory-default limited memory.max 40M "$@"
record memory-too-much limited memory.max 40M "$@" --memory 32MiB
set -- joinbench run /trials/devices.yaml --dir /mnt/nvme --profile /out/profile.json
record memory-run limited memory.max 24M "$@" --output /out/memory.json
record quota-run limited cpu.max "20000 100000" "$@" --output /out/quota.json \
  --benchmark_filter=dynamic-hash
