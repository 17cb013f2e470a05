# The default. Its tables, and what each join spills, are about four times the 256 MiB cache of a
# hard disk, so that it measures the medium. To finish on such a disk in twelve minutes it can
# afford few cases; `standard` has the rest.
name: quick
description: The main algorithms on over 1 GiB of tables; a minute or two on an SSD, ten on an HDD
claim: The fastest external join depends on the memory and on what a seek costs.

threads: auto
time_limit: 2min
time_budget: 45s

experiments:
  # Wide rows leave the processor less to do for each byte, and so more to the device.
  - name: memory
    title: Whole tables, as memory shrinks
    figure: {x: memory}
    left: {size: 256MiB, row_size: 256, keys: unique}
    right: {size: 1GiB, row_size: 256, keys: uniform}
    memory: [32MiB, 96MiB]
    algorithms:
      - {algorithm: block-nested-loop, memory: 96MiB}  # in less, it scans for too long
      - jm2
      - dynamic-hash
      - auto
    claims:
      - says: Hashing is faster than sorting.
        case: dynamic-hash
        below: jm2
      - says: With over a third of the smaller table in memory, scanning again beats spilling.
        case: block-nested-loop
        below: [dynamic-hash, jm2]

  - name: selective
    title: Few outer rows against an indexed table
    figure: {x: left.rows}
    left: {rows: [300, 5000], row_size: 64, keys: uniform}
    right: {size: 1GiB, row_size: 64, keys: unique}
    memory: 32MiB
    algorithms:
      # The limit spares a hard disk the minute of seeks that 5,000 rows would take.
      - {algorithm: index-nested-loop, time_limit: 12s}
      - {algorithm: index-nested-loop, probes_in_flight: 32, time_limit: 12s}
      - db2-hybrid
      - dynamic-hash
      - auto
    claims:
      - says: For 300 rows, probing an index beats reading the table.
        case: [index-nested-loop, db2-hybrid]
        below: dynamic-hash
        where: {left.rows: 300}
      - says: For 5,000 rows, fetching in order beats probing row by row, even with 32 in flight.
        case: db2-hybrid
        below: index-nested-loop
        where: {left.rows: 5000}
