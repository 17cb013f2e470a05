# Figure 8 of Zhu, Hu and Athanassoulis, "NOCAP: Near-Optimal Correlation-Aware Partitioning Joins"
# (SIGMOD 2024), at its own size: four rows to a page, and 2,250,000 pages in all. The counts were
# read off the figure. NOCAP is told the most frequent keys; dynamic-hash has to find them.
#
# In the most memory nothing spills, so that case moves just the inputs. Each claim's factor is
# therefore NOCAP's count over the inputs' pages, and its `within` the tenth that ours may add.
name: nocap2024
description: Pages moved under skew, against the published record; 9 GB of tables
claim: With default settings, dynamic-hash moves at most a tenth more pages than NOCAP.

left: {rows: 1M, row_size: 1016, keys: unique}
right: {rows: 8M, row_size: 1016}
memory: [1024 pages, 4096 pages, 16384 pages, 65536 pages, 262144 pages]
algorithms: [dynamic-hash]
repetitions: 1
time_limit: 30min
figure: {x: memory, y: pages}

experiments:
  - name: uniform
    title: Uniform foreign keys
    right: {keys: uniform}
    claims:
      - &near
        says: In 1,024 pages, dynamic-hash is within a tenth of NOCAP, or better.
        in: pages
        at_most: {memory: 262144 pages}
        within: 10%
        case: {memory: 1024 pages}
        factor: 2.988
        published: 6,723,000 pages
      - <<: *near
        says: In 4,096 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 4096 pages}
        factor: 2.941
        published: 6,618,000 pages
      - <<: *near
        says: In 16,384 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 16384 pages}
        factor: 2.807
        published: 6,316,000 pages
      - <<: *near
        says: In 65,536 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 65536 pages}
        factor: 2.468
        published: 5,554,000 pages

  - name: zipf-1.0
    title: Foreign keys at Zipf 1.0
    right: {keys: zipf, zipf: 1.0}
    claims:
      - <<: *near
        says: In 1,024 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 1024 pages}
        factor: 1.941
        published: 4,368,000 pages
      - <<: *near
        says: In 4,096 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 4096 pages}
        factor: 1.731
        published: 3,894,000 pages
      - <<: *near
        says: In 16,384 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 16384 pages}
        factor: 1.572
        published: 3,537,000 pages
      - <<: *near
        says: In 65,536 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 65536 pages}
        factor: 1.465
        published: 3,297,000 pages

  - name: zipf-1.3
    title: Foreign keys at Zipf 1.3
    right: {keys: zipf, zipf: 1.3}
    claims:
      - <<: *near
        says: In 1,024 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 1024 pages}
        factor: 1.337
        published: 3,008,000 pages
      - <<: *near
        says: In 4,096 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 4096 pages}
        factor: 1.278
        published: 2,875,000 pages
      - <<: *near
        says: In 16,384 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 16384 pages}
        factor: 1.240
        published: 2,790,000 pages
      - <<: *near
        says: In 65,536 pages, dynamic-hash is within a tenth of NOCAP, or better.
        case: {memory: 65536 pages}
        factor: 1.195
        published: 2,689,000 pages
