# Negri and Pelagatti 1985, Join During Merge: An Improved Sort Based Algorithm.
#
# The paper's SBJ is sort-merge, and its cost is pages, on any device. Its gains count a result of
# 1,000 pages as written by every algorithm. None is written here, so each factor below is the
# paper's formula 5 without them.
name: negri1985
description: Joining during the merge against sorting fully first (Negri and Pelagatti 1985)
claim: Joining during the last merge saves 20% to 39% of the page transfers at most buffer sizes.
run_formation: load-sort-store
spare_memory: off
algorithms: [sort-merge, jm1, jm2]

experiments:
  # The least and the greatest of the usual gains, and an exception, each by the table's best
  # algorithm. No key is repeated within a file, as the paper assumes.
  - name: table-1
    title: Table 1 at the paper's size, with files of 10,000 and 1,000 pages
    figure: {x: memory, y: pages}
    buffering: textbook
    left: {pages: 10000, keys: unique}
    right: {pages: 1000, keys: unique, domain: 630000}  # spread over all of the left keys
    time_limit: 10min
    memory: [11 pages, 36 pages, 100 pages, 106 pages]
    claims:
      - says: In 11 pages, JM1 saves 20.6% of the pages that sorting fully moves.
        published: 77,000 pages against 97,000
        in: pages
        case: {algorithm: jm1, memory: 11 pages}
        level_with: sort-merge
        factor: 0.794
        within: 0.1%
      - says: In 100 pages, JM1 saves only 3.6% of the pages that sorting fully moves.
        published: 53,000 pages against 55,000
        in: pages
        case: {algorithm: jm1, memory: 100 pages}
        level_with: sort-merge
        factor: 0.964
        within: 0.1%
      - says: In 106 pages, JM2 saves 40% of the pages that sorting fully moves.
        published: 33,000 pages against 55,000
        in: pages
        case: {algorithm: jm2, memory: 106 pages}
        level_with: sort-merge
        factor: 0.6
        within: 0.1%

  - name: today
    title: Files of ten to one, past a drive's cache and with tuned requests
    figure: {x: memory}
    left: {size: 500MiB, row_size: 256, keys: uniform}
    right: {size: 50MiB, row_size: 256, keys: unique}
    memory: 24MiB
    claims:
      - says: Joining during the merge saves at least a fifth of the pages.
        published: 20% to 39%
        in: pages
        case: [jm1, jm2]
        at_most: sort-merge
        factor: 0.8
      - says: JM2 moves fewer pages than JM1.
        in: pages
        case: jm2
        below: jm1
        premises:
          - says: The runs of both files fit the buffer.
            of: jm2
            figure: [left_merge_passes, right_merge_passes]
            at_most: 0
      - says: Joining during the merge is faster than sorting fully.
        case: [jm1, jm2]
        below: sort-merge
