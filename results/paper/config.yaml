# yaml-language-server: $schema=sweep.schema.json
# The study of docs/study.md: the four cells of the paper's complexity results, and random OMQs.
# The ranges are generous. Each procedure stops at the first size that hits a limit.
name: paper
procedures: [2ata, 2ata-lazy, cost, 2ata-full]
repetitions: 3
seed: 1
limits: {time: 10s, memory: 2GiB}
give_up_after: 1
sweeps:
  # Guarded rules, an atomic query, bounded arity.
  - {family: sieve, mixing: [false, true], tokens: [{from: 1, to: 16}, 20, 24, 32]}
  - {family: pigeon, holes: {from: 1, to: 24}}
  - {family: counter, query: atomic, bits: {from: 1, to: 16}}

  # Guarded rules, an atomic query, growing arity.
  - {family: tower, arity: {from: 4, to: 16}}
  - {family: shuffle, query: atomic, arity: {from: 2, to: 12}}

  # Guarded rules with a CQ or UCQ, and with `query: atomic`, frontier-guarded rules.
  - {family: ladder, query: [ucq, atomic], levels: {from: 0, to: 8}}
  - {family: path, query_size: {from: 1, to: 256, times: 2}}
  - {family: containment, length: {from: 1, to: 128, times: 2}}

  # Random guarded OMQs, from the defaults: arity 2, 5 rules and query size 2.
  - {family: random, instances: 10, rules: [5, 10, 20, 40]}
  - {family: random, instances: 10, arity: [3, 4]}

# The figures of docs/study.md.
plots:
  - name: study-gap
    title: "sieve: cost holds linearly many states, and 2ata exponentially many"
    x: tokens
    y: states
    x_label: "tokens $n$"
    fit: true
    filters: {family: sieve, mixing: false, bounded: true, procedure: [2ata, cost], tokens: {to: 16}}
  - name: study-mixing
    title: "sieve with mixing: 2ata is doubly exponential at arity 2"
    x: tokens
    y: states
    filters: {family: sieve, mixing: true, procedure: &three [2ata, 2ata-lazy, cost], tokens: {to: 12}}
  - name: study-pigeon
    title: "pigeon: the steps of solving"
    x: holes
    y: solve_steps
    filters: {family: pigeon, procedure: *three}
  - name: study-tower
    title: "tower: states against arity"
    x: arity
    y: states
    scales: {y: double-log}
    filters: {family: tower, procedure: *three}
  - name: study-ladder
    title: "ladder: states against the levels of the query"
    x: levels
    y: states
    scales: {y: double-log}
    filters: {family: ladder, query: ucq, procedure: *three}
  - name: study-ladder-atomic
    title: "ladder with an atomic query: states against the levels of one body"
    x: levels
    y: states
    scales: {y: double-log}
    filters: {family: ladder, query: atomic, procedure: *three}
  - name: study-random
    title: Random OMQs solved within a time
    kind: cactus
    filters: {family: random}
