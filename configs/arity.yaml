# yaml-language-server: $schema=sweep.schema.json
# Growing arity.
name: arity
procedures: [2ata, 2ata-lazy, cost]
repetitions: 3
seed: 1
limits: {time: 5s, memory: 2GiB}
give_up_after: 1
sweeps:
  # The automata grow doubly exponentially.
  - family: tower
    arity: {from: 4, to: 16}
  # The automata stay small, and the preparation that all share derives every permutation of a guard.
  - family: shuffle
    arity: {from: 2, to: 11}
  # Only the paper's construction grows.
  - family: cartwheel
    arity: {from: 2, to: 32, times: 2}
  - family: random
    class: [guarded, frontier-guarded]
    arity: {from: 1, to: 5}
    instances: 10
