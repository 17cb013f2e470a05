about: The cost model and the tuning, on emulated drives. Five to ten minutes each
devices:
  - nearline
  - nearline,read-ahead=off,retention=off
  - desktop
  - desktop,read-ahead=off,retention=off
  - sata-ssd
  - gp3
  - st1
  - nearline,rpm=10000,seek=8,rate=300,cache=128,queue=8
  - nearline,rpm=5400,cache=off
  - gp3,iops=6000,rate=400
  - simple

contestants:
  quick:
    measure: suite
    workload: quick
    repetitions: 1
    choice: /auto(/|$)
    differ_in: /(?!memory:|left\.rows:)[^/]+
  the probe: {measure: probe, flags: [--brief]}
  wide, 1 thread:
    measure: join
    workload: &wide
      left: {size: 256MiB, row_size: 64, keys: unique}
      right: {size: 1GiB, row_size: 64, keys: uniform}
      memory: 64MiB
      algorithms: dynamic-hash
      threads: 1
  wide, 2 threads: {measure: join, workload: {<<: *wide, threads: 2}}
  the floor: {measure: floor, uses: [the probe], left_mib: 256, right_mib: 1024, memory_mib: 64}

figures:
  - {of: quick, key: median_error, at_most: 0.12}
  - {of: quick, key: worst_error}
  - {title: '`auto` over the best, at worst', of: quick, key: choice_over_best, at_most: 1.1}
  - {of: 'wide, 1 thread', over: the floor, key: seconds, at_most: 1.25}
  - {of: 'wide, 2 threads', over: the floor, key: seconds, at_most: 1.25}
