extends: postgresql-hash
summary: PostgreSQL, held to sorting both tables and merging them
parallel: no  # every process of a parallel merge join would sort the whole inner table
plan_has: Merge ([A-Z][a-z]+ )*Join
settings:
  work_mem: "{memory * 7 / 16 / threads / 1024 max 64}kB"  # for each of the two sorts
  enable_hashjoin: "off"
  enable_mergejoin: "on"
