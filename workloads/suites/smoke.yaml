# Every algorithm once, on tables several times the size of memory. It shows that a build and a
# folder work. Its times are too short to compare.
name: smoke
description: Every algorithm on small tables, in a few seconds, to see that all works
memory: 1MiB
repetitions: 1
time_limit: 30s
left: {size: 3MiB, row_size: 64, keys: unique}
right: {size: 9MiB, row_size: 64, keys: uniform}

experiments:
  - name: spill
    title: Tables of 3 and 9 MiB in 1 MiB
    algorithms:
      [block-nested-loop, zigzag, sort-merge, jm1, jm2, heap-filter, heap-filter-alternating,
       simple-hash, grace-hash, hybrid-hash, dynamic-hash, hybrid-hash-vm, sort-merge-vm, g-join,
       auto]

  # These cost a scan for each outer page, or a seek for each outer row.
  - name: selective
    title: A few outer rows
    left: {rows: 50, keys: uniform}
    right: {size: 4MiB, keys: unique}
    algorithms: [nested-loop, index-nested-loop, index-rid-sort, two-index, db2-hybrid]
