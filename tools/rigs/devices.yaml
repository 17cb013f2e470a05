name: guest
memory: 2MiB
threads: 2
repetitions: 1
time_limit: 5min
left: {size: 4MiB, row_size: 64, keys: unique}
right: {size: 8MiB, row_size: 64, keys: uniform}
algorithms: [dynamic-hash, jm2]
