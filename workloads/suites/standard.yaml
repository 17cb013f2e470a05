# The suite to commit to results/. Its tables are four times the largest cache of a hard disk. Such
# a disk takes about an hour; `--dry-run` gives the time, the space and the bytes written for yours.
name: standard
description: Every practical algorithm on 2 GiB of tables; under ten minutes on a fast SSD
claim: The fastest external join depends on the memory, the rows and the device.

left: {size: 512MiB, row_size: 64, keys: unique}
right: {size: 1536MiB, row_size: 64, keys: uniform}
memory: 64MiB
threads: auto
repetitions: 3
time_limit: 3min

experiments:
  - name: memory
    title: Whole tables, as memory shrinks
    claim: Hybrid hashing spills the least, and scanning again pays only where memory is ample.
    figure: {x: memory}
    memory: [48MiB, 192MiB]
    algorithms:
      # These pass over the tables more often as memory shrinks, and run only in the larger budget.
      - {algorithm: block-nested-loop, memory: 192MiB}
      - {algorithm: sort-merge, memory: 192MiB}
      - {algorithm: heap-filter, memory: 192MiB}
      - {algorithm: simple-hash, memory: 192MiB}
      - jm2
      - g-join
      - grace-hash
      - hybrid-hash
      - dynamic-hash
      - auto

  - name: threads
    title: One thread and two
    claim: A second thread helps only until the device is the limit.
    figure: {x: threads}
    threads: [1, 2]
    algorithms: [dynamic-hash, jm2]

  - name: row-size
    title: The same bytes in narrow and in wide rows
    claim: Narrow rows move the limit from the device to the processor.
    figure: {x: left.row_size}
    algorithms: [dynamic-hash]
    together:
      - {left: {row_size: 16}, right: {row_size: 16}}
      - {left: {row_size: 256}, right: {row_size: 256}}

  - name: skew
    title: Foreign keys at Zipf 1.0
    claim: Keeping the most frequent keys in memory saves much of the spill.
    right: {keys: zipf, zipf: 1.0}
    hot_keys: [off, on]
    algorithms: [dynamic-hash]

  - name: selective
    title: Few outer rows against an indexed table
    claim: The cheaper a random read, the more outer rows an index join can take and still win.
    figure: {x: left.rows}
    left: {rows: [2000, 40000], keys: uniform}
    right: {keys: unique}
    time_limit: 1min
    algorithms:
      - index-nested-loop
      - {algorithm: index-nested-loop, probes_in_flight: 32}
      - index-rid-sort
      - db2-hybrid
      - dynamic-hash
      - auto
