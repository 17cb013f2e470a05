# The databases keep their page cache, which is how they are fastest. joinbench times its own join as
# it must time theirs: with touching the memory and deleting the spill. The rule seldom decides a
# noisy race in fewer than ten rounds.
about: Our hash join beside databases at their fastest. Install them first
devices: [/var/tmp/]

contestants:
  wide:
    measure: claims
    workload: &wide
      left: {rows: 4194304, row_size: 64, keys: unique}
      right: {rows: 16777216, row_size: 64, keys: uniform}
      memory: 64MiB
      threads: 2
      page_cache: unlimited
      repetitions: 10
      time_limit: 1h
      algorithms: [dynamic-hash, duckdb, clickhouse]
      claims:
        - {says: Faster than DuckDB, case: dynamic-hash, below: duckdb}
        - {says: A third of DuckDB, case: dynamic-hash, at_most: duckdb, factor: 0.3333}
        - {says: Faster than ClickHouse, case: dynamic-hash, below: clickhouse}
        - {says: A third of ClickHouse, case: dynamic-hash, at_most: clickhouse, factor: 0.3333}
  narrow:
    measure: claims
    workload:
      <<: *wide
      left: {rows: 16777216, row_size: 16, keys: unique}
      right: {rows: 67108864, row_size: 16, keys: uniform}
  large:
    measure: claims
    workload:
      <<: *wide
      left: {rows: 16777216, row_size: 64, keys: unique}
      right: {rows: 67108864, row_size: 64, keys: uniform}
      memory: 512MiB
  postgres:
    measure: claims
    workload:
      <<: *wide
      threads: 1
      algorithms: [dynamic-hash, postgresql-hash]
      claims:
        - {says: Faster than PostgreSQL, case: dynamic-hash, below: postgresql-hash}
        - {says: A third of PostgreSQL, case: dynamic-hash, at_most: postgresql-hash, factor: 0.3333}

figures:
  - {of: wide, key: 'ratio: Faster than DuckDB'}
  - {of: wide, key: Faster than DuckDB, at_least: 1}
  - {of: wide, key: A third of DuckDB, at_least: 1}
  - {of: wide, key: 'ratio: Faster than ClickHouse'}
  - {of: wide, key: Faster than ClickHouse, at_least: 1}
  - {of: wide, key: A third of ClickHouse, at_least: 1}
  - {of: narrow, key: 'ratio: Faster than DuckDB'}
  - {of: narrow, key: Faster than DuckDB, at_least: 1}
  - {of: narrow, key: A third of DuckDB, at_least: 1}
  - {of: narrow, key: 'ratio: Faster than ClickHouse'}
  - {of: narrow, key: Faster than ClickHouse, at_least: 1}
  - {of: narrow, key: A third of ClickHouse, at_least: 1}
  - {of: large, key: 'ratio: Faster than DuckDB'}
  - {of: large, key: Faster than DuckDB, at_least: 1}
  - {of: large, key: A third of DuckDB, at_least: 1}
  - {of: large, key: 'ratio: Faster than ClickHouse'}
  - {of: large, key: Faster than ClickHouse, at_least: 1}
  - {of: large, key: A third of ClickHouse, at_least: 1}
  - {of: postgres, key: 'ratio: Faster than PostgreSQL'}
  - {of: postgres, key: Faster than PostgreSQL, at_least: 1}
  - {of: postgres, key: A third of PostgreSQL, at_least: 1}
