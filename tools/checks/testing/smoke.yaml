# Uses every way of measuring, on tiny tables. Its figures hold on any machine.
about: A trial of tools/check itself
devices: [./]

contestants:
  probe: {measure: probe, flags: [--brief]}
  join:
    measure: join
    workload: &tiny
      left: {size: 2MiB, row_size: 64, keys: unique}
      right: {size: 4MiB, row_size: 64, keys: uniform}
      memory: 2MiB
      threads: 2
      repetitions: 1
      algorithms: heap-filter
      parallel_form: partitioned
  fio:
    measure: fio
    uses: [probe]
    options: --size=4M --bs=64k
    jobs: [--rw=write, --rw=read, '--rw=randread --randseed={span}']
  floor: {measure: floor, uses: [fio], left_mib: 2, right_mib: 4, memory_mib: 1}
  yardstick: {measure: yardstick, row_bytes: 16, partitions: 8, resident: 2}
  csv:
    measure: csv_join
    left_rows: 100
    right_rows: 400
    script: '"$0" join left.csv right.csv --on=key --dir=. --output=joined.csv'
  suite:
    measure: suite
    workload: &rivals {<<: *tiny, algorithms: [jm2, dynamic-hash, auto]}
    repetitions: 1
    choice: /auto(/|$)
    differ_in: /[^/]+
  forecast: {measure: forecast, workload: *tiny}
  advice:
    measure: advice
    drive: gp3
    workload: {experiments: [{<<: *tiny, name: whole, algorithms: [jm2, dynamic-hash]}]}
    flags: {whole: --left 2MiB --right 4MiB --row-size 64 --memory 2MiB}
  crossover:
    measure: crossover
    factors: [0.1, 1]
    # Other tests disturb the probe, which then expects nothing.
    expected: {predicted_rows: 200, table_rows: 20000, row_bytes: 128, memory_bytes: 16777216}
  planners:
    measure: planners
    workload: {<<: *tiny, memory: [2MiB, 3MiB]}
    for_memory: 0
    for_split: 0
  seeks: {measure: seeks, workload: {<<: *tiny, algorithms: grace-hash}}
  claims:
    measure: claims
    workload:
      <<: *rivals
      repetitions: 10
      claims: [{says: Bounded, case: dynamic-hash, at_most: jm2, factor: 1000}]
  repeats:
    measure: repeats
    workload: {<<: *rivals, memory: [2MiB, 3MiB]}
    runs: 1
    rivals: [jm2, dynamic-hash]
    settings: [memory 2MiB]
  identical:
    measure: identical
    experiments:
      - &probe
        name: probe
        left: {rows: 20, keys: uniform}
        right: {size: 1MiB, keys: unique}
        memory: 1MiB
        probes_in_flight: 5
        algorithms: index-nested-loop
    settings: 2
    budget: 1s
  unequal:
    {measure: unequal, experiment: *probe, ratio: 1.1, calibration_rounds: 2, settings: 2,
     budget: 1s}
  slowing: {measure: slowing, workload: *rivals, repetitions: {}}

figures:
  - {of: join, key: spill_bytes, at_least: 1}
  - {of: join, over: floor, key: seconds, at_least: 0.000001}
  - {of: probe, over: fio, key: requests_per_second, at_least: 0.000001}
  - {of: yardstick, key: cpu_seconds, at_least: 26, at_most: 26}
  - {of: csv, key: peak_rss_bytes, at_least: 1000000}
  - {of: suite, key: choice_over_best, at_least: 0.000001}
  - {of: forecast, key: worst_factor, at_least: 1}
  - {of: advice, key: choice_over_best, at_least: 1}
  - {of: crossover, key: predicted_rows, at_least: 1}
  - {of: planners, key: faults, at_least: 1, at_most: 1}
  - {of: claims, key: Bounded, at_least: 1}
  - {of: repeats, key: usual_plans, at_least: 1, at_most: 1}
  - {of: identical, key: judged, at_least: 2, at_most: 2}
  - {of: unequal, key: judged, at_least: 2, at_most: 2}
  - {of: slowing, key: median_error, at_least: 0}
  - {only_on: simple, of: seeks, key: random_requests_over_seeks}
