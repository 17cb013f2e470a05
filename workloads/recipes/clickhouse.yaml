engine: ClickHouse
summary: ClickHouse's Grace hash join
install: >-
  put the program clickhouse on the PATH, or run:
  npm install --prefix ~/.cache/joinbench/chdb chdb
since: "25.4"  # for default_compression_codec
before: "26.9"  # from which max_bytes_in_join is a hard cap, and starts no spill
kinds: [inner, left, right, full]
smaller_last: yes  # where it builds its hash table
ways:
  - name: program
    find: command -v clickhouse
    check: '"$PROGRAM" local --version'
    # It reads all of a file before it runs any of it. So each request gets a pipe of its own.
    start: |
      pipes=$(seq -f "$FOLDER/request-%g" 4096)
      rm -f $pipes && mkfifo $pipes
      exec 3<&0
      for pipe in $pipes; do
        while IFS= read -r line <&3; do
          printf '%s\n' "$line"
          case $line in *joinbench-mark*) break ;; esac
        done >"$pipe"
      done &
      exec "$PROGRAM" local --path data --queries-file $pipes </dev/null
  - name: npm
    find: |
      cd /
      NODE_PATH=$NODE_PATH:$CACHE/chdb/node_modules node -p 'require.resolve("chdb")'
    check: node -p 'require(process.env.PROGRAM).query("SELECT version()", "TSVRaw")'
    start: |
      exec node -e '
      (async () => {
        const session = new (require(process.env.PROGRAM).Session)("data");
        let sql = "";
        for await (const line of require("readline").createInterface(process.stdin)) {
          if (!(sql += line + "\n").trimEnd().endsWith(";")) continue;
          process.stdout.write(session.query(sql, "TSVRaw"));
          sql = "";
        }
      })().catch((error) => { console.error(error.message); process.exit(1); });'
set: SET {name} = {quoted};

# Random rows do not shrink, and no merge of parts may run beside a join.
create_table: >-
  CREATE TABLE {table} ({columns}) ENGINE = MergeTree ORDER BY tuple()
  SETTINGS max_bytes_to_merge_at_max_space_in_pool = 0, default_compression_codec = 'NONE',
  min_bytes_for_wide_part = 0, parts_to_delay_insert = 1000000, parts_to_throw_insert = 1000000;
load_rows: INSERT INTO {table} FROM INFILE '{file}' FORMAT CSV;
types: {double: Float64, boolean: UInt8, date: Date32, timestamp: "DateTime64(6, 'UTC')"}
numbers:
  decimal: toInt64(round({a}))
  double: toInt64(sign({a}))
  boolean: toInt64({a})
  date: toInt64({a})
  timestamp: toInt64(toDate32({a}))
  text: toInt64(length({a}))

explain: EXPLAIN actions = 1 {query};
plan_has: GraceHashJoin
out_of_memory: Too many grace hash join buckets
bit_and: bitAnd({a}, toInt64({b}))
show: SELECT getSetting('{name}');
tunable: [
  max_bytes_in_join, grace_hash_join_initial_buckets, grace_hash_join_max_buckets, max_block_size,
  temporary_files_codec, local_filesystem_read_method, min_bytes_to_use_direct_io]
settings:
  join_algorithm: grace_hash
  max_bytes_in_join: "{memory}"
  # Enough buckets from the start spare it splitting them. A row takes up to 64 bytes of its table.
  grace_hash_join_initial_buckets: "{build_rows * 64 + build_bytes / memory + 1 min 1024}"
  max_threads: "{threads}"
  join_use_nulls: 1
  temporary_files_codec: NONE
