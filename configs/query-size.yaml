# yaml-language-server: $schema=sweep.schema.json
# A growing query.
name: query-size
procedures: [2ata, cost]
repetitions: 3
seed: 1
limits: {time: 5s, memory: 2GiB}
give_up_after: 1
sweeps:
  # An acyclic query.
  - family: path
    query_size: {from: 1, to: 1024, times: 2}
  # Cyclic queries, which need treeification.
  - family: cycle
    query_size: [4, 6, 8, 12, 16, 24, 32, 48, 64]
  - family: strip
    query_size: [3, 4, 6, 8, 12, 16, 24, 32]
  # The tree width grows too.
  - family: clique
    query_size: {from: 3, to: 9}
  - family: random
    class: [guarded, frontier-guarded]
    query_size: {from: 1, to: 8, times: 2}
    instances: 10
