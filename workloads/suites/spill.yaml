# How temporary files should be written and read. Every join has 64 MiB in all: `direct` has it as its
# own memory, and the others have half of it as page cache. The spill is over twice a hard disk's cache.
name: spill
description: Direct, buffered, mapped and uncached spill; about three minutes on a fast SSD
claim: With the same memory in all, spilling past the page cache is faster than spilling through it.

left: {size: 192MiB, row_size: 128, keys: unique}
right: {size: 512MiB, row_size: 128, keys: uniform}
memory: 32MiB
page_cache: 32MiB
threads: auto
time_limit: 3min
time_budget: 60s

experiments:
  - name: hash
    title: A hash join
    figure: {x: request_size}
    spill_io: [direct, buffered, mmap, uncached]
    request_size: [16KiB, 1MiB]
    algorithms: [dynamic-hash]
    claims: &claims
      - says: With large requests, direct I/O is faster than the page cache.
        case: {spill_io: direct}
        below: {spill_io: [buffered, mmap]}
        where: {request_size: 1MiB}
      - says: With small requests, the page cache is faster than direct I/O.
        case: {spill_io: buffered}
        below: {spill_io: direct}
        where: {request_size: 16KiB}

  - name: sort
    title: A sort-merge join
    figure: {x: request_size}
    spill_io: [direct, buffered, mmap, uncached]
    request_size: [16KiB, 1MiB]
    algorithms: [jm2]
    claims: *claims

  # Why people like buffered spill: on a machine with memory to spare, it never reaches the disk.
  - name: unlimited
    title: With all the page cache that it wants
    page_cache: unlimited
    spill_io: [buffered, mmap]
    request_size: 1MiB
    algorithms: [dynamic-hash, jm2]
    claims:
      - says: Buffered spill takes less processor time than mapped spill.
        in: cpu
        case: {spill_io: buffered}
        below: {spill_io: mmap}
