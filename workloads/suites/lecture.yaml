# The worked comparisons of the lecture Datenbanksysteme II: Implementing Joins.
#
# The left table is S and the right one R. The lecture's improved sort-merge is jm2, and its hash
# join is grace-hash. Its counts include reading the inputs.
name: lecture
description: The textbook comparison of nested loops, sort-merge, hash and index joins
claim: Counting blocks ranks the joins.
buffering: textbook
run_formation: load-sort-store
spare_memory: off
time_limit: 5min
time_budget: 20s
left: {pages: 2000, keys: unique}
right: {pages: 10000, keys: uniform}
memory: 500 pages
figure: {x: memory, y: pages}

experiments:
  # The lecture's 42,000 gives all 500 blocks to the outer table. A real join also needs some for
  # the inner one, so here it has 502.
  - name: worked
    title: 10,000 and 2,000 blocks in 500
    algorithms:
      - {algorithm: block-nested-loop, memory: 502 pages}
      - sort-merge
      - jm2
      - grace-hash
    claims:
      - says: The improved sort-merge and the hash join move 0.6 of sort-merge's blocks.
        published: 36,000 against 60,000
        in: pages
        case: [jm2, grace-hash]
        level_with: sort-merge
        factor: 0.6
        premises:
          - &one-merge
            says: The improved sort-merge merges its runs in one pass.
            of: jm2
            figure: [left_merge_passes, right_merge_passes]
            at_most: 0
          - &one-level
            says: The hash join partitions only once.
            of: grace-hash
            figure: levels
            at_most: 1
          - &two-phases
            says: Sort-merge sorts each table in two phases.
            of: sort-merge
            figure: [left_merge_passes, right_merge_passes]
            at_most: 1
      - says: With 500 blocks for the outer table, block nested loops move 0.7 of sort-merge's.
        published: 42,000 against 60,000
        in: pages
        case: block-nested-loop
        level_with: {algorithm: sort-merge, memory: 500 pages}
        factor: 0.7
        premises: [*two-phases]

  - name: tuned
    title: The same sizes, with requests as large as memory allows
    figure: {x: memory}
    buffering: tuned
    algorithms: [block-nested-loop, sort-merge, jm2, grace-hash]
    claims:
      - says: The improved sort-merge and the hash join, which move least, are the fastest.
        case: [jm2, grace-hash]
        below: [block-nested-loop, sort-merge]
        emulator: If the drive has a cache, the tables fit it, and what it retains is assumed.
        premises: [*one-merge, *one-level]

  - name: twentieth
    title: A twentieth of the tables, so that the page nested loop can take part
    left: {pages: 100}
    right: {pages: 500}
    memory: 26 pages
    algorithms: [nested-loop, block-nested-loop, zigzag]
    claims:
      - says: Nested loops by page move over ten times the blocks of those by memory-load.
        in: pages
        case: nested-loop
        above: block-nested-loop
        factor: 10

  - name: crossover
    title: Equal tables, at 1/25 of the lecture's 10,000 blocks
    left: {pages: 400}
    right: {pages: 400}
    memory: [27 pages, 102 pages]
    algorithms: [block-nested-loop, sort-merge]
    claims:
      - says: With a quarter of a table in memory, block nested loops move less than sort-merge.
        in: pages
        case: {algorithm: block-nested-loop, memory: 102 pages}
        below: sort-merge
        premises: [*two-phases]
      - says: With a sixteenth in memory, block nested loops move more than sort-merge.
        in: pages
        case: {algorithm: block-nested-loop, memory: 27 pages}
        above: sort-merge
        premises: [*two-phases]

  # The lecture has 500,000 outer rows, which would take 100 million reads.
  - name: index
    title: An unclustered index on a column with ten values, scaled down
    left: {rows: 50, row_size: 80, keys: uniform}
    right: {pages: 200, row_size: 80, keys: uniform, domain: 10}
    memory: 64 pages
    algorithms: [index-nested-loop, jm2]
    claims:
      - says: With few distinct keys, an index join reads far more than sort-merge.
        in: pages
        case: index-nested-loop
        above: jm2
        factor: 5
