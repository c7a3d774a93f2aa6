# yaml-language-server: $schema=sweep.schema.json
# A growing number of rules.
name: rules
procedures: [2ata, cost]
repetitions: 3
seed: 1
limits: {time: 5s, memory: 2GiB}
give_up_after: 1
sweeps:
  # The clean curve: nothing but the number of rules grows.
  - family: wheel
    class: [guarded, frontier-guarded]
    rules: {from: 1, to: 1024, times: 2}
  # One body grows with the rules.
  - family: ring
    rules: {from: 1, to: 1024, times: 2}
  - family: random
    class: [guarded, frontier-guarded]
    rules: {from: 2, to: 16, times: 2}
    instances: 10
