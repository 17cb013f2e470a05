about: Joins beside the device's floor, on many threads and at ten times the size. Needs 45 GB
devices: [/var/tmp/]
rounds: 3

tables:
  - &wide
    left: {rows: 4194304, row_size: 64, keys: unique}
    right: {rows: 16777216, row_size: 64, keys: uniform}
    memory: 64MiB
  - &narrow
    left: {rows: 16777216, row_size: 16, keys: unique}
    right: {rows: 67108864, row_size: 16, keys: uniform}
    memory: 64MiB
  - &tenfold
    left: {rows: 41943040, row_size: 64, keys: unique}
    right: {rows: 167772160, row_size: 64, keys: uniform}
    memory: 64MiB
  - &text
    left: {rows: 4194304, row_size: 40..88, keys: unique}
    right: {rows: 16777216, row_size: 40..88, keys: uniform}
    memory: 64MiB
    key_type: text
  - &small
    left: {rows: 2097152, row_size: 64, keys: unique}
    right: {rows: 4194304, row_size: 64, keys: uniform}
    memory: 32MiB
  - &large
    left: {rows: 8388608, row_size: 64, keys: unique}
    right: {rows: 16777216, row_size: 64, keys: uniform}
    memory: 256MiB

contestants:
  the probe: {measure: probe, flags: [--brief]}
  # fio is given what joinbench has: io_uring, direct I/O, registered buffers on huge pages, 1 MiB
  # requests at depth 8, and a fresh file.
  fio over 1 GiB: &fio
    measure: fio
    options: --fixedbufs --registerfiles --bs=1M --iodepth=8 --size=1G
    jobs: [--rw=write, --rw=read]
    ramp: true
  dynamic-hash, wide, 1 thread:
    measure: join
    workload: {<<: *wide, algorithms: dynamic-hash, threads: 1}
  dynamic-hash, wide, 2 threads:
    measure: join
    workload: {<<: *wide, algorithms: dynamic-hash, threads: 2}
  dynamic-hash, narrow, 2 threads:
    measure: join
    workload: {<<: *narrow, algorithms: dynamic-hash, threads: 2}
  jm2, wide, 2 threads:
    measure: join
    workload: {<<: *wide, algorithms: jm2, threads: 2}
  heap-filter, wide, 2 threads:
    measure: join
    workload: {<<: *wide, algorithms: heap-filter, threads: 2}
  dynamic-hash, wide with text keys and variable rows, 2 threads:
    measure: join
    workload: {<<: *text, algorithms: dynamic-hash, threads: 2}
  dynamic-hash, 128 with 256 MiB in 32 MiB, 1 thread:
    measure: join
    workload: {<<: *small, algorithms: dynamic-hash, threads: 1}
  dynamic-hash, 128 with 256 MiB in 32 MiB, 4 threads:
    measure: join
    workload: {<<: *small, algorithms: dynamic-hash, threads: 4}
  dynamic-hash, 128 with 256 MiB in 32 MiB, 16 threads:
    measure: join
    workload: {<<: *small, algorithms: dynamic-hash, threads: 16}
  jm2, 128 with 256 MiB in 32 MiB, 1 thread:
    measure: join
    workload: {<<: *small, algorithms: jm2, threads: 1}
  jm2, 128 with 256 MiB in 32 MiB, 4 threads:
    measure: join
    workload: {<<: *small, algorithms: jm2, threads: 4}
  jm2, 128 with 256 MiB in 32 MiB, 16 threads:
    measure: join
    workload: {<<: *small, algorithms: jm2, threads: 16}
  dynamic-hash, 512 with 1024 MiB in 256 MiB, 1 thread:
    measure: join
    workload: {<<: *large, algorithms: dynamic-hash, threads: 1}
  dynamic-hash, 512 with 1024 MiB in 256 MiB, 16 threads:
    measure: join
    workload: {<<: *large, algorithms: dynamic-hash, threads: 16}
  dynamic-hash, 512 with 1024 MiB in 256 MiB, 64 threads:
    measure: join
    workload: {<<: *large, algorithms: dynamic-hash, threads: 64}
  jm2, 512 with 1024 MiB in 256 MiB, 1 thread:
    measure: join
    workload: {<<: *large, algorithms: jm2, threads: 1}
  jm2, 512 with 1024 MiB in 256 MiB, 16 threads:
    measure: join
    workload: {<<: *large, algorithms: jm2, threads: 16}
  jm2, 512 with 1024 MiB in 256 MiB, 64 threads:
    measure: join
    workload: {<<: *large, algorithms: jm2, threads: 64}
  # Many devices slow down over a long write. fio tells how much of that is theirs.
  fio over 10 GiB: {<<: *fio, options: --fixedbufs --registerfiles --bs=1M --iodepth=8 --size=10G}
  dynamic-hash, ten times wide, 2 threads:
    measure: join
    workload: {<<: *tenfold, algorithms: dynamic-hash, threads: 2}
  the floor, wide: &floor
    {measure: floor, uses: [the probe, fio over 1 GiB], left_mib: 256, right_mib: 1024,
     memory_mib: 64}
  the floor, narrow: *floor
  the floor, ten times wide: {<<: *floor, uses: [fio over 10 GiB], left_mib: 2560, right_mib: 10240}

