# The yardstick is the C++ source of a bare hash join, given with --yardstick. It is compiled with
# -DROW=BYTES, is given FOLDER ROUNDS PARTITIONS RESIDENT_PARTITIONS, joins 256 MiB with 1 GiB in
# 64 MiB, and prints its seconds and processor seconds. Without one, only our own times are shown.
# The CSV files are also joined by the program `duckdb`, which must be on the PATH.
about: The processor's share of a join, on two threads and a fast device. Five minutes and 6 GB
devices: [/var/tmp/]
rounds: 3

tables:
  - &rows-16
    left: {rows: 16777216, row_size: 16, keys: unique}
    right: {rows: 67108864, row_size: 16, keys: uniform}
    memory: 64MiB
  - &rows-32
    left: {rows: 8388608, row_size: 32, keys: unique}
    right: {rows: 33554432, row_size: 32, keys: uniform}
    memory: 64MiB
  - &rows-64
    left: {rows: 4194304, row_size: 64, keys: unique}
    right: {rows: 16777216, row_size: 64, keys: uniform}
    memory: 64MiB
  - &rows-128
    left: {rows: 2097152, row_size: 128, keys: unique}
    right: {rows: 8388608, row_size: 128, keys: uniform}
    memory: 64MiB
  - &small
    left: {rows: 2097152, row_size: 64, keys: unique}
    right: {rows: 4194304, row_size: 64, keys: uniform}
    memory: 32MiB

contestants:
  quick: {measure: forecast, workload: quick, once: true}
  dynamic-hash, rows of 16 bytes, 2 threads:
    measure: join
    workload: {<<: *rows-16, algorithms: dynamic-hash, threads: 2}
  yardstick-16: {measure: yardstick, row_bytes: 16, partitions: 64, resident: 0}
  dynamic-hash, rows of 32 bytes, 2 threads:
    measure: join
    workload: {<<: *rows-32, algorithms: dynamic-hash, threads: 2}
  yardstick-32: {measure: yardstick, row_bytes: 32, partitions: 32, resident: 3}
  dynamic-hash, wide, 2 threads:
    measure: join
    workload: {<<: *rows-64, algorithms: dynamic-hash, threads: 2}
  yardstick-64: {measure: yardstick, row_bytes: 64, partitions: 32, resident: 4}
  dynamic-hash, rows of 128 bytes, 2 threads:
    measure: join
    workload: {<<: *rows-128, algorithms: dynamic-hash, threads: 2}
  yardstick-128: {measure: yardstick, row_bytes: 128, partitions: 32, resident: 4}
  jm2, wide, 2 threads:
    measure: join
    workload: {<<: *rows-64, algorithms: jm2, threads: 2}
  dynamic-hash, 128 with 256 MiB in 32 MiB, 16 threads:
    measure: join
    workload: {<<: *small, algorithms: dynamic-hash, threads: 16}
  dynamic-hash, 128 with 256 MiB in 32 MiB, 1 thread:
    measure: join
    workload: {<<: *small, algorithms: dynamic-hash, threads: 1}
  jm2, 128 with 256 MiB in 32 MiB, 16 threads:
    measure: join
    workload: {<<: *small, algorithms: jm2, threads: 16}
  jm2, 128 with 256 MiB in 32 MiB, 1 thread:
    measure: join
    workload: {<<: *small, algorithms: jm2, threads: 1}
  index-nested-loop:
    measure: join
    workload:
      left: {rows: 100000, row_size: 64, keys: uniform}
      right: {size: 1GiB, row_size: 64, keys: unique}
      algorithms: [{algorithm: index-nested-loop, probes_in_flight: 32}]
      memory: 32MiB
      threads: 1
  # fio's best, whether it submits its requests one by one or in batches.
  fio:
    measure: fio
    options: >-
      --size=1G --bs=4k --fixedbufs --registerfiles --iodepth=32 --iodepth_batch_complete_max=32
      --time_based --runtime=1
    jobs:
      - --rw=randread --iodepth_batch_submit=1 --iodepth_batch_complete_min=1
      - --rw=randread --iodepth_batch_submit=4 --iodepth_batch_complete_min=4
      - --rw=randread --iodepth_batch_submit=8 --iodepth_batch_complete_min=8
      - --rw=randread --iodepth_batch_submit=16 --iodepth_batch_complete_min=16
  # 670 MB of CSV in 512 MiB, with the answer synced. The two header lines share their first field,
  # so they join into the answer's header. --stable spares a comparison of whole lines, and the pipe
  # a copy of the larger file.
  sort and join: &csv
    measure: csv_join
    left_rows: 4000000
    right_rows: 10000000
    script: |
      export LC_ALL=C
      options=(-t, -k1,1 --stable --buffer-size=512M --parallel=2 -T .)
      sort "${options[@]}" -o left.sorted left.csv
      sort "${options[@]}" right.csv | join -t, --nocheck-order left.sorted - >joined.csv
      sync joined.csv
  # Text is its quickest, since it then neither guesses types nor converts numbers.
  DuckDB:
    <<: *csv
    script: |
      duckdb -c "SET memory_limit = '512MiB'; SET preserve_insertion_order = false;
        COPY (FROM read_csv('left.csv', all_varchar = true) AS l
              JOIN read_csv('right.csv', all_varchar = true) AS r ON l.key = r.key) TO 'joined.csv'"
      sync joined.csv
  join:
    <<: *csv
    script: '"$0" join left.csv right.csv --on=key --dir=. --memory=512MiB --output=joined.csv'

