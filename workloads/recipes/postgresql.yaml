extends: postgresql-hash
summary: PostgreSQL, with an index of the right table, and free to choose its plan
indexed: yes
plan_has:
plan_name: (Nested Loop|(Hash|Merge) ([A-Z][a-z]+ )*Join)
settings:
  effective_cache_size: "{memory / 1024}kB"
  enable_mergejoin:
  enable_nestloop:
  enable_indexscan:
  enable_bitmapscan:
