# yaml-language-server: $schema=sweep.schema.json
# A growing number of rules.
name: rules
procedures: [2ata, 2ata-lazy, cost]
repetitions: 3
seed: 1
limits: {time: 5s, memory: 2GiB}
give_up_after: 1
sweeps:
  # The bounded twin takes every procedure exponential time.
  - family: pigeon
    holes: {from: 1, to: 24}
  # The states of cost grow linearly, and those of 2ata exponentially, or doubly so with mixing.
  - family: sieve
    mixing: [false, true]
    tokens: {from: 1, to: 24}
  # An easy family, on which the shared preparation takes most of the time.
  - family: wheel
    class: [guarded, frontier-guarded]
    rules: {from: 1, to: 1024, times: 2}
  - family: random
    class: [guarded, frontier-guarded]
    rules: {from: 2, to: 16, times: 2}
    instances: 10
