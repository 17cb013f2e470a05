about: The rule that names winners, against a real disk's noise. Five minutes
devices: [/var/tmp/]

contestants:
  unequal:
    measure: unequal
    experiment: &probe
      name: probe
      left: {rows: 600, keys: uniform}
      right: {size: 16MiB, keys: unique}
      memory: 4MiB
      probes_in_flight: 16
      algorithms: index-nested-loop
    ratio: 1.1
    calibration_rounds: 60
    settings: 30
    budget: 120s
  identical:
    measure: identical
    experiments:
      - name: spill
        left: {size: 2MiB, keys: unique}
        right: {size: 6MiB}
        memory: 1MiB
        algorithms: dynamic-hash
      - *probe
    settings: 30  # of each experiment
    budget: 120s

figures:
  - {title: Settings of identical contenders, of: identical, key: judged, at_least: 60}
  - {title: False winners, of: identical, key: winners, at_most: 1}
  - {title: Shown level, of: identical, key: level}
  - {title: Median rounds, of: identical, key: rounds}
  # A larger difference would be no test.
  - {title: The slower of unequal contenders, of: unequal, key: ratio, at_most: 1.12}
  - {title: 'Found, in 30 settings', of: unequal, key: found, at_least: 24}
  - {title: Called level, of: unequal, key: level}
  - {title: Reversed, of: unequal, key: reversed, at_most: 0}
