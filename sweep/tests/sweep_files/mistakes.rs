use std::path::Path;

use forew_sweep::Config;

fn report(text: &str) -> String {
    match Config::parse(text, Path::new("sweep.yaml")) {
        Ok(_) => panic!("this was accepted:\n{text}"),
        Err(error) => error.to_string(),
    }
}

fn reports(texts: impl IntoIterator<Item = String>) -> String {
    texts.into_iter().map(|text| report(&text) + "\n\n").collect()
}

#[test]
fn at_the_top() {
    let lines = [
        "repetition: 3",
        "Procedures: [cost]",
        "timeout: 10s",
        "memory: 2G",
        "family: ring",
        "procedures: [2ata, cots]",
        "procedures: [cost, cost]",
        "procedures: []",
        "repetitions: 0",
        "repetitions: 2.5",
        "repetitions:",
        "seed: -1",
        "seed: -99999999999999999999",
        "name: ../elsewhere",
        "name: 1.10",
        "check: maybe",
        "give_up_after: [1, 2]",
        "limits: 10s",
        "limits: {tim: 10s}",
        "limits: {timeout: 10s}",
        "limits: {time:10s}",
        "limits: {time: 0}",
        "limits: {time: 10 parsecs}",
        "limits: {time: 1,5 min}",
        "limits:\n  time: 1,5 min",
        "limits: {memory: 512}",
        "limits: {memory: -2G}",
        "limits: {time: 1s, time: 2s}",
        "sweeps: []",
        "slurm: {partiton: main}",
        "slurm: {time: 30}",
    ];
    insta::assert_snapshot!(reports(
        lines.map(|line| format!("{line}\nsweeps:\n  - family: ring\n"))
    ));
}

#[test]
fn in_an_entry() {
    let entries = [
        "family: shufle",
        "famliy: shuffle",
        "family: [ring, path]",
        "arity: 3",
        "shuffle",
        "family: shuffle\n    arty: 3",
        "family: shuffle\n    rules: 3",
        "family: shuffle\n    repetitions: 3",
        "family: path\n    query-size: 3",
        "family: shuffle\n    arity: 1",
        "family: shuffle\n    arity: 2..7",
        "family: shuffle\n    arity: []",
        "family: shuffle\n    arity: {from: 7, to: 2}",
        "family: shuffle\n    arity: {from: 2}",
        "family: shuffle\n    arity: {form: 2, to: 3}",
        "family: shuffle\n    arity: {from: 2, to: 4, step: 0}",
        "family: shuffle\n    arity: {from: 2, to: 4, times: 1}",
        "family: shuffle\n    arity: {from: 2, to: 4, step: 1, times: 2}",
        "family: shuffle\n    arity: 2\n    arity: 3",
        "family: shuffle\n    bounded: {from: false, to: true}",
        "family: wheel\n    class: frontier",
        "family: ring\n    files: a.dlgp",
        "family: random\n    seed: 3",
        "family: random\n    instances: 3\n    draw: 2",
        "family: random\n    data: {from: 0, to: 1}",
        "family: random\n    instances: 1000000000",
        "family: random\n    instances: 1000\n    rules: {from: 1, to: 1000}\n    query_size: \
         {from: 1, to: 1000}",
        "files: nowhere/*.dlgp",
        "files: a.dlgp\n    atomic: true\n    queries: b.dlgp",
    ];
    insta::assert_snapshot!(reports(entries.map(|entry| format!("sweeps:\n  - {entry}\n"))));
}

#[test]
fn in_a_plot() {
    let plots = [
        "{x: rule}",
        "{x: rules, y: time}",
        "{x: rules, facet: bounded}",
        "{kind: cactuss}",
        "{x: rules, scales: {y: logarithmic}}",
        "{kind: scatter, x: 2ata, y: auto}",
    ];
    insta::assert_snapshot!(reports(
        plots.map(|plot| format!("sweeps: [{{family: ring}}]\nplots:\n  - {plot}\n"))
    ));
}

#[test]
fn in_the_yaml() {
    let texts = [
        "",
        "# only a comment\n",
        "name: a\n",
        "```yaml\nsweeps: [{family: ring}]\n```\n",
        "sweeps:\n\t- family: ring\n",
        "sweeps:\n  - family: ring\n   rules: 2\n",
        "sweeps:\n  - family: ring\n    rules: [1, 2\n",
        "sweeps:\n  - files: *.dlgp\n",
        "sweeps:\n  - family: !ring x\n",
        "sweeps: [{family: ring}]\n---\nsweeps: [{family: path}]\n",
        "a(X) :- r(X,Y), a(Y).\n?() :- a(X).\n",
        "name = \"a\"\n[limits]\ntime = 3\n",
    ];
    insta::assert_snapshot!(reports(texts.map(String::from)));
}

#[test]
fn nesting_and_aliases_have_limits() {
    for open in ["[", "{a: ", "- ", "? "] {
        let message = report(&format!("sweeps:\n  {}", open.repeat(100_000)));
        assert!(message.contains("nested deeper than the limit of 32"), "{message}");
    }
    let level = |level: usize| {
        format!("a{level}: &a{level} [{}]\n", format!("*a{}, ", level - 1).repeat(9))
    };
    let laughs = format!("a0: &a0 [ha]\n{}", (1..12).map(level).collect::<String>());
    assert!(report(&laughs).contains("aliases of this file expand beyond the limit"));
    assert!(report("sweeps: &own [*own]").contains("limit"));
}

#[test]
fn a_file_that_cannot_be_a_sweep_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sweep.yaml");
    let error = || Config::load(&path).unwrap_err().to_string();
    assert!(error().contains("sweep.yaml: cannot read it"));
    std::fs::write(&path, "#".repeat((1 << 20) + 1)).unwrap();
    assert!(error().contains("limit of 1 MiB"));
    std::fs::write(&path, b"\x1f\x8b\x08").unwrap();
    assert!(error().contains("gzip"));
    // In Shift JIS, the second byte of this letter is that of a backslash.
    std::fs::write(&path, b"name: \x95\x5c\nsweeps: [{family: ring}]").unwrap();
    assert!(error().contains("save the file as UTF-8"));
}
