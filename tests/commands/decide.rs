//! Verdicts, their JSON, and many queries at once.

use serde_json::json;

use crate::{CARTWHEEL, forew, variant, verdict};

const REACH: &str =
    "@prefix ex: <http://e/>\nex:a(X) :- ex:r(X,Y), ex:a(Y).\nex:b(X) :- ex:r(X,Y).\n";

#[test]
fn the_papers_example_and_its_variant() {
    assert_eq!(verdict(CARTWHEEL), "not-rewritable");
    assert_eq!(verdict(&variant()), "rewritable");
    assert_eq!(
        forew("decide", &["--procedure", "cost"], CARTWHEEL).exits(0).out,
        "q: not rewritable (by cost)\n"
    );
}

#[test]
fn json_has_the_documented_keys() {
    for procedure in ["2ata", "cost"] {
        let ran = forew("decide", &["--json", "--procedure", procedure], CARTWHEEL).exits(0);
        let [object] = &ran.objects()[..] else { panic!("{ran:?}") };
        let words =
            ["query", "status", "verdict", "procedure"].map(|key| object[key].as_str().unwrap());
        assert_eq!(words, ["q", "ok", "not-rewritable", procedure]);
        assert!(object["seconds"].as_f64() > Some(0.0));
        assert!(object["steps"].as_u64() > Some(0) && object["states"].as_u64() > Some(0));
        assert_eq!(ran.err, "");
    }
}

#[test]
fn auto_says_what_decided() {
    let ran = forew("decide", &["--json"], "a(X) :- b(X), c(X). ?(X) :- a(X).").exits(0);
    assert_eq!(ran.column("procedure"), json!(["no-recursion"]));
    let ran = forew("decide", &["--json"], CARTWHEEL).exits(0);
    assert!(["2ata", "cost"].contains(&ran.column("procedure")[0].as_str().unwrap()));
}

#[test]
fn atomic_asks_about_each_predicate_and_counts_the_verdicts() {
    let ran = forew("decide", &["--atomic", "--json"], REACH).exits(0);
    assert_eq!(ran.column("query"), json!(["http://e/a", "http://e/r", "http://e/b"]));
    assert_eq!(ran.column("verdict"), json!(["not-rewritable", "rewritable", "rewritable"]));
    assert_eq!(ran.err, "3 queries: 2 rewritable, 1 not rewritable\n");
    assert!(forew("decide", &["--atomic"], REACH).out.starts_with("ex:a: not rewritable"));
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let rules: String = (0..60)
        .map(|n| format!("p{n}(X) :- r(X,Y), p{}(Y).\n", n - usize::from(n % 7 != 0)))
        .collect();
    let [alone, together] =
        ["1", "8"].map(|jobs| forew("decide", &["--atomic", "--jobs", jobs], &rules).exits(0).out);
    assert_eq!(alone.lines().count(), 61);
    assert_eq!(alone, together);
}

#[test]
fn every_command_takes_the_flags_that_choose_queries() {
    let text = format!("{REACH}[one] ?(X) :- ex:a(X).\n[two] ?(X) :- ex:b(X).\n");
    for command in ["decide", "rewrite", "explain", "reduce"] {
        let labels =
            |flags: &[&str]| forew(command, &[flags, &["--json"]].concat(), &text).column("query");
        assert_eq!(labels(&[]), json!(["one", "two"]));
        assert_eq!(labels(&["--label", "two"]), json!(["two"]));
        assert_eq!(labels(&["--query", "[mine] ?(X) :- ex:r(X,X)"]), json!(["mine"]));
        assert_eq!(labels(&["--atomic", "--label", "ex:r"]), json!(["http://e/r"]));
    }
}

#[test]
fn the_data_schema_changes_the_verdict() {
    let ask = |data| {
        forew("decide", &["--json", "--query", "?(X) :- ex:a(X)", "--data", data], REACH)
            .column("verdict")
    };
    assert_eq!(ask("ex:r/2,ex:a/1"), json!(["not-rewritable"]));
    assert_eq!(ask("ex:r/2"), json!(["rewritable"]));
}

#[test]
fn a_rule_that_is_not_frontier_guarded_is_refused_once_with_its_line() {
    let text = "a(X) :- b(X).\nt(X,Z) :- t(X,Y), t(Y,Z).\n?(X,Y) :- t(X,Y).\n?(X) :- a(X).\n?(X) \
        :- t(X,X).";
    for command in ["decide", "rewrite", "explain", "reduce"] {
        let ran = forew(command, &["--json", "--procedure", "cost"], text)
            .exits(2)
            .says("error: <stdin>:2:1:")
            .says("`X, Z`");
        assert_eq!(ran.column("status"), json!(["refused", "ok", "refused"]));
        assert_eq!(ran.err.matches("error:").count(), 1);
    }
}

#[test]
fn auto_takes_such_a_rule_where_the_rewriting_is_finite() {
    let text = "t(X,Z) :- r(X,Y), r(Y,Z).\n?(X,Y) :- t(X,Y).";
    assert_eq!(
        forew("decide", &["--json"], text).exits(0).column("verdict"),
        json!(["rewritable"])
    );
    forew("decide", &["--procedure", "cost"], text).exits(2).says("<stdin>:1:1:");
}

#[test]
fn the_reduced_program_reads_back_with_the_same_verdict() {
    let with_nulls =
        "% @data a/1 r/2\ns(X,N), k(N) :- a(X).\na(X) :- r(X,Y), s(Y,Z), k(Z).\n?(X) :- a(X).";
    for text in [CARTWHEEL, &variant(), with_nulls] {
        assert_eq!(verdict(&forew("reduce", &[], text).exits(0).out), verdict(text));
    }
}
