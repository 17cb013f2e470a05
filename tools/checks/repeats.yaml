about: How far ten runs of `quick` agree. Twenty minutes on an SSD
devices: [/var/tmp/]

contestants:
  quick:
    measure: repeats
    workload: quick
    runs: 10
    rivals: [jm2, dynamic-hash]
    settings: [memory 32MiB, memory 96MiB]

figures:
  - {title: Runs that decided hashing against sorting, of: quick, key: decided, at_least: 8}
  - {title: Runs that saw a change of speed, of: quick, key: changes, at_most: 0}
  - {title: Share of settings with their usual leaders, of: quick, key: usual_leaders}
  - {title: Share of cases with their usual plan, of: quick, key: usual_plans}
  - {title: Settings that had two winners, of: quick, key: two_winners}
