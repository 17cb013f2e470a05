about: '`advise --drive` beside joins on the emulator of the same drive. Two minutes each'
# A hard disk's read-ahead and retention are assumptions, so it also runs without them.
devices:
  - nearline
  - nearline,read-ahead=off,retention=off
  - desktop
  - desktop,read-ahead=off,retention=off
  - sata-ssd
  - gp3
  - st1

contestants:
  advice:
    measure: advice
    workload:
      threads: 1
      repetitions: 1
      time_limit: 3min
      memory: 32MiB
      # The right table is three times the largest model's cache.
      experiments:
        - name: whole
          left: {size: 192MiB, row_size: 256, keys: unique}
          right: {size: 768MiB, row_size: 256, keys: uniform}
          algorithms: [dynamic-hash, jm2, block-nested-loop]
        - name: selective
          left: {rows: 600, row_size: 256, keys: uniform}
          right: {size: 768MiB, row_size: 256, keys: unique}
          algorithms: [index-nested-loop, db2-hybrid, dynamic-hash]
    flags:
      whole: --left 192MiB --right 768MiB --row-size 256 --memory 32MiB
      selective: --left 150KiB --right 768MiB --row-size 256 --memory 32MiB --indexed --matches 600

figures:
  - {of: advice, key: median_error, at_most: 0.25}
  - {of: advice, key: worst_error}
  # The limit is what `advise` itself calls too close.
  - {title: The predicted winner over the best, of: advice, key: choice_over_best, at_most: 1.15}
