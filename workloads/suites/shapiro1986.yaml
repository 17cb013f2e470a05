# Shapiro 1986, Join Processing in Database Systems with Large Main Memories.
#
# The left table is R and the right one S, with the paper's 100-byte rows and its 800 and 1,600
# blocks. A block there is a whole track of 25,000 bytes, so that seeks can be ignored; the nearest
# page here is 32 KiB. Its sort-merge makes runs by replacement selection and joins during the
# merge, which is jm2. It leaves out reading the inputs, as `spill` does. Its F is 1.4 and ours
# about 1.1, so R fits in memory sooner here. Its disk is the spindle's
# disk-1990,seek=0,rate=167,round-trip=0.
name: shapiro1986
description: Simple, GRACE and hybrid hash against sort-merge, as memory grows (Shapiro 1986)
claim: Once memory is about the square root of the tables, hybrid hash beats the other joins.
buffering: textbook
run_formation: replacement-selection
page_size: 32KiB
time_limit: 5min
algorithms: [jm2, simple-hash, grace-hash, hybrid-hash]
left: {pages: 800, row_size: 100, keys: unique}
right: {pages: 1600, row_size: 100, keys: uniform}

experiments:
  - name: blocks
    title: Section 3 at the paper's size, in blocks, from the least memory that it allows
    figure: {x: memory, y: pages}
    memory: [40 pages, 100 pages, 200 pages, 400 pages, 800 pages]
    claims:
      - says: Hybrid hash never moves more blocks than sort-merge, simple hash or GRACE.
        in: spill
        case: hybrid-hash
        at_most: [jm2, simple-hash, grace-hash]
        premises:
          - &one-merge
            says: Sort-merge merges its runs in one pass.
            of: jm2
            figure: [left_merge_passes, right_merge_passes]
            at_most: 0
          - &one-level
            says: No partition overflows.
            of: [grace-hash, hybrid-hash]
            figure: levels
            at_most: 1
      - says: With little memory, GRACE moves fewer blocks than simple hash.
        in: spill
        case: grace-hash
        below: simple-hash
        where: {memory: 40 pages}
        premises: [*one-level]
      - says: With most of R in memory, simple hash moves fewer blocks than GRACE.
        in: spill
        case: simple-hash
        below: grace-hash
        where: {memory: 800 pages}
        premises: [*one-level]

  - name: memory
    title: Figure 7 at the paper's size, in time
    figure: {x: memory}
    memory: [200 pages, 400 pages]
    claims:
      - says: Hybrid hash is faster than GRACE and sort-merge.
        published: 0.89 and 0.77 of GRACE's time
        case: hybrid-hash
        below: [grace-hash, jm2]
        emulator: &cached >-
          If the drive has a cache, the tables fit it, and what it retains is assumed.
        premises:
          - *one-merge
          - *one-level
          - &no-seeks
            says: Seeks add at most a quarter to the cost of a block.
            figure: random_page_cost
            at_most: 1.25  # the paper calls them negligible, and gives no figure
      - says: Hybrid hash is never slower than simple hash.
        case: hybrid-hash
        at_most: simple-hash
        emulator: *cached
        premises: [*one-level, *no-seeks]
      - says: GRACE is faster than sort-merge.
        case: grace-hash
        below: jm2
        emulator: *cached
        premises: [*one-merge, *one-level, *no-seeks]
      - says: Both hybrid hash and GRACE need less processor time than sort-merge.
        in: cpu
        case: [hybrid-hash, grace-hash]
        below: jm2
        premises: [*one-merge, *one-level]

  - name: table-size
    title: Figure 9, in 10 of the paper's megabytes
    figure: {x: left.pages, y: pages}
    memory: 400 pages
    algorithms: [hybrid-hash]
    together:
      - {left: {pages: 250}, right: {pages: 500}}
      - {left: {pages: 1000}, right: {pages: 2000}}
    claims:
      - says: Once R outgrows memory, each block of the tables costs over twice as much I/O.
        in: pages
        case: {left.pages: 1000}
        above: {left.pages: 250}
        factor: 8  # the tables are four times the size

  - name: virtual-memory
    title: Figure 11, with a hot set of 200 blocks
    figure: {x: memory, y: pages}
    algorithms: [hybrid-hash-vm, hybrid-hash]
    paging: [lru, aging]
    together:
      - {memory: 500 pages, hot_set: 0.4}
      - {memory: 1000 pages, hot_set: 0.2}
    claims:
      - says: Paged partitions cost more than the same amount of real memory.
        published: Nothing is spilled from 54 MB on, against 28
        in: spill
        case: hybrid-hash-vm
        above: hybrid-hash
      - says: Page aging spills less than LRU does.
        published: With half of the pages in memory, aging finds half there and LRU a quarter
        in: spill
        case: {paging: aging}
        below: {paging: lru}

  - name: overflow
    title: Section 4, where the planner is told the wrong size
    figure: {x: size_estimate, y: pages}
    memory: 200 pages
    size_estimate: [0.5, 1]
    algorithms: [hybrid-hash]
    claims:
      - says: Told that R is half its size, hybrid hash spills more.
        in: spill
        case: {size_estimate: 0.5}
        above: {size_estimate: 1}

  - name: filters
    title: Section 6, where a fifth of S has a partner
    figure: {x: join_filter, y: pages}
    right: {match_rate: 0.2}
    memory: 640 pages  # a third of it holds the exact keys of R
    join_filter: [none, bloom, semijoin]
    algorithms: [hybrid-hash]
    claims:
      - says: A Babb array saves more spill than its memory costs.
        in: spill
        case: {join_filter: bloom}
        below: {join_filter: none}
      - says: A semijoin with exact keys saves more spill than its memory costs.
        in: spill
        case: {join_filter: semijoin}
        below: {join_filter: none}

  - name: today
    title: R of four times memory, past a drive's cache and with tuned requests
    figure: {x: memory}
    buffering: tuned
    run_formation: load-sort-store
    page_size: 4KiB
    left: {size: 192MiB}
    right: {size: 384MiB}
    memory: 48MiB
    time_limit: 30s  # so that a disk as slow as disk-1990 skips it
    claims:
      - says: Hybrid hash is faster than sort-merge and simple hash.
        case: hybrid-hash
        below: [jm2, simple-hash]
        premises: [*one-merge, *one-level]
      - says: Hybrid hash is faster than GRACE.
        case: hybrid-hash
        below: grace-hash
        premises: [*one-level]
      - says: GRACE is faster than sort-merge.
        case: grace-hash
        below: jm2
        premises: [*one-merge, *one-level]
      - says: Both hybrid hash and GRACE need less processor time than sort-merge.
        in: cpu
        case: [hybrid-hash, grace-hash]
        below: jm2
        premises: [*one-merge, *one-level]
