# yaml-language-server: $schema=../sweep.schema.json
# A family and a tool of your own. docs/own.md walks through it.
procedures:
  - 2ata-lazy
  - cost
  - name: cycles
    command: [python3, cycles.py, "{file}"]
    verdict: {rewritable: '^bounded', not-rewritable: '^unbounded'}
    measures: {edges: 'edges: (\d+)'}
limits: {time: 5s, memory: 512MiB}
sweeps:
  - template: tree.dlgp.j2
    depth: {from: 2, to: 7}
plots:
  - {name: growth, x: depth, y: seconds, facets: bounded}
