# yaml-language-server: $schema=sweep.schema.json
# A first look: both procedures as arity, rule count and query size grow.
name: quick
procedures: [2ata, cost]
repetitions: 3
limits: {time: 2s, memory: 2GiB}
give_up_after: 1
sweeps:
  - family: shuffle
    arity: {from: 2, to: 5}
  - family: wheel
    rules: {from: 1, to: 64, times: 2}
  - family: path
    query_size: {from: 1, to: 32, times: 2}