figures:
  - &ours-16 {group: hash-16, of: 'dynamic-hash, rows of 16 bytes, 2 threads', key: seconds}
  - {<<: *ours-16, key: cpu_seconds}
  - {<<: *ours-16, over: yardstick-16, at_most: 1.25}
  - {<<: *ours-16, over: yardstick-16, key: cpu_seconds, at_most: 1.5}
  - &ours-32 {group: hash-32, of: 'dynamic-hash, rows of 32 bytes, 2 threads', key: seconds}
  - {<<: *ours-32, key: cpu_seconds}
  - {<<: *ours-32, over: yardstick-32, at_most: 1.3}
  - {<<: *ours-32, over: yardstick-32, key: cpu_seconds, at_most: 1.5}
  - &ours-64 {group: hash-64, of: 'dynamic-hash, wide, 2 threads', key: seconds}
  - {<<: *ours-64, key: cpu_seconds}
  - {<<: *ours-64, over: yardstick-64, at_most: 1.15}
  - {<<: *ours-64, over: yardstick-64, key: cpu_seconds, at_most: 1.5}
  - &ours-128 {group: hash-128, of: 'dynamic-hash, rows of 128 bytes, 2 threads', key: seconds}
  - {<<: *ours-128, key: cpu_seconds}
  - {<<: *ours-128, over: yardstick-128, at_most: 1.15}
  - {<<: *ours-128, over: yardstick-128, key: cpu_seconds, at_most: 1.5}
  - group: sort
    of: jm2, wide, 2 threads
    over: dynamic-hash, wide, 2 threads
    key: seconds
    at_most: 1.5
  - group: threads
    of: dynamic-hash, 128 with 256 MiB in 32 MiB, 16 threads
    over: dynamic-hash, 128 with 256 MiB in 32 MiB, 1 thread
    key: cpu_seconds
    at_most: 1.4
  - group: threads
    of: jm2, 128 with 256 MiB in 32 MiB, 16 threads
    over: jm2, 128 with 256 MiB in 32 MiB, 1 thread
    key: cpu_seconds
    at_most: 1.4
  - {group: lookups, of: index-nested-loop, over: fio, key: requests_per_second, at_least: 0.95}
  - {group: csv, of: sort and join, over: join, key: seconds, at_least: 4}
  - {group: csv, of: DuckDB, over: join, key: seconds, at_least: 2.5}
  - {group: model, of: quick, key: median_error, at_most: 0.15}
  - {group: model, of: quick, key: worst_factor, at_most: 1.5}
  - {group: model, of: quick, key: forecast_error, at_most: 0.25}
