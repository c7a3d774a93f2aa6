# yaml-language-server: $schema=sweep.schema.json
# The study of docs/study.md: the four cells of the paper's complexity results, and random OMQs.
name: paper
procedures: [2ata, cost, 2ata-full]
repetitions: 3
seed: 1
limits: {time: 3s, memory: 2GiB}
give_up_after: 1
sweeps:
  # Guarded rules, an atomic query, bounded arity.
  - {family: counter, query: atomic, bits: {from: 1, to: 10}}
  - {family: echo, query: atomic, depth: {from: 1, to: 16384, times: 4}}
  - {family: zigzag, query: atomic, passes: {from: 1, to: 1024, times: 2}}

  # Guarded rules, an atomic query, growing arity.
  - {family: shuffle, query: atomic, arity: {from: 2, to: 9}}

  # Guarded rules, a CQ or UCQ.
  - {family: wheel, rules: [1, 2, {from: 4, to: 16384, times: 4}]}
  - {family: path, query_size: [1, 2, 3, {from: 4, to: 1024, times: 2}]}
  - {family: cycle, query_size: [3, {from: 4, to: 256, times: 2}]}
  - {family: clique, query_size: {from: 3, to: 11}}
  - {family: strip, query_size: [3, {from: 4, to: 128, times: 2}]}

  # Frontier-guarded rules.
  - {family: wheel, class: frontier-guarded, rules: [1, 2, {from: 4, to: 1024, times: 4}]}
  - {family: frontier, body_size: [3, {from: 4, to: 256, times: 2}]}
  - {family: ring, rules: [1, 2, 3, {from: 4, to: 2048, times: 2}]}
  - {family: containment, length: {from: 1, to: 512, times: 2}}

  # Random OMQs, along each axis from the defaults: arity 2, 5 rules, query size 2.
  - {family: random, instances: 20, arity: {from: 2, to: 6}}
  - {family: random, instances: 20, rules: [2, 5, 10, 20, 40]}
  - {family: random, instances: 20, query_size: [1, 2, 4, 8, 16]}

plots:
  - name: counter
    title: "counter: the steps of each procedure"
    x: bits
    y: steps
    facets: bounded
    filters: {family: counter}
