# Cheng et al. 1991, An Efficient Hybrid Join Algorithm: A DB2 Prototype.
#
# The tables and the 1,000 buffer pages are the paper's. The left table is its outer, and the right
# one its indexed inner. Its nested loop join is index-nested-loop with one probe in flight; the
# same with 32 has the depth of the hybrid join's prefetch. The sort merge join of its model is jm2,
# and it sorts with a tournament tree. Its disks are the spindle's disk-1990,seek=0.42,rate=150.
name: cheng1991
description: The DB2 hybrid join against index nested loops, sort-merge and hash (Cheng et al. 1991)
claim: >
  Sorting RIDs and fetching in order makes an index join the best choice over a wide range of
  selectivities, between nested loops at one end and sort-merge at the other.
run_formation: replacement-selection
memory: 1000 pages
time_limit: 2min
algorithms:
  - index-nested-loop
  - {algorithm: index-nested-loop, probes_in_flight: 32}
  - db2-hybrid
  - jm2
left: {rows: 100000, row_size: 34, projection: 15, keys: uniform, domain: 10000000}
right: {rows: 1000000, row_size: 40, projection: 21, keys: uniform, domain: 10000000}
figure: {x: left.filter}

experiments:
  - name: one-to-one
    title: Figures 6, 7 and 9 at the paper's size, where one outer row in ten finds a match
    left: {filter: [0.003, 0.03]}
    claims:
      - says: When the join itself filters, the hybrid join beats nested loops and sort-merge.
        case: db2-hybrid
        below: [index-nested-loop, jm2]
        emulator: &cached >-
          If the drive has a cache, the tables fit it, and what it retains is assumed.
        premises:
          - &one-merge
            says: Sort-merge merges its runs in one pass.
            of: jm2
            figure: [left_merge_passes, right_merge_passes]
            at_most: 0
      - says: When the join itself filters, the hybrid join needs the least processor time.
        published: So by the model; the prototype, without the index scan, lost to nested loops
        in: cpu
        case: db2-hybrid
        below: [index-nested-loop, jm2]
        premises: [*one-merge]

  - name: one-to-ten
    title: Figures 2 and 3 at the paper's size, with ten inner rows for each outer row
    left: {keys: unique, domain: 100000, filter: [0.0001, 0.003, 0.01]}
    right: {domain: 100000}
    claims:
      - says: With ten outer rows, nested loops are faster than the hybrid join.
        published: By a model whose hybrid join scans the whole index, which ours does not
        case: index-nested-loop
        below: db2-hybrid
        where: {left.filter: 0.0001}
        emulator: *cached
      - says: With ten outer rows, sort-merge is the slowest.
        case: jm2
        above: [index-nested-loop, db2-hybrid]
        where: {left.filter: 0.0001}
        emulator: *cached
        premises: [*one-merge]
      - says: With 300 outer rows, the hybrid join is the fastest.
        case: db2-hybrid
        below: [index-nested-loop, jm2]
        where: {left.filter: 0.003}
        emulator: *cached
        premises: [*one-merge]
      - says: With 300 outer rows, the hybrid join needs the least processor time.
        in: cpu
        case: db2-hybrid
        below: [index-nested-loop, jm2]
        where: {left.filter: 0.003}
        premises: [*one-merge]

  # Nested loops would need a million reads. The paper has no figures for the bound of a fifth.
  - name: whole-outer
    title: The ends of Figures 2 and 4, with and without a predicate on the inner table
    figure: {x: right.filter}
    left: {keys: unique, domain: 100000}
    right: {domain: 100000, filter: [0.5, 1]}
    algorithms: [db2-hybrid, jm2]
    claims:
      - says: When every outer row qualifies, sort-merge is faster than the hybrid join.
        case: jm2
        below: db2-hybrid
        emulator: *cached
        premises: [*one-merge]
      - says: Halving the inner rows saves sort-merge over a fifth of its processor time.
        in: cpu
        case: {algorithm: jm2, right.filter: 0.5}
        below: {right.filter: 1}
        factor: 0.8
        premises: [*one-merge]
      - says: Halving the inner rows saves the hybrid join under a fifth of its processor time.
        in: cpu
        case: {algorithm: db2-hybrid, right.filter: 0.5}
        above: {right.filter: 1}
        factor: 0.8

  # The paper's belief assumes that neither table fits. The projected outer one has about 560 pages,
  # so the buffer is a quarter of the paper's. Left to choose, jm2 would merge twice for the sake of
  # larger requests; these leave room for every run at once.
  - name: hash
    title: Section 5, the comparison that the paper left undone, with neither table in memory
    figure: {x: memory}
    memory: 250 pages
    request_size: 16KiB
    algorithms: [db2-hybrid, jm2, dynamic-hash]
    hot_keys: off
    claims:
      - &comparable
        says: Hash join and sort-merge move comparable numbers of pages, taken as within a quarter.
        in: pages
        case: dynamic-hash
        level_with: jm2
        within: 25%
        premises:
          - *one-merge
          - &one-level
            says: Hash join partitions exactly once.
            of: dynamic-hash
            figure: levels
            at_least: 1
            at_most: 1
      - says: With an index on the inner table, hash join is no faster than the hybrid join.
        case: dynamic-hash
        at_least: db2-hybrid
        emulator: *cached
        premises: [*one-level]
      - says: The join's own filtering keeps the hybrid join faster than sort-merge.
        case: db2-hybrid
        below: jm2
        emulator: *cached
        premises: [*one-merge]

  - name: today
    title: Ten times the tables, past a drive's cache, with 500 outer rows that qualify
    left: &outer {rows: 1000000, domain: 100000000, filter: 0.0005}
    right: &inner {rows: 10000000, domain: 100000000}
    memory: 16MiB
    figure: {x: memory}
    claims:
      - says: The hybrid join is faster than nested loops and sort-merge.
        case: db2-hybrid
        below: [index-nested-loop, jm2]
        premises: [*one-merge]
      - says: The hybrid join needs less processor time than nested loops and sort-merge.
        in: cpu
        case: db2-hybrid
        below: [index-nested-loop, jm2]
        premises: [*one-merge]

  - name: hash-today
    title: The same tables whole, with neither in memory
    figure: {x: memory}
    left: {<<: *outer, filter: 1}
    right: *inner
    memory: 16MiB
    algorithms: [db2-hybrid, jm2, dynamic-hash]
    hot_keys: off
    claims:
      - *comparable
      - says: With an index on the inner table, hash join is no faster than the hybrid join.
        case: dynamic-hash
        at_least: db2-hybrid
        premises: [*one-level]
      - says: The join's own filtering keeps the hybrid join faster than sort-merge.
        case: db2-hybrid
        below: jm2
        premises: [*one-merge]
