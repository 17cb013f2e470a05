# Graefe 1990, Heap-Filter Merge Join.
#
# The left table is the paper's inner input and the right one its outer. Its merge join makes runs
# by replacement selection and joins during the last merge, which is jm2. Its hybrid hash join
# destages as it goes, which is dynamic-hash. It leaves out reading the inputs, as `spill` does, and
# prices a random page at three sequential ones. Both are premises of the claims on time at its
# size, and the spindle's disk-1990 meets them. Our times include reading the inputs.
# `today` moves many pages at a time, and asks whether the claims carry over without those premises.
name: graefe1990
description: Heap-filter merge join against merge join and hybrid hash (Graefe 1990)
claim: >
  When the inner input is a small multiple of memory, never writing the outer input beats both
  sorting and partitioning it.
buffering: textbook
run_formation: replacement-selection
spare_memory: off
memory: 100 pages
time_limit: 5min
time_budget: 1min
algorithms: [jm2, dynamic-hash, heap-filter]
left: {pages: 250, keys: unique}
right: {pages: 10000, keys: uniform}

experiments:
  - name: inner-size
    title: Figures 1 to 3 at the paper's size, with an outer input of 10,000 pages in 100
    figure: {x: left.pages}
    left: {pages: [250, 600, 900]}
    claims:
      - says: With an inner input of 2.5 times memory, heap-filter is faster than merge join.
        published: 135 s against 410, or 238 against 513 with the inputs
        case: heap-filter
        below: jm2
        where: {left.pages: 250}
        premises:
          - &one-merge
            says: Sort-merge merges its runs in one pass.
            of: jm2
            figure: [left_merge_passes, right_merge_passes]
            at_most: 0
          - &three-to-one
            says: A random page costs about three sequential ones.
            figure: probed_random_page_cost
            at_least: 2
            at_most: 3.5  # where the formulas move the break-even point to 9 times memory
          - &input-apart
            says: Reading the outer input costs heap-filter's scans no seeks.
            of: heap-filter
            figure: random_page_cost
            at_most: 1.5  # it is 3 where they share an arm
      - says: With an inner input of 2.5 times memory, heap-filter is faster than hybrid hash.
        published: 135 s against 246, or 238 against 349 with the inputs
        case: heap-filter
        below: dynamic-hash
        where: {left.pages: 250}
        premises:
          - *three-to-one
          - *input-apart
          - &one-level
            says: Hybrid hash partitions only once.
            of: dynamic-hash
            figure: levels
            at_most: 1
      - says: Hybrid hash is faster than merge join.
        published: At 250 pages, 246 s against 410, or 349 against 513 with the inputs
        case: dynamic-hash
        below: jm2
        premises: [*one-merge, *one-level, *three-to-one]
      - says: At 9 times memory, heap-filter is slower than merge join and hybrid hash.
        published: Level with hybrid hash at 6.6 times memory, and with merge join at 8
        case: heap-filter
        above: [jm2, dynamic-hash]
        where: {left.pages: 900}
        premises: [*one-merge, *one-level, *three-to-one, *input-apart]

  - name: transfers
    title: Sections 3.1 and 4, on both sides of an inner input of 4 times memory
    figure: {x: left.pages, y: pages}
    left: {pages: [350, 450]}
    algorithms: [jm2, heap-filter, heap-filter-alternating]
    claims:
      - says: Below 4 times memory, heap-filter moves fewer pages than merge join.
        published: 18,200 against 20,700
        in: spill
        case: heap-filter
        below: jm2
        where: {left.pages: 350}
        premises: [*one-merge]
      - says: Above 4 times memory, heap-filter moves more pages than merge join.
        published: 23,400 against 20,900
        in: spill
        case: heap-filter
        above: jm2
        where: {left.pages: 450}
        premises: [*one-merge]
      - says: Alternating runs make heap-filter move more pages.
        published: Runs of 1.5 times memory instead of 2
        in: spill
        case: heap-filter-alternating
        above: heap-filter

  - name: today
    title: An inner input of 2.5 times memory, past a drive's cache and with tuned requests
    figure: {x: memory}
    buffering: tuned
    hot_keys: off
    run_formation: load-sort-store  # jm2's faster way; heap-filter always selects by replacement
    left: &inner {size: 160MiB, row_size: 256}
    right: &outer {size: 640MiB, row_size: 256}
    memory: 64MiB
    time_limit: &short 40s  # so that a disk as slow as the paper's skips it
    claims:
      - says: With large requests, heap-filter is still faster than merge join.
        published: 0.45 of its time, by the formulas
        case: heap-filter
        below: jm2
        premises: [*one-merge]
      - says: With large requests, heap-filter is still faster than hybrid hash.
        published: 0.75 of its time, by the formulas
        case: heap-filter
        below: dynamic-hash
        premises: [*one-level]

  # The paper's hybrid hash starts in memory and destages on overflow, so it asks for no estimate.
  # The paper gives no figures for a wrong one: the bound of a quarter is this suite's.
  - name: destaging
    title: Section 2.2 at the paper's size, with an estimate that is wrong by 20 times
    figure: {x: size_estimate, y: pages}
    size_estimate: [0.05, 1, 20]
    algorithms: [dynamic-hash, hybrid-hash]
    claims:
      - says: With destaging, a wrong estimate costs at most a quarter more spill.
        in: spill
        case: {algorithm: dynamic-hash, size_estimate: [0.05, 20]}
        at_most: {size_estimate: 1}
        factor: 1.25
      - says: With a wrong estimate, destaging spills less than partitions planned in advance.
        in: spill
        case: dynamic-hash
        below: hybrid-hash
        where: {size_estimate: [0.05, 20]}

  - name: destaging-today
    title: The same, past a drive's cache and with tuned requests
    figure: {x: size_estimate}
    buffering: tuned
    hot_keys: off
    left: *inner
    right: *outer
    memory: 64MiB
    time_limit: *short
    size_estimate: [0.05, 20]
    algorithms: [dynamic-hash, hybrid-hash]
    claims:
      - says: With a wrong estimate, destaging is faster than partitions planned in advance.
        case: dynamic-hash
        below: hybrid-hash
      - says: With a wrong estimate, destaging spills less than partitions planned in advance.
        in: spill
        case: dynamic-hash
        below: hybrid-hash
