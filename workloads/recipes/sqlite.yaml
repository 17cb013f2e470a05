engine: SQLite
summary: SQLite, whose only join is a nested loop, with an index of the right table
install: apt install sqlite3
parallel: no
indexed: yes
ways:
  - name: program
    find: command -v sqlite3
    start: exec "$PROGRAM" -batch -bail -init /dev/null data.db
set: PRAGMA {name} = {value};

load_settings: {journal_mode: "OFF", synchronous: "OFF", cache_size: -262144}
load_rows: .import --csv {file} {table}
finish_table: ANALYZE {table};
create_index: CREATE INDEX {table}_k ON {table} (k); ANALYZE {table};

version: SELECT sqlite_version();
explain: EXPLAIN QUERY PLAN {query};
plan_has: SEARCH .* INDEX
settings:
  cache_size: "-{memory / 1024}"  # in KiB
  temp_store: FILE
  mmap_size: 0  # a mapped file would be memory beyond the budget
