//! OWL, OBO and SPARQL as input, and what is said of statements that are left out.

use serde_json::json;

use crate::forew;

const ENGINE: &str = concat!(
    include_str!("../../owl/tests/ontologies/engine.obo"),
    "\n[Term]\nid: EX:6\nname: spare wheel\n"
);

const CHAIN: &str = "Prefix(:=<http://e/>) Ontology(
SubClassOf(ObjectSomeValuesFrom(:r ObjectIntersectionOf(:B ObjectUnionOf(:A :C))) :A)
AnnotationAssertion(rdfs:label :B \"bridge\")";

#[test]
fn atomic_says_what_is_exact_and_groups_the_causes() {
    let ran = forew("decide", &["--atomic"], ENGINE).exits(0);
    let line = |start| ran.out.lines().find(|line| line.starts_with(start)).unwrap();
    assert!(line("obo:EX_6 'spare wheel': rewritable").ends_with(", exact"), "{}", ran.out);
    assert!(line("obo:EX_5: rewritable").ends_with(", not exact"), "{}", ran.out);
    assert!(
        ran.out.contains("<stdin>:21: EquivalentClasses(obo:EX_4 ObjectUnionOf("),
        "{}",
        ran.out
    );
    ran.says("1 for a union on the right")
        .says("3 queries (obo:EX_9, obo:EX_3, obo:EX_8), through\n    <stdin>:26: TransitiveObj");
}

#[test]
fn strict_refuses_the_queries_that_are_not_exact() {
    let flags = ["--atomic", "--json", "--label", "EX:6", "--label", "EX_5"];
    let ran = forew("decide", &flags, ENGINE).exits(0);
    assert_eq!(
        [ran.column("exact"), ran.column("left_out")],
        [json!([false, true]), json!([1, 0])]
    );
    let ran = forew("decide", &[&flags[..], &["--strict"]].concat(), ENGINE).exits(2);
    assert_eq!(ran.column("status"), json!(["refused", "ok"]));
}

#[test]
fn a_witness_is_explained_by_axioms_and_shows_no_helper() {
    let query = ["--query", "SELECT ?x { ?x a :A }"];
    let ran = forew("explain", &query, &format!("{CHAIN})")).exits(0);
    assert!(
        ran.out.contains("axiom drives the recursion:\n  <stdin>:2: SubClassOf("),
        "{}",
        ran.out
    );
    assert!(ran.out.contains(":B 'bridge'") && !ran.out.contains("helper"), "{}", ran.out);
}

#[test]
fn a_witness_that_breaks_a_constraint_is_not_exact() {
    let flags = ["--query", "?(X) :- :A(X)"];
    let with = |axiom| forew("decide", &flags, &format!("{CHAIN}\n{axiom})")).exits(0).out;
    assert!(with("DisjointClasses(:B :D)").ends_with(", exact\n"));
    let broken = with("DisjointClasses(:B ObjectSomeValuesFrom(:r :B))");
    assert!(broken.contains("breaks a constraint:\n    <stdin>:4: DisjointClasses("), "{broken}");
}

#[test]
fn what_convert_prints_gets_the_same_verdicts() {
    let converted = forew("convert", &["--atomic"], ENGINE).exits(0).out;
    assert!(converted.contains("% <stdin>:21: partly left out for a union on the right: "));
    let original = forew("decide", &["--atomic", "--json"], ENGINE).exits(0);
    let again = forew("decide", &["--json"], &converted).exits(0);
    assert_eq!(original.objects().len(), 8);
    assert_eq!(again.column("verdict"), original.column("verdict"));
}

#[test]
fn a_refused_query_keeps_its_place_among_the_others() {
    let text =
        "h(X) :- a(X), not b(X).\n[one] ?(X) :- h(X). [two] ?(X) :- a(X). [three] ?(X) :- -a(X).";
    let ran = forew("decide", &["--json"], text).exits(2).says("<stdin>:1:15: negation");
    assert_eq!(ran.column("status"), json!(["refused", "ok", "refused"]));
    let flags = ["--skip-unsupported", "--label", "one"];
    forew("rewrite", &flags, text).exits(0).says("warning: one: not exact: 1 statement");
    let converted = forew("convert", &flags, text).exits(0).out;
    assert!(converted.contains("% <stdin>:1: left out for negation: h(X) :- a(X), not b(X)."));
}
