# yaml-language-server: $schema=sweep.schema.json
# A growing query.
name: query-size
procedures: [2ata, 2ata-lazy, cost]
repetitions: 3
seed: 1
limits: {time: 5s, memory: 2GiB}
give_up_after: 1
sweeps:
  # The automata grow doubly exponentially.
  - family: ladder
    levels: {from: 0, to: 8}
  # On the others, the shared preparation takes most of the time. This query is acyclic.
  - family: path
    query_size: {from: 1, to: 1024, times: 2}
  # These are cyclic, and have to be split into acyclic parts.
  - family: cycle
    query_size: [4, 6, 8, 12, 16, 24, 32, 48, 64]
  - family: strip
    query_size: [3, 4, 6, 8, 12, 16, 24, 32]
  # The tree width grows too.
  - family: clique
    query_size: {from: 3, to: 11}
  - family: random
    class: [guarded, frontier-guarded]
    query_size: {from: 1, to: 8, times: 2}
    instances: 10
