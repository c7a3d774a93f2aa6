# yaml-language-server: $schema=sweep.schema.json
# Growing arity.
name: arity
procedures: [2ata, cost]
repetitions: 3
seed: 1
limits: {time: 5s, memory: 2GiB}
give_up_after: 1
sweeps:
  # Every permutation of the guard is derived: this is where arity bites.
  - family: shuffle
    arity: {from: 2, to: 9}
  # The hub never moves, so only the paper's construction grows with it.
  - family: cartwheel
    arity: {from: 2, to: 32, times: 2}
  - family: random
    class: [guarded, frontier-guarded]
    arity: {from: 1, to: 5}
    instances: 10
