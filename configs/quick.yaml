# yaml-language-server: $schema=sweep.schema.json
# A first look: both procedures as arity, rule count and query size grow.
name: quick
procedures: [2ata, cost]
repetitions: 3
limits: {time: 2s, memory: 2GiB}
give_up_after: 1
sweeps:
  - family: shuffle
    arity: {from: 2, to: 7}
  - family: wheel
    rules: {from: 4, to: 1024, times: 2}
  - family: path
    query_size: {from: 2, to: 256, times: 2}
  # Here the two procedures part.
  - family: counter
    bits: {from: 1, to: 4}
