engine: DuckDB
summary: DuckDB's partitioned hash join
install: >-
  put the program duckdb on the PATH, or run:
  npm install --prefix ~/.cache/joinbench/duckdb @duckdb/node-api
ways:
  - name: program
    find: command -v duckdb
    check: '"$PROGRAM" --version'
    start: exec "$PROGRAM" -batch -bail -list -noheader -init /dev/null data.db
  - name: npm
    find: |
      cd /
      NODE_PATH=$NODE_PATH:$CACHE/duckdb/node_modules node -p 'require.resolve("@duckdb/node-api")'
    check: node -p 'require(process.env.PROGRAM).version()'
    start: |
      exec node -e '
      (async () => {
        const instance = await require(process.env.PROGRAM).DuckDBInstance.create("data.db");
        const connection = await instance.connect();
        let sql = "";
        for await (const line of require("readline").createInterface(process.stdin)) {
          if (!(sql += line + "\n").trimEnd().endsWith(";")) continue;
          for (const row of (await connection.runAndReadAll(sql)).getRows()) {
            console.log(row.join("|"));
          }
          sql = "";
        }
      })().catch((error) => { console.error(error.message); process.exit(1); });'
set: SET {name} = {quoted};

load_settings: {memory_limit: 1GiB, autoinstall_known_extensions: "false"}
load_rows: >-
  COPY {table} FROM '{file}' (FORMAT csv, HEADER false, AUTO_DETECT false, NEW_LINE '\n',
  QUOTE '"', ESCAPE '"', ALLOW_QUOTED_NULLS false, MAX_LINE_SIZE 5000000, BUFFER_SIZE 32000000);
finish_table: CHECKPOINT;
numbers: {text: "strlen({a})"}

explain: EXPLAIN (FORMAT json) {query};
plan_has: HASH_JOIN|EMPTY_RESULT
out_of_memory: Out of Memory Error
show: SELECT current_setting('{name}');
tunable: [
  memory_limit, threads, preserve_insertion_order, max_temp_directory_size, temp_file_encryption,
  allocator_background_threads, allocator_flush_threshold,
  allocator_bulk_deallocation_flush_threshold, storage_block_prefetch, disabled_optimizers,
  debug_force_external]
settings:
  memory_limit: "{memory}B"
  threads: "{threads}"
  preserve_insertion_order: "false"
  autoinstall_known_extensions: "false"
