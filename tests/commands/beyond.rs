//! Rules that are not frontier-guarded.

use serde_json::json;

use crate::forew;

const PART_OF: &str = include_str!("../../cases/faults/transitive-part-of.dlgp");
const JOIN: &str = include_str!("../../cases/faults/join-rule-above-recursion.dlgp");
const SAME_GENERATION: &str = "sg(X,Y) :- up(X,A), sg(A,B), down(B,Y).\n[q] ?(X) :- sg(X,ann).";

#[test]
fn transitivity_gets_proved_verdicts() {
    let ran = forew("decide", &["--json", "--check"], PART_OF).exits(0);
    assert_eq!(ran.column("verdict"), json!(["not-rewritable", "not-rewritable", "rewritable"]));
    assert_eq!(ran.column("check"), json!(["proved", "proved", "proved"]));
    let some = forew("rewrite", &["--json", "--label", "some"], PART_OF).exits(0);
    assert_eq!(some.column("cqs"), json!([1]));
}

#[test]
fn the_output_says_which_method_decided() {
    for (text, label, method) in [
        (JOIN, "q", "unfolding"),
        (PART_OF, "pair", "chains"),
        (SAME_GENERATION, "q", "certificate"),
    ] {
        let ran = forew("decide", &["--json", "--check", "--label", label], text).exits(0);
        let found = ["verdict", "procedure", "check"].map(|key| ran.column(key)[0].clone());
        assert_eq!(found, [json!("not-rewritable"), json!(method), json!("proved")]);
        assert!(forew("decide", &["--label", label], text).out.contains(method));
    }
}

#[test]
fn evidence_speaks_of_the_users_predicates_and_rules() {
    for label in ["inside", "pair"] {
        for format in ["text", "certificate"] {
            let flags = ["--label", label, "--format", format];
            let out = forew("explain", &flags, PART_OF).exits(0).out;
            assert!(out.contains("partOf(") && !out.contains("helper"), "{out}");
            assert!(format != "text" || out.contains("partOf(X,Y), partOf(Y,Z)"), "{out}");
        }
    }
}

#[test]
fn what_no_method_settles_is_refused_with_its_rule() {
    let text = "s(X,Y) :- r(X,Y).\nr(X,Z) :- r(X,Y), r(Y,Z).\n? :- s(X,X).";
    forew("decide", &[], text).exits(2).says("<stdin>:2:1:").says("not frontier-guarded");
}

#[test]
fn the_procedures_by_name_refuse_transitivity() {
    for procedure in ["2ata", "2ata-lazy", "cost"] {
        forew("decide", &["--procedure", procedure], PART_OF).exits(2).says("<stdin>:2:1:");
    }
}
