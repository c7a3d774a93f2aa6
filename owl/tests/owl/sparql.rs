//! SPARQL queries as UCQs, and the refusal of all others.

use forew_logic::Budget;
use forew_logic::dlgp::{Loaded, Writer};
use forew_owl::{File, Options, load};

use crate::ontology;

fn read(queries: &str) -> Loaded {
    let files = [File::new("folder/q.rq", queries), File::new("o", ontology("SubClassOf(:A :B)"))];
    load(&files, &Options::default(), &mut Budget::unlimited()).unwrap().loaded
}

#[test]
fn plain_patterns_become_cqs() {
    for (query, expected) in [
        ("SELECT DISTINCT ?y ?x { ?x a :A ; :r ?y }", "[q] ?(X0,X1) :- :A(X1), :r(X1,X0).\n"),
        ("ask { :i :r [ :d 5 ] }", "[q] ?() :- :d(X0,5), :r(:i,X0).\n"),
        ("SELECT * { ?x :d \"FILTER\"@EN } # LIMIT", "[q] ?(X0) :- :d(X0,\"FILTER\"@en).\n"),
        (
            "SELECT ?x { ?x :r ?y { ?y a :A } UNION { ?y a :B } }",
            "[q] ?(X0) :- :r(X0,X1), :A(X1).\n[q] ?(X0) :- :r(X0,X1), :B(X1).\n",
        ),
    ] {
        let loaded = read(query);
        assert!(loaded.refused.is_empty(), "{}", loaded.refused[0].message);
        assert_eq!(Writer::new(loaded.ontology.symbols()).query(&loaded.queries[0]), expected);
    }
}

#[test]
fn any_other_feature_is_refused_by_name_with_its_line() {
    for (rest, words) in [
        ("FILTER(?x < 3) }", "FILTER"),
        ("OPTIONAL { ?x :r ?y } }", "OPTIONAL"),
        ("MINUS { ?x a :B } }", "MINUS"),
        ("VALUES ?x { :i } }", "VALUES"),
        ("{ SELECT ?x { ?x a :B } } }", "a subquery"),
        ("} ORDER BY ?x", "ORDER BY"),
        ("} LIMIT 1", "LIMIT"),
        ("?x :r+ ?y }", "a property path"),
        ("?x ?p ?y }", "a variable as a property"),
        ("?x a ?c }", "a variable as a class"),
        ("?x rdfs:subClassOf :B }", "the vocabulary of OWL"),
        ("?x e:r ?y }", "`e:` is not declared"),
        ("?x :r }", "not valid SPARQL"),
        (&"{".repeat(9_000), "limit of 32"),
    ] {
        let loaded = read(&format!("SELECT ?x {{ ?x a :A .\n{rest}"));
        let message = &loaded.refused[0].message;
        assert!(message.cause.contains(words), "{message}");
        assert_eq!(message.location.as_ref().unwrap().line, 2, "{message}");
    }
    let unbound = read("SELECT ?x ?y { { ?x :r ?y } UNION { ?x a :A } }");
    assert!(unbound.refused[0].message.cause.starts_with("`?y` is selected"));
}

#[test]
fn a_refusal_gives_the_patterns_that_can_be_asked() {
    let loaded = read("SELECT ?x { ?x a :A ; :d ?v FILTER(?v > 1) OPTIONAL { ?x :r ?y } }");
    let remedy = loaded.refused[0].message.remedy.clone().unwrap();
    assert!(remedy.ends_with("SELECT * { ?x a :A . ?x :d ?v }"), "{remedy}");
}

#[test]
fn queries_under_headers_stand_alone() {
    let loaded =
        read("# list\n^[a]\nASK { ?x a :A }\n^[b]\nASK { ?x ?p ?y }\n^[a]\nASK { ?x a :B }");
    assert!(loaded.queries.iter().map(|query| &query.label).eq(["a", "a#2"]));
    assert_eq!((&*loaded.refused[0].label, loaded.refused[0].position), ("b", 1));
}
