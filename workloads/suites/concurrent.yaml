# Shapiro's section 5.1 asks how to divide memory among joins that want it at once. Each join here
# has tables of its own, and `memory` is for the whole batch. Even two of them move twice the
# 256 MiB cache of a hard disk.
name: concurrent
description: Several joins at once; to share the memory and the disk, or to take turns?
claim: Joins that share memory spill more, and on a disk that seeks they also move each other's arm.

memory: 64MiB
threads: auto
time_limit: 5min
time_budget: 45s
left: {size: 64MiB, row_size: 256, keys: unique}
right: {size: 192MiB, row_size: 256, keys: uniform}

experiments:
  - name: sharing
    title: Equal joins, as there are more of them
    figure: {x: concurrent}
    concurrent: [2, 4, 8]
    sharing: [equal, queue, planned]
    algorithms: [dynamic-hash]
    claims:
      - says: Two joins end sooner in a queue than side by side.
        case: {sharing: queue}
        below: {sharing: equal}
        where: {concurrent: 2}
      - says: Four joins end sooner in a queue than side by side.
        case: {sharing: queue}
        below: {sharing: equal}
        where: {concurrent: 4}
      - says: Eight joins end sooner in a queue than side by side.
        case: {sharing: queue}
        below: {sharing: equal}
        where: {concurrent: 8}
      - says: The planned shares are within a tenth of the better of the other two.
        case: {sharing: planned}
        at_most: {sharing: [equal, queue]}
        factor: 1.1

  # With over half of the smaller table in memory, one more scan costs no more than a spill. In half
  # of that memory it takes four scans or five. The scanned table is too large for a disk's cache.
  - name: algorithm
    title: Three algorithms for two joins
    concurrent: 2
    sharing: [equal, queue]
    left: {size: 48MiB}
    right: {size: 384MiB}
    memory: 32MiB
    algorithms: [block-nested-loop, jm2, dynamic-hash]
    claims:
      - says: In a queue, scanning again is as good as any join that spills.
        case: block-nested-loop
        at_most: [dynamic-hash, jm2]
        where: {sharing: queue}
      - says: In equal shares the best algorithm changes, and hashing beats scanning again.
        case: dynamic-hash
        below: block-nested-loop
        where: {sharing: equal}

  # The index join is listed first, so in a queue it has the device to itself.
  - name: neighbour
    title: A small index join beside a large spill
    left: {rows: 200, row_size: 64, keys: uniform}
    right: {size: 256MiB, row_size: 64, keys: unique}
    sharing: [equal, queue, planned]
    algorithms: [index-nested-loop]
    beside:
      - algorithm: dynamic-hash
        left: {size: 256MiB, row_size: 256, keys: unique}
        right: {size: 512MiB, row_size: 256, keys: uniform}
    claims:
      - says: Beside a large spill, a small index join takes over twice as long.
        in: finish
        case: {sharing: equal}
        above: {sharing: queue}
        factor: 2
      - says: It takes over ten times as long.
        in: finish
        case: {sharing: equal}
        above: {sharing: queue}
        factor: 10
