# yaml-language-server: $schema=sweep.schema.json
# A growing query.
name: query-size
procedures: [2ata, cost]
repetitions: 3
seed: 1
limits: {time: 10s, memory: 2GiB}
give_up_after: 1
sweeps:
  # An acyclic query.
  - family: path
    query_size: {from: 1, to: 256, times: 2}
  # Cyclic queries, which need treeification.
  - family: cycle
    query_size: {from: 4, to: 16, step: 2}
  - family: strip
    query_size: {from: 3, to: 12}
  # The tree width grows too.
  - family: clique
    query_size: {from: 3, to: 7}
  - family: random
    class: [guarded, frontier-guarded]
    query_size: {from: 1, to: 8, times: 2}
    instances: 10
