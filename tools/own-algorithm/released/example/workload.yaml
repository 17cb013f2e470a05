name: own-algorithm
left: {rows: 50000, row_size: 64, keys: unique}
right: {rows: 150000, row_size: 64, keys: uniform}
algorithms: [sorted-block-loop, block-nested-loop, dynamic-hash]
memory: [2MiB, 8MiB]
repetitions: 3
