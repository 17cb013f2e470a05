# What a disk means for real engines. One that is not installed is skipped. docs/databases.md says
# how each is run.
name: databases
description: PostgreSQL, DuckDB, ClickHouse and SQLite beside our joins, on 640 MiB of rows
claim: A slower disk costs each engine a different factor, so one join's ratio does not carry over.

memory: 64MiB
threads: 2  # DuckDB needs more memory for more
time_limit: 3min
time_budget: 30s

experiments:
  # SQLite and PostgreSQL's index join would seek for each of eight million rows.
  - name: whole
    title: Whole tables
    left: {size: 128MiB, row_size: 64, keys: unique}
    right: {size: 512MiB, row_size: 64, keys: uniform}
    algorithms: [dynamic-hash, duckdb, clickhouse, postgresql-hash, postgresql-merge]
    claims:
      - says: A join that is tuned for the device is faster than the databases' hash joins.
        case: dynamic-hash
        below: [duckdb, clickhouse, postgresql-hash]
      - says: PostgreSQL hashes faster than it sorts.
        case: postgresql-hash
        below: postgresql-merge

  - name: selective
    title: Few outer rows against an indexed table
    left: {rows: 1000, row_size: 64, keys: uniform}
    right: {size: 512MiB, row_size: 64, keys: unique}
    algorithms: [db2-hybrid, postgresql-index, postgresql-hash, sqlite]
    claims:
      - says: For 1,000 rows, PostgreSQL probes its index faster than it reads the table.
        case: postgresql-index
        below: postgresql-hash
