engine: SQLite
summary: SQLite, whose only join is a nested loop, with an index of the right table
install: apt install sqlite3
parallel: no
indexed: yes
refuses_nul: yes
most_columns: 2000
filters_in_join: yes
kinds_since: {right: "3.39", full: "3.39"}
ways:
  - name: program
    find: command -v sqlite3
    check: '"$PROGRAM" --version'
    start: exec "$PROGRAM" -batch -bail -init /dev/null data.db
set: PRAGMA {name} = {literal};

# It gets no statistics. With them it leaves the index for a scan where a key has many rows.
load_settings: {journal_mode: "OFF", synchronous: "OFF", cache_size: -262144}
load_rows: .import --csv {file} {table}
restore_nulls: UPDATE {table} SET {column} = NULL WHERE {column} = CAST(x'ff' AS TEXT);
# It keeps dates as text.
numbers:
  decimal: CAST(round({a}) AS BIGINT)
  double: (({a} > 0) - ({a} < 0))
  date: CAST(julianday({a}) - 2440587.5 AS BIGINT)
  timestamp: CAST(julianday(substr({a}, 1, 10)) - 2440587.5 AS BIGINT)
  text: length(CAST({a} AS BLOB))

version: SELECT sqlite_version();
explain: EXPLAIN QUERY PLAN {query};
plan_has: SEARCH .* USING (COVERING )?INDEX
show: PRAGMA {name};
tunable: [cache_size, mmap_size, temp_store]
settings:
  cache_size: "-{memory / 1024}"  # in KiB
  automatic_index: "OFF"  # or it may build one within the timed query
  temp_store: FILE
  mmap_size: 0  # a mapped file would be memory beyond the budget
