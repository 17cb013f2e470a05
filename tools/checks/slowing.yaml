about: Whether a run sees a drive slow down, and predicts both speeds. Two to five minutes each
devices:
  - qlc-ssd,cache=6000
  - qlc-ssd,cache=5000,lasting-rate=350
  - smr,persistent-cache=2048
  - st1,credit=14
  - sata-ssd
  - nearline
  - gp3

contestants:
  run:
    measure: slowing
    workload:
      left: {size: 128MiB, row_size: 256, keys: unique}
      right: {size: 384MiB, row_size: 256, keys: uniform}
      memory: 36MiB
      threads: auto
      algorithms: [block-nested-loop, dynamic-hash, auto]
      repetitions: 3
    repetitions: {qlc-ssd: 7, smr: 5}  # enough for joins on both sides of the change

figures:
  - {only_on: qlc-ssd|smr|st1, of: run, key: changes, at_least: 1}
  - {only_on: '(?!qlc-ssd|smr|st1)', of: run, key: changes, at_most: 0}
  - {title: 'Median error, in the worst state', of: run, key: median_error, at_most: 0.15}
  - {title: '`auto` over the best, in the worst state', of: run, key: choice_over_best,
     at_most: 1.1}
