# yaml-language-server: $schema=sweep.schema.json
# A first look: three procedures as the arity, the number of rules and the query grow.
name: quick
procedures: [2ata, 2ata-lazy, cost]
repetitions: 1
limits: {time: 1s, memory: 2GiB}
give_up_after: 1
sweeps:
  # The number of rules.
  - {family: sieve, tokens: {from: 1, to: 16}}
  - {family: pigeon, holes: {from: 1, to: 18}}
  # The arity.
  - {family: tower, arity: {from: 4, to: 9}}
  # The size of the query.
  - {family: ladder, levels: {from: 0, to: 5}}
