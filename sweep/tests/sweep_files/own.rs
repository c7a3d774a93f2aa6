//! Templates, tools and `until`, as users get them wrong.

use std::fs;

use forew_store::Value;
use forew_sweep::{Config, Plan, render_template};

/// The error for a sweep file that stands beside the `template` t.j2.
fn refusal(sweep: &str, template: &str) -> String {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("t.j2"), template).unwrap();
    let error = Config::parse(sweep, &dir.path().join("sweep.yaml")).expect_err(sweep);
    error.to_string().replace(&format!("{}/", dir.path().display()), "")
}

#[test]
fn a_mistake_in_a_template_names_its_line_and_the_values() {
    let nested = "{% for a in range(9999) %}{% for b in range(9999) %}";
    let cases = [
        ("? :- a(X).\n{% if n %}", "t.j2:2:"),
        (
            "\n\n? :- a{{ m }}(X).",
            "t.j2:3:10: something in `m` has no value; give each parameter one (with n=1)",
        ),
        ("? :- a(X).\n{% if n > 1 %}b(X :- a(X).{% endif %}", "the output of t.j2 (with n=2):2:"),
        ("a(X) :- b(X).", "(with n=1) has 0 queries"),
        ("% @expected yes\n? :- a(X).", "(with n=1):1: write either"),
        (&format!("{nested}{{% endfor %}}{{% endfor %}}"), "it may loop for ever (with n=1)"),
        (
            &format!("{nested}{{{{ 'x' * 99999 }}}}{{% endfor %}}{{% endfor %}}"),
            "limit of 16 MiB (with n=1)",
        ),
        ("{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}", "recursion limit exceeded (with n=1)"),
        ("{{ range(n * 1000000) }}", "nest two loops (with n=1)"),
    ];
    for (template, words) in cases {
        let error = refusal("sweeps: [{template: t.j2, n: [1, 2]}]", template);
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_mistake_in_an_entry_or_a_tool_is_found_before_anything_runs() {
    let entries = [
        ("{template: u.j2}", "cannot read `u.j2`"),
        ("{template: t.j2, seconds: 1}", "has a column `seconds` already"),
        (
            "{template: t.j2, name: ring}, {family: ring}",
            "two different families are called `ring`",
        ),
        ("{template: t.j2, bounded: maybe}", "write true or false"),
        ("{family: ring, task: rewite}", "did you mean `rewrite`?"),
        ("{family: ring, rules: {from: 1, until: 9}}", "only `limit`"),
        ("{family: ring, rules: [{from: 1, until: limit}, 9]}", "put it last"),
        ("{family: random, draw: {from: 1, until: limit}}", "only a size can grow"),
        ("{template: t.j2, a: &it {from: 1, until: limit}, b: *it}", "only one parameter"),
    ];
    let tools = [
        ("{name: a, command: [./nowhere]}", "there is no program `nowhere`"),
        ("{name: a, command: 'sh t.j2'}", "no shell splits it"),
        ("{name: a, command: [./t.j2]}", "is not executable"),
        ("{name: a, command: [sh, mine.sh]}", "there is no file `mine.sh`"),
        ("{name: Cost, command: [sh]}", "one of forew's procedures"),
        ("{name: a, command: [sh]}, {name: a, command: [sh]}", "listed twice"),
        ("{name: a, command: [sh], verdict: {rewritable: '('}}", "no regular expression"),
        ("{name: a, command: [sh], verdict: {rewritable: 'x*'}}", "where nothing is printed"),
        ("{name: a, command: [sh], measures: {seconds: '(1)'}}", "own_seconds"),
        ("{name: a, command: [sh], measures: {rules: '(1)'}}", "is a parameter"),
    ];
    let entries = entries.map(|(it, words)| (format!("sweeps: [{it}]"), words));
    let tools =
        tools.map(|(it, words)| (format!("procedures: [{it}]\nsweeps: [{{family: ring}}]"), words));
    for (sweep, words) in entries.into_iter().chain(tools) {
        let error = refusal(&sweep, "? :- a(X).");
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn every_kind_of_value_comes_back_from_the_command_of_its_instance() {
    let dir = tempfile::tempdir().unwrap();
    let (template, text) = (dir.path().join("t.j2"), "\u{feff}% {{ [v] }}\r\n? :- a(X).");
    fs::write(&template, text).unwrap();
    let values = "[-3, 0.5, 1e-7, no, '007', 'a b', '\"q\"', {from: 0, to: 0.2, step: 0.2}]";
    let sweep = format!("sweeps: [{{template: t.j2, v: {values}}}]");
    let plan = Plan::new(&Config::parse(&sweep, &dir.path().join("sweep.yaml")).unwrap());
    assert_eq!((plan.len(), &plan.instance(4).parameters[0].1), (9, &Value::Text("007".into())));
    for index in 0..plan.len() {
        let source = plan.instance(index).source;
        let again = render_template(source[1].as_ref(), &[source[2].split_once('=').unwrap()]);
        assert_eq!(again.unwrap().as_bytes(), &*plan.omq(index).texts[0].bytes, "{source:?}");
    }
}
