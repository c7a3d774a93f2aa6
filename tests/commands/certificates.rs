//! `explain --format certificate` and `verify`.

use serde_json::json;

use crate::{CARTWHEEL, Ran, forew, forew_in, variant};

const STAFF: &str = "\
@prefix ex: <http://e/>
ex:cleared(X) :- ex:reportsTo(X,Y,\"direct\"), ex:cleared(Y).
ex:wanted(X) :- ex:knows(X,Y), ex:wanted(Y).
[listed] ?(X) :- ex:knows(X,Y).
[trusted] ?(X) :- ex:cleared(X).
[sought after] ?(X) :- ex:wanted(X).
";

fn certificate(flags: &[&str], rules: &str) -> Ran {
    forew("explain", &[&["--format", "certificate"], flags].concat(), rules)
}

fn verify(flags: &[&str], rules: &str, certificate: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("proof"), certificate).unwrap();
    forew_in(folder.path(), &[&["verify", "-", "--certificate", "proof"], flags].concat(), rules)
}

#[test]
fn the_papers_example_is_proved_and_its_variant_rejects_that_proof() {
    let proof = certificate(&[], CARTWHEEL).exits(0).out;
    let ran = verify(&[], CARTWHEEL, &proof).exits(0);
    assert!(ran.out.starts_with("q: proved not rewritable\n"), "{ran:?}");
    let ran = verify(&["--json"], CARTWHEEL, &proof).exits(0);
    assert_eq!(ran.column("verdict"), json!(["not-rewritable"]));
    assert_eq!(ran.column("procedure"), json!(["certificate"]));

    let ran = verify(&["--json"], &variant(), &proof).exits(1);
    assert_eq!((ran.column("status"), ran.column("verdict")), (json!(["rejected"]), json!([null])));
    let ran = verify(&[], "a(X) :- b(X). ?(X) :- a(X).", &proof).exits(1);
    assert!(ran.out.contains("the predicate s/3, which is not in the rules"), "{ran:?}");
}

#[test]
fn json_holds_the_same_text_and_a_rewritable_query_has_none() {
    let proof = certificate(&[], CARTWHEEL).exits(0).out;
    let ran = certificate(&["--json", "--check"], CARTWHEEL).exits(0);
    assert_eq!(
        (ran.column("certificate"), ran.column("check")),
        (json!([proof]), json!(["proved"]))
    );
    assert_eq!(certificate(&[], &variant()).exits(1).says("q: rewritable").out, "");
}

#[test]
fn each_certificate_goes_to_the_query_with_its_label() {
    let both = certificate(&[], STAFF).exits(1).out;
    let ran = verify(&["--json"], STAFF, &both).exits(0);
    assert_eq!(ran.column("status"), json!(["skipped", "ok", "ok"]));
    verify(&["--label", "trusted"], STAFF, &both).exits(0).says("left out 1 certificate");
    verify(&["--label", "listed"], STAFF, &both).exits(1).says("no query has the label `trusted`");
    verify(&[], STAFF, &both.replace("query: trusted", "query: other")).exits(1);
    verify(&[], STAFF, &both.replace("query: trusted", "query: listed")).exits(1);

    let one = certificate(&["--label", "trusted"], STAFF).exits(0).out;
    let renamed = STAFF.replace("ex:", "my:");
    verify(&["--query", "?(Y) :- my:cleared(Y)"], &renamed, &one).exits(0);
    verify(&["--label", "sought after"], STAFF, &one).exits(1);
    verify(&["--label", "trusted", "--data", "ex:cleared/1"], STAFF, &one).exits(1);
}

#[test]
fn a_cut_text_or_an_enormous_fold_is_refused_with_its_line() {
    let proof = certificate(&[], CARTWHEEL).exits(0).out;
    let fold = proof.lines().position(|line| line.starts_with("fold:")).unwrap() + 1;
    let cut = proof.strip_suffix("end\n").unwrap();
    verify(&[], CARTWHEEL, cut).exits(2).says(&format!("proof:{fold}: the text ends before `end`"));
    let enormous = proof.replace("period ", "period 99999999999");
    verify(&[], CARTWHEEL, &enormous).exits(2).says(&format!("proof:{fold}: the fold is too"));
    verify(&[], CARTWHEEL, CARTWHEEL).exits(2).says("proof:2: expected `forew certificate 1`");
}

#[test]
fn with_no_finite_model_the_check_is_unfinished() {
    let reach = "a(X) :- r(X,Y), a(Y). [q] ?(X) :- a(X).";
    let order = "s(X,N) :- r(X,Y). s(Y,N) :- s(X,Y). s(X,Z) :- s(X,Y), s(Y,Z).";
    let rules = format!("{reach} {order} a(X) :- r(X,Z), s(Y,Y).");
    let ran = verify(&["--json"], &rules, &certificate(&[], reach).exits(0).out).exits(3);
    assert_eq!(
        (ran.column("check"), ran.column("verdict")),
        (json!(["unfinished"]), json!([null]))
    );
}

#[test]
fn a_check_proves_the_verdict_by_a_certificate() {
    for command in ["decide", "explain"] {
        let out = forew(command, &["--check"], CARTWHEEL).exits(0).out;
        assert!(
            out.contains("check: proved") && out.contains("Proved: the certificate's"),
            "{out}"
        );
    }
}

#[test]
fn an_owl_ontology_with_nested_classes_is_proved() {
    let ontology = "Prefix(:=<http://e/>) Ontology(
        SubClassOf(:Part ObjectSomeValuesFrom(:in ObjectIntersectionOf(:Whole
            ObjectSomeValuesFrom(:in :Part))))
        SubClassOf(ObjectSomeValuesFrom(:in ObjectUnionOf(:Broken :Lost)) :Broken)
        SubClassOf(ObjectIntersectionOf(:Whole ObjectUnionOf(:Broken :Lost))
            ObjectAllValuesFrom(:owner ObjectIntersectionOf(:Sad :Poor))))";
    let query = ["--query", "?(X) :- :Sad(X)"];
    let proof = certificate(&query, ontology).exits(0).out;
    verify(&query, ontology, &proof).exits(0);
    verify(&["--query", "?(X) :- :Part(X)"], ontology, &proof).exits(1);
    let converted = forew("convert", &query, ontology).exits(0).out;
    verify(&[], &converted, &proof).exits(0);
}
