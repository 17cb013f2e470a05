# Shapiro 1986, Join Processing in Database Systems with Large Main Memories.
#
# The left table is R and the right one S, with the paper's 100-byte rows. Its sort-merge makes runs
# by replacement selection and joins during the merge, which is jm2.
#
# Nearly every page here costs a seek, so all block counts are an eighth of the paper's 800 and
# 1,600; `--scale 8` restores them. One of the paper's megabytes is 5 of these pages.
name: shapiro1986
description: Simple, GRACE and hybrid hash against sort-merge, as memory grows (Shapiro 1986)
claim: Once memory is about the square root of the tables, hybrid hash beats the other joins.
buffering: textbook
run_formation: replacement-selection
repetitions: 1
time_limit: 20s
left: {pages: 100, row_size: 100, keys: unique}
right: {pages: 200, row_size: 100, keys: uniform}

experiments:
  - name: memory
    title: Figure 7, at an eighth of the size
    claim: Simple hash does well with much memory and GRACE with little. Hybrid is never worse.
    figure: {x: memory, y: pages}
    memory: [25 pages, 50 pages, 100 pages, 140 pages]
    algorithms: [jm2, simple-hash, grace-hash, hybrid-hash]

  - name: table-size
    title: Figure 9, at an eighth of the size
    claim: Hybrid hash is cheap while R fits in memory, and its cost climbs steeply beyond that.
    figure: {x: left.pages, y: pages}
    memory: [25 pages, 100 pages]
    algorithms: [hybrid-hash]
    together:
      - {left: {pages: 15}, right: {pages: 30}}
      - {left: {pages: 60}, right: {pages: 120}}
      - {left: {pages: 150}, right: {pages: 300}}

  - name: virtual-memory
    title: Figure 11, at an eighth of the size
    claim: >
      With a hot set and paged partitions, hybrid hash needs about twice the memory, and page aging
      finds more pages still in memory than LRU does.
    figure: {x: memory, y: pages}
    algorithms: [hybrid-hash-vm, hybrid-hash]
    paging: [lru, aging]
    together:  # the hot set stays at 25 pages
      - {memory: 50 pages, hot_set: 0.5}
      - {memory: 125 pages, hot_set: 0.2}
      - {memory: 250 pages, hot_set: 0.1}

  - name: overflow
    title: Section 4, where the planner is told the wrong size
    claim: Partitions that overflow are split again, at a cost, and the join still finishes.
    figure: {x: size_estimate, y: pages}
    memory: 30 pages
    size_estimate: [0.25, 0.5, 1]
    algorithms: [hybrid-hash]

  - name: filters
    title: Section 6, where a fifth of S has a partner
    claim: A Babb array or a semijoin keeps most of S off the disk.
    figure: {x: join_filter, y: pages}
    right: {match_rate: 0.2}
    memory: 75 pages  # a third of it holds the exact keys of R
    join_filter: [none, bloom, semijoin]
    algorithms: [hybrid-hash]
