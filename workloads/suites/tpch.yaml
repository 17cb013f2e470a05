# Generated tables in the shape of TPC-H's orders (left) and lineitem (right) at scale factor 0.2:
# rows of varying length, and four line items for an order. `--scale 5` is scale factor 1. These are
# not TPC-H results. For dbgen's own .tbl files, see "Tables from files" in docs/workloads.md.
name: tpch
description: A join in the shape of TPC-H's orders and lineitem
claim: Hashing wins on shuffled tables, and merging on those stored in key order.
left: {rows: 300000, row_size: 80..140, keys: unique}
right: {rows: 1200000, row_size: 100..160, keys: uniform}
memory: 12MiB
time_limit: 30s
time_budget: 30s
figure: {x: memory}

experiments:
  - name: shuffled
    title: Both tables in random order
    memory: [12MiB, 24MiB]
    algorithms: [jm2, g-join, grace-hash, dynamic-hash, auto]
    claims:
      - says: With a good part of orders in memory, a hybrid hash join spills less than sort-merge.
        in: spill
        case: dynamic-hash
        below: jm2
      - says: On shuffled tables, a hybrid hash join is faster than sort-merge.
        case: dynamic-hash
        below: jm2

  - name: clustered
    title: Both tables in order of the key, as dbgen writes them
    left: {keys: sorted, declared_sorted: yes}
    right: {keys: sorted, duplicates: 4, declared_sorted: yes}
    algorithms: [jm2, g-join, dynamic-hash]
    claims:
      - says: On sorted tables, a merge join moves under half the pages of a hash join.
        in: pages
        case: [jm2, g-join]
        below: dynamic-hash
        factor: 0.5
      - says: On sorted tables, a merge join is faster than a hash join.
        case: jm2
        below: dynamic-hash

  - name: filtered
    title: A tenth of the orders and half of the line items, a few columns of each, as in query 3
    figure: {x: join_filter}
    left: {filter: 0.1, projection: 16}
    right: {filter: 0.54, projection: 16}
    memory: 1MiB
    join_filter: [none, bloom]
    algorithms: [dynamic-hash, jm2]
    claims:
      - says: A Bloom filter on the orders that qualify saves over half of the spill.
        in: spill
        case: {join_filter: bloom}
        below: {join_filter: none}
        factor: 0.5
