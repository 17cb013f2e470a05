about: The rows at which `probe` says that an index stops paying. Two minutes a device
devices: [/var/tmp/, nearline, 'nearline,read-ahead=off,retention=off', sata-ssd, gp3, st1]

contestants:
  sweep: {measure: crossover, factors: [0.333, 0.714, 1.4, 3]}

figures:
  - {of: sweep, key: predicted_rows}
  - {of: sweep, key: predicted_over_found, at_least: 0.667, at_most: 1.5}
