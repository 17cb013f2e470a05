# The usual questions about PostgreSQL's settings, one at a time, for whichever version is installed.
# Each list holds the default of every version. docs/databases.md says how to read the advice.
name: postgresql
description: Which work_mem, io_method, effective_io_concurrency and random_page_cost suit a disk

memory: 64MiB
time_limit: 1min
time_budget: 2min

experiments:
  - name: work_mem
    title: Memory for a hash join
    left: &build {size: 96MiB, row_size: 64, keys: unique}
    right: &probe {size: 256MiB, row_size: 64, keys: uniform}
    algorithms:
      # The multiplier is at its default since version 15, so that work_mem means what it does there.
      - algorithm: postgresql-hash
        settings: {hash_mem_multiplier: 2, work_mem: [4MB, 16MB, 64MB, 256MB]}

  - name: io_method
    title: Reading whole tables
    left: *build
    right: *probe
    algorithms:
      - {algorithm: postgresql-hash, settings: {io_method: [sync, worker, io_uring]}}

  # Before version 18, only a bitmap scan heeds it.
  - name: effective_io_concurrency
    title: Bitmap scans of scattered rows
    left: {rows: 20, row_size: 64, keys: uniform}
    right: {size: 256MiB, row_size: 64, keys: unique, duplicates: 200}
    algorithms:
      - algorithm: postgresql-index
        settings: {enable_indexscan: "off", effective_io_concurrency: [1, 16, 64, 256]}

  # With this many rows the planner changes from the index to a scan within the list.
  - name: random_page_cost
    title: Choosing between an index and a scan
    left: {rows: 12000, row_size: 64, keys: uniform}
    right: {size: 256MiB, row_size: 64, keys: unique}
    algorithms:
      - {algorithm: postgresql, settings: {random_page_cost: [1.1, 4, 10, 40]}}
