extends: postgresql-hash
summary: PostgreSQL, held to a nested loop over an index of the right table
kinds: [inner, left, semi, anti]
indexed: yes
plan_has: Nested Loop.*Index
settings:
  # Here the buffers do the work, by keeping the index's upper levels.
  shared_buffers: "{memory * 7 / 8 / 1024 max 512}kB"
  work_mem: "{memory / 8 / threads / 1024 max 64}kB"
  effective_cache_size: "{memory / 1024}kB"
  enable_hashjoin: "off"
  enable_nestloop: "on"
  enable_material: "off"
  # Or a semi join may gather the right table's distinct keys, and loop over those.
  enable_hashagg: "off"
  enable_sort: "off"
  enable_indexscan: "on"
  enable_bitmapscan: "on"
