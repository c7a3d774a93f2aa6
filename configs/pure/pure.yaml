# yaml-language-server: $schema=../sweep.schema.json
# Piece rewriting by PURE against `auto`, on the benchmark AGOSUV. Both are from the branch gh-pages
# of github.com/graphik-team/graal: dl/pure-rewriter-1.1.0.jar and dl/AGOSUV-bench.tar.gz. Link them
# into this folder as pure.jar and agosuv, or change the three paths below.
#
# PURE's time includes starting Java, reading the file and printing the rewriting, on all its
# threads. That of `auto` includes none of these.
task: rewrite
procedures:
  - auto
  - name: pure
    command: [java, -Xmx3g, -jar, pure.jar, rewrite, --unfold, "{file}", --queries, "{file}"]
    # It prints each CQ of the rewriting on a line, and does not end where there is none.
    verdict: {rewritable: '^\?'}
    measures: {cqs: '^\?'}
limits: {time: 30s, memory: 4GiB}
sweeps:
  - files: agosuv/?.dlp
    queries: agosuv/{stem}_queries.dlp
plots:
  - {name: pure, kind: scatter, x: auto, y: pure}
