"""A small tool for own.yaml: it calls an OMQ unbounded if its rules are recursive.

That is right for the example's family, and wrong for many others. It reads one rule on each line.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

graph: TopologicalSorter[str] = TopologicalSorter()
edges = 0
for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines():
    if ":-" in line and not line.startswith(("%", "?")):
        head, *body = re.findall(r"(\w+)\(", line)
        graph.add(head, *body)
        edges += len(body)
print(f"edges: {edges}")
try:
    graph.prepare()
    print("bounded")
except CycleError:
    print("unbounded")
