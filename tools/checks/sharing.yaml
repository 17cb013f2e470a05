about: The predictions, plans and ledger of batches of joins. Up to seven minutes a device
devices: [/var/tmp/, nearline, 'nearline,read-ahead=off,retention=off', sata-ssd, gp3, simple]

contestants:
  concurrent: &concurrent
    measure: suite
    workload: concurrent
    repetitions: 1
    choice: /sharing:planned
    differ_in: /sharing:\w+
  concurrent, three times: {<<: *concurrent, repetitions: 3}
  a batch:
    measure: seeks
    workload:
      left: {size: 16MiB}
      right: {size: 48MiB}
      memory: 16MiB
      concurrent: 4
      algorithms: dynamic-hash

figures:
  - &error {only_on: '(?!local|simple)', of: concurrent, key: median_error, at_most: 0.2}
  - &worst {only_on: '(?!local|simple)', of: concurrent, key: worst_error}
  - &planned {<<: *worst, title: '`planned` over the better', key: choice_over_best, at_most: 1.1}
  # A real disk is noisier.
  - {<<: *error, only_on: local, of: 'concurrent, three times'}
  - {<<: *worst, only_on: local, of: 'concurrent, three times'}
  - {<<: *planned, only_on: local, of: 'concurrent, three times'}
  # Only a drive that neither reorders nor caches can match the ledger.
  - {only_on: simple, of: a batch, key: random_requests_over_seeks, at_least: 0.75, at_most: 1.25}