# What each count of threads is held to.
targets:
  - &spill {group: threads, key: spill_bytes, at_most: 1.1}
  - &requests {key: request_bytes, at_least: 0.5, at_most: null}
  - &processor {key: cpu_seconds, at_most: 1.4}
  - &serial {key: serial_share, over: null, at_most: 0.03}

figures:
  - {group: floor, of: the probe, over: fio over 1 GiB, key: read_bytes_per_second, at_least: 0.95}
  - {group: floor, of: the probe, over: fio over 1 GiB, key: write_bytes_per_second, at_least: 0.95}
  - group: floor
    of: dynamic-hash, wide, 1 thread
    over: the floor, wide
    key: seconds
    at_most: 2
  - {group: floor, of: 'dynamic-hash, wide, 1 thread', key: peak_rss_bytes}
  - group: floor
    of: dynamic-hash, wide, 2 threads
    over: the floor, wide
    key: seconds
    at_most: 1.25
  - {group: floor, of: 'dynamic-hash, wide, 2 threads', key: peak_rss_bytes}
  - group: floor
    of: dynamic-hash, narrow, 2 threads
    over: the floor, narrow
    key: seconds
    at_most: 2
  - {group: floor, of: 'dynamic-hash, narrow, 2 threads', key: peak_rss_bytes}

  - group: algorithms
    of: jm2, wide, 2 threads
    over: dynamic-hash, wide, 2 threads
    key: seconds
    at_most: 2
  - group: algorithms
    of: heap-filter, wide, 2 threads
    over: jm2, wide, 2 threads
    key: cpu_seconds
    at_most: 1.75
  - {group: algorithms, of: 'heap-filter, wide, 2 threads', key: run_over_memory, at_least: 1.7}
  - group: algorithms
    of: dynamic-hash, wide with text keys and variable rows, 2 threads
    over: dynamic-hash, wide, 2 threads
    key: seconds
    at_most: 1.3

  - &small-hash-4
    of: dynamic-hash, 128 with 256 MiB in 32 MiB, 4 threads
    over: dynamic-hash, 128 with 256 MiB in 32 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *small-hash-4]}
  - {<<: [*processor, *small-hash-4]}
  - {<<: [*serial, *small-hash-4]}
  - &small-hash-16
    of: dynamic-hash, 128 with 256 MiB in 32 MiB, 16 threads
    over: dynamic-hash, 128 with 256 MiB in 32 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *small-hash-16]}
  - {<<: [*processor, *small-hash-16]}
  - {<<: [*serial, *small-hash-16]}
  - &small-jm2-4
    of: jm2, 128 with 256 MiB in 32 MiB, 4 threads
    over: jm2, 128 with 256 MiB in 32 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *small-jm2-4]}
  - {<<: [*processor, *small-jm2-4]}
  - {<<: [*serial, *small-jm2-4]}
  - &small-jm2-16
    of: jm2, 128 with 256 MiB in 32 MiB, 16 threads
    over: jm2, 128 with 256 MiB in 32 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *small-jm2-16]}
  - {<<: [*processor, *small-jm2-16]}
  - {<<: [*serial, *small-jm2-16]}
  - &large-hash-16
    of: dynamic-hash, 512 with 1024 MiB in 256 MiB, 16 threads
    over: dynamic-hash, 512 with 1024 MiB in 256 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *large-hash-16]}
  - {<<: [*processor, *large-hash-16]}
  - {<<: [*serial, *large-hash-16]}
  - &large-hash-64
    of: dynamic-hash, 512 with 1024 MiB in 256 MiB, 64 threads
    over: dynamic-hash, 512 with 1024 MiB in 256 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *large-hash-64]}
  - {<<: [*processor, *large-hash-64]}
  - {<<: [*serial, *large-hash-64]}
  - &large-jm2-16
    of: jm2, 512 with 1024 MiB in 256 MiB, 16 threads
    over: jm2, 512 with 1024 MiB in 256 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *large-jm2-16]}
  - {<<: [*processor, *large-jm2-16]}
  - {<<: [*serial, *large-jm2-16]}
  - &large-jm2-64
    of: jm2, 512 with 1024 MiB in 256 MiB, 64 threads
    over: jm2, 512 with 1024 MiB in 256 MiB, 1 thread
    <<: *spill
  - {<<: [*requests, *large-jm2-64]}
  - {<<: [*processor, *large-jm2-64]}
  - {<<: [*serial, *large-jm2-64]}

  - group: tenfold
    of: dynamic-hash, wide, 2 threads
    over: dynamic-hash, ten times wide, 2 threads
    key: bytes_per_second
    at_most: 1.2
  - {group: tenfold, of: fio over 10 GiB, over: fio over 1 GiB, key: write_bytes_per_second}
  - group: tenfold
    of: dynamic-hash, ten times wide, 2 threads
    over: the floor, ten times wide
    key: seconds
  - {group: tenfold, of: 'dynamic-hash, ten times wide, 2 threads', key: peak_rss_bytes}
