engine: PostgreSQL
summary: PostgreSQL, held to its hash join
install: apt install postgresql
since: "13"  # for hash_mem_multiplier
refuses_root: yes
refuses_nul: yes
most_columns: 1600
stop: SIGINT  # a fast shutdown, which gives back its shared memory
ways:
  - name: server
    # Debian and PostgreSQL's own RPMs keep the server off the PATH.
    find: |
      command -v initdb || true
      ls /usr/lib/postgresql/*/bin/initdb /usr/pgsql-*/bin/initdb | sort -rV
    check: |
      lacks() { echo "$1" >&2; exit 78; }
      "$PROGRAM" --version
      bin=$(dirname "$(realpath "$PROGRAM")")
      "$bin/psql" --version >/dev/null 2>&1 ||
        lacks "no working psql is beside it; install PostgreSQL's client of the same version"
      id -un >/dev/null 2>&1 ||
        lacks "it needs a user with an entry in /etc/passwd; add one, or run as another user"
    # Its programs must be able to return to their working folder by name, so they start in /.
    create: |
      cd /
      bin=$(dirname "$(realpath "$PROGRAM")")
      "$bin/initdb" --pgdata="$FOLDER/data" --username=joinbench --auth=trust --locale=C --no-sync
    start: |
      cd /
      bin=$(dirname "$(realpath "$PROGRAM")")
      export PGHOST="$FOLDER" PGUSER=joinbench PGDATABASE=postgres
      printf %s "$SETTINGS" >"$FOLDER/data/postgresql.auto.conf"
      # This names any setting that is wrong.
      "$bin/postgres" -D "$FOLDER/data" -C work_mem -c log_line_prefix= >/dev/null
      "$bin/postgres" -D "$FOLDER/data" -k "$FOLDER" -c listen_addresses= -c autovacuum=off \
        -c wal_level=minimal -c max_wal_senders=0 -c max_connections=8 -c log_min_messages=fatal \
        -c log_line_prefix= >&2 &
      until "$bin/psql" --no-psqlrc --command= 2>/dev/null; do kill -0 $! 2>&-; sleep 0.02; done
      exec "$bin/psql" --no-psqlrc --quiet --tuples-only --no-align --set=ON_ERROR_STOP=1
set: "{name} = {literal}"
configure:

# Rows that are copied in their table's first transaction need no log, and can be frozen at once.
# Otherwise the first join would write every page again, to set its hint bits.
load_settings: {fsync: "off", maintenance_work_mem: 256MB}
# Without parallel_workers, it would plan one more worker only for each tripling of a table.
create_table: BEGIN; CREATE TABLE {table} ({columns}) WITH (parallel_workers = 1024);
load_rows: COPY {table} FROM '../{file}' (FORMAT csv, FREEZE);
finish_table: COMMIT; ANALYZE {table};

version: SHOW server_version;
plan_has: Hash ([A-Z][a-z]+ )*Join
plan_workers: "Workers Planned: ([0-9]+)"
# Its temporary files are read about once.
bytes_read: |
  SELECT coalesce(current_setting('io_method', true) = 'io_uring', false) AS is_unseen \gset
  \if :is_unseen
  DO 'BEGIN PERFORM pg_stat_force_next_flush(); END';
  SELECT blks_read * current_setting('block_size')::int + temp_bytes
    FROM pg_stat_database WHERE datname = current_database();
  \endif
tunable: [
  work_mem, hash_mem_multiplier, shared_buffers, effective_cache_size, huge_pages, temp_file_limit,
  io_method, io_workers, io_max_concurrency, io_combine_limit, io_max_combine_limit,
  effective_io_concurrency, debug_io_direct, jit,
  random_page_cost, seq_page_cost, cpu_tuple_cost, cpu_index_tuple_cost, cpu_operator_cost,
  parallel_setup_cost, parallel_tuple_cost, parallel_leader_participation,
  max_parallel_workers_per_gather, enable_parallel_hash, enable_hashjoin, enable_mergejoin,
  enable_nestloop, enable_seqscan, enable_indexscan, enable_bitmapscan, enable_memoize,
  enable_material]
settings:
  # A scan goes through a small ring of buffers, so the join gets most of the memory. Each process
  # may take work_mem.
  shared_buffers: "{memory / 8 / 1024 max 512}kB"
  work_mem: "{memory * 7 / 8 / threads / 1024 max 64}kB"
  hash_mem_multiplier: 1
  max_worker_processes: "{threads}"
  max_parallel_workers: "{threads}"
  max_parallel_workers_per_gather: "{threads - 1}"
  min_parallel_table_scan_size: 0
  dynamic_shared_memory_type: sysv  # a container's /dev/shm is too small for a shared hash table
  jit: "off"  # on a few million rows it gained nothing, and doubled the RSS
  enable_mergejoin: "off"
  enable_nestloop: "off"
  # Another recipe's index may be there.
  enable_indexscan: "off"
  enable_bitmapscan: "off"
