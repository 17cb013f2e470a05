about: Whether more memory, or the planner's split of it, ever costs time. Eight minutes a drive
# The tables are small, so a disk that retained them would not be measured at all.
devices: [simple, 'nearline,retention=off', 'desktop,retention=off', sata-ssd, gp3, st1]

contestants:
  sweep:
    measure: planners
    for_memory: 1.05  # the most that a case may take over one with less memory
    for_split: 1.1  # and `auto` over another split, in the experiment `split`
    workload:
      left: {size: 24MiB, keys: unique}
      right: {size: 72MiB, keys: uniform}
      memory: [1536KiB, 3MiB, 6MiB, 12MiB, 36MiB]
      threads: auto
      time_limit: 12s
      experiments:
        - name: whole
          algorithms: [block-nested-loop, zigzag, sort-merge, jm1, jm2, heap-filter,
                       heap-filter-alternating, sort-merge-vm, g-join, simple-hash, grace-hash,
                       hybrid-hash, dynamic-hash, hybrid-hash-vm, two-index, db2-hybrid]
        - name: few
          left: {rows: 120, keys: uniform}
          right: {keys: unique}
          algorithms: [nested-loop, index-nested-loop, index-rid-sort]
        - name: split
          memory: [3MiB, 12MiB]
          algorithms:
            - {algorithm: dynamic-hash, buffer_share: [auto, 0.03, 0.1, 0.3, 0.8]}
            - {algorithm: jm2, working_share: [auto, 0.25, 0.5, 1]}
            - {algorithm: grace-hash, working_share: [auto, 0.25, 0.5, 1]}
            - {algorithm: heap-filter, memory: 6MiB, request_size: [auto, 32KiB, 128KiB, 384KiB]}
            - {algorithm: block-nested-loop, memory: 6MiB, request_size: [auto, 32KiB, 384KiB]}

figures:
  - {of: sweep, key: cases}
  - {of: sweep, key: faults, at_most: 0}
