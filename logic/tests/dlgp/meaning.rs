//! Equality and `@top` are gone after reading, and the certain answers are those of the text.

use forew_logic::dlgp::Writer;
use forew_logic::reasoning::chase;
use forew_logic::{Budget, Omq, Term};

use crate::{data, fault, options, read, read_with, refusal, statements};

/// The answers of the one query on the facts of the text.
fn answers(text: &str) -> Vec<String> {
    let loaded = read(text);
    let omq = Omq { ontology: loaded.ontology.clone(), query: loaded.queries[0].clone() };
    let found = chase::answers(&omq, &loaded.facts, 4, &mut Budget::unlimited()).unwrap();
    let name = |term: &Term| match *term {
        Term::Constant(constant) => Writer::new(omq.ontology.symbols()).constant(constant),
        Term::Variable(_) => "_".to_owned(),
    };
    let mut tuples: Vec<String> = found
        .tuples
        .iter()
        .map(|tuple| tuple.iter().map(name).collect::<Vec<_>>().join(" "))
        .collect();
    tuples.sort();
    tuples
}

#[test]
fn equality_in_a_body_is_substituted() {
    assert_eq!(
        statements(&read("h(X,Z) :- r(X,Y), Y = Z, Z = W, s(W).")),
        ["h(X,Z) :- r(X,Z), s(Z)."]
    );
    assert_eq!(answers("r(a,a). r(a,b). r(c,d). ?(X) :- r(X,Y), X = Y."), ["a"]);
    assert_eq!(
        answers("r(a,b). r(c,d). h(X,Y) :- r(X,Z), b = Z, Y = k. ?(X,Y) :- h(X,Y)."),
        ["a k"]
    );
}

#[test]
fn different_constants_are_never_equal() {
    let loaded = read("h(X) :- p(X), X = a, X = b. [q] ?(X) :- p(X), 1 = \"1\".");
    assert!(loaded.ontology.rules().is_empty());
    assert_eq!((loaded.queries[0].arity, loaded.queries[0].cqs.len()), (1, 0));
}

#[test]
fn a_variable_that_only_an_equality_binds_is_not_existential() {
    assert_eq!(answers("p(a). q(b). same(X,Y) :- X = Y. ?(X,Y) :- same(X,Y)."), ["a a", "b b"]);
}

#[test]
fn equality_in_a_head_is_refused_exactly_where_data_can_reach_it() {
    let rules = "f(X,Y) :- g(X), a(X).\ng(X) :- b(X).\nY = Z :- f(X,Y), f(X,Z).\n?(X) :- c(X).";
    assert!(refusal(rules).starts_with("in.dlgp:3:1: equality"));
    assert!(refusal(&format!("{rules} % @data a/1 b/1")).starts_with("in.dlgp:3:1: equality"));
    assert_eq!(read(&format!("{rules} % @data a/1 c/1")).ontology.rules().len(), 2);
}

#[test]
fn top_holds_of_data_and_of_nulls() {
    assert_eq!(answers("@top t r(a,b). p(c). ?(X) :- t(X)."), ["a", "b", "c"]);
    assert_eq!(answers("@top t p(a). r(X,Y) :- p(X). k(X) :- t(X). ?(X) :- r(X,Y), k(Y)."), ["a"]);
    assert_eq!(answers("@top t p(a). r(X,c) :- p(X). k(X) :- t(X). ?(X) :- k(X)."), ["a", "c"]);
}

#[test]
fn top_costs_nothing_where_another_atom_binds_its_variable() {
    assert_eq!(
        statements(&read("@top t h(X), t(Y) :- r(X,Y), t(Y). t(X) :- p(X).")),
        ["h(X) :- r(X,Y)."]
    );
}

#[test]
fn without_the_directive_top_is_a_predicate_like_any_other() {
    assert!(answers("p(a). ?(X) :- top(X).").is_empty());
}

#[test]
fn variables_of_different_facts_are_different() {
    assert!(answers("p(X). q(X). ?() :- p(Y), q(Y).").is_empty());
    assert_eq!(answers("p(X), q(X). ?() :- p(Y), q(Y).").len(), 1);
}

#[test]
fn top_holds_of_each_constant_as_it_was_written() {
    assert_eq!(answers(&fault("top-loses-equated-constant.dlgp")), ["m"]);
    for statement in [
        "h(X) :- a(X), X = m, X = m.",
        "h(X) :- a(X), m = m.",
        "t(m) :- a(X).",
        "X = m :- never(X).",
        "[p] ?() :- a(X), Y = m.",
        "[p] ?(m) :- a(X).",
    ] {
        assert_eq!(answers(&format!("% @data a/1\n@top t [q] ?(X) :- t(X). {statement}")), ["m"]);
    }
    assert_eq!(answers("@top t ?(X) :- t(X). h :- a(X), X = m, X = n."), ["m", "n"]);
}

#[test]
fn top_holds_of_the_constants_of_queries_that_are_not_asked() {
    let text = fault("label-changes-rewriting.dlgp");
    for asked in [
        options(|asked| asked.labels.push("q".into())),
        options(|asked| asked.queries.push("?(X) :- t(X)".into())),
    ] {
        assert!(statements(&read_with(&text, &asked).unwrap()).contains(&"t(m) :- .".to_owned()));
    }
}

#[test]
fn a_data_comment_keeps_its_meaning_when_its_prefix_is_declared_again() {
    let text = "% @data e:p/1\n@prefix e: <a#>\n% @data e:q/1\n@prefix e: <b#>\n% @data e:r/1";
    assert_eq!(data(&read(text)), ["a#p/1", "a#q/1", "b#r/1"]);
}
