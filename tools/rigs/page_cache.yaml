# page_cache.sh adds the allowance.
left: {size: 24MiB}
right: {size: 72MiB}
memory: 4MiB
repetitions: 1
time_limit: 10min
experiments:
  - name: spill
    spill_io: [buffered, mmap]
    algorithms: [dynamic-hash, jm2]
  - name: whole
    algorithms: [postgresql-hash, postgresql-merge]
  - name: few
    left: {filter: 0.02}
    algorithms: [postgresql-index, sqlite]
