//! What each kind of axiom becomes, and which queries the rest may affect.

use forew_logic::dlgp::Writer;
use forew_owl::Fate;

use crate::{ontology, read};

/// The rules, with short names for variables and helpers.
fn rules(axioms: &str) -> String {
    let input = read(ontology(axioms));
    let ontology = &input.loaded.ontology;
    let writer = Writer::new(ontology.symbols());
    let mut text =
        ontology.rules().iter().map(|rule| writer.rule(rule)).collect::<Vec<_>>().join(" ");
    while let Some(start) = text.find("<urn:forew:helper:") {
        text.replace_range(start..=start + text[start..].find('>').unwrap(), "h");
    }
    text.replace(":-", "<-").replace([':', 'X'], "")
}

/// The classes and properties whose verdicts are not exact.
fn inexact(axioms: &str) -> String {
    let loaded = read(ontology(axioms)).loaded;
    let affected =
        loaded.queries.iter().filter(|query| !loaded.left_out.affecting(query).is_empty());
    let mut names: Vec<_> = affected.map(|query| query.label.rsplit('/').next().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn horn_axioms_become_rules() {
    for (axiom, expected) in [
        ("SubClassOf(:A ObjectIntersectionOf(:B :C))", "B(0) <- A(0). C(0) <- A(0)."),
        ("SubClassOf(ObjectUnionOf(:A :B) :C)", "C(0) <- A(0). C(0) <- B(0)."),
        ("SubClassOf(:A ObjectMinCardinality(2 :r :B))", "r(0,1), B(1) <- A(0)."),
        ("SubClassOf(:A ObjectAllValuesFrom(ObjectInverseOf(:r) :B))", "B(0) <- A(1), r(0,1)."),
        ("SubClassOf(ObjectHasSelf(:r) ObjectHasValue(:s :i))", "s(0,i) <- r(0,0)."),
        ("SubClassOf(ObjectOneOf(:i :j) :A)", "A(i) <- . A(j) <- ."),
        ("SubClassOf(DataHasValue(:d \"5\"^^xsd:integer) :A)", "A(0) <- d(0,5)."),
        ("SubClassOf(:A DataSomeValuesFrom(:d xsd:string))", "d(0,1) <- A(0)."),
        ("SubClassOf(owl:Thing ObjectAllValuesFrom(:r :B))", "B(0) <- r(1,0)."),
        (
            "SubClassOf(ObjectSomeValuesFrom(:r ObjectUnionOf(:A :B)) :C)",
            "h(0) <- A(0). h(0) <- B(0). C(0) <- r(0,1), h(1).",
        ),
        (
            "SubClassOf(:A ObjectSomeValuesFrom(:r ObjectAllValuesFrom(:s :B)))",
            "B(0) <- h(1), s(1,0). r(0,1), h(1) <- A(0).",
        ),
        (
            "ObjectPropertyDomain(:r :A) ObjectPropertyRange(:r :B)",
            "A(0) <- r(0,1). B(0) <- r(1,0).",
        ),
        ("InverseObjectProperties(:r :s)", "s(0,1) <- r(1,0). r(0,1) <- s(1,0)."),
        ("SymmetricObjectProperty(:r)", "r(0,1) <- r(1,0)."),
        ("TransitiveObjectProperty(:r)", "r(0,1) <- r(0,2), r(2,1)."),
        (
            "SubObjectPropertyOf(ObjectPropertyChain(:r ObjectInverseOf(:s)) :t)",
            "t(0,1) <- r(0,2), s(1,2).",
        ),
        ("SubObjectPropertyOf(:r owl:topObjectProperty)", ""),
    ] {
        assert_eq!(rules(axiom), expected, "{axiom}");
        assert!(
            read(ontology(axiom)).axioms.iter().all(|read| read.fate == Fate::Translated),
            "{axiom}"
        );
    }
}

#[test]
fn a_data_value_is_no_thing() {
    let rules = rules("ReflexiveObjectProperty(:r) Declaration(DataProperty(:d))");
    for (rule, is_there) in [("r(1,0)", true), ("d(0,1)", true), ("d(1,0)", false)] {
        assert_eq!(rules.contains(&format!("owlThing(0) <- {rule}.")), is_there, "{rules}");
    }
}

#[test]
fn every_other_axiom_has_its_fate() {
    let left_out = |feature, partly| Fate::LeftOut { feature, partly };
    for (axiom, fate) in [
        ("DisjointClasses(:A :B :C)", Fate::Constraint),
        ("SubClassOf(:A ObjectComplementOf(:B))", Fate::Constraint),
        ("SubClassOf(:A owl:Nothing)", Fate::Constraint),
        ("SubClassOf(:A ObjectMaxCardinality(0 :r))", Fate::Constraint),
        ("IrreflexiveObjectProperty(:r)", Fate::Constraint),
        ("DataPropertyRange(:d xsd:string)", Fate::Constraint),
        ("ClassAssertion(:A :i)", Fate::Data),
        ("AnnotationAssertion(rdfs:comment :A \"a\")", Fate::Annotation),
        ("Declaration(Class(:A))", Fate::Declaration),
        ("EquivalentClasses(:A ObjectUnionOf(:B :C))", left_out("a union on the right", true)),
        ("SubClassOf(ObjectAllValuesFrom(:r :A) :B)", left_out("`only` on the left", false)),
        ("SubClassOf(:A ObjectExactCardinality(1 :r))", left_out("`at most`", true)),
        ("FunctionalObjectProperty(:r)", left_out("functionality", false)),
        ("HasKey(:A (:r) ())", left_out("a key", false)),
        ("SubClassOf(DataSomeValuesFrom(:d xsd:int) :A)", left_out("a test of a datatype", false)),
    ] {
        assert_eq!(read(ontology(axiom)).axioms[0].fate, fate, "{axiom}");
    }
}

#[test]
fn only_the_users_names_are_data_and_are_asked_about() {
    let axioms = "Declaration(Class(:Alone)) SubClassOf(owl:Thing ObjectSomeValuesFrom(:r \
        ObjectComplementOf(:A)))";
    let loaded = read(ontology(axioms)).loaded;
    let symbols = loaded.ontology.symbols();
    let data: Vec<&str> = loaded.ontology.data().map(|predicate| symbols.name(predicate)).collect();
    assert_eq!(data, ["Alone", "r", "A"].map(|name| format!("http://example.org/{name}")));
    assert!(loaded.queries.iter().map(|query| &query.label).eq(data));
}

#[test]
fn a_null_is_no_answer_unless_it_can_be_equated() {
    let ruled = "SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(:B ObjectSomeValuesFrom(:r :D))";
    let left_out = "SubClassOf(:A ObjectUnionOf(:B ObjectSomeValuesFrom(:r :D)))";
    for (axioms, more, expected) in [
        (ruled, "", "B C"),
        (ruled, "ObjectPropertyDomain(:r :E) ObjectPropertyRange(:r :F)", "B C E"),
        (ruled, "SubClassOf(ObjectSomeValuesFrom(:r :D) :E)", "B C E"),
        (ruled, "FunctionalObjectProperty(:r)", "B C D r"),
        (left_out, "", "B"),
        (left_out, "ObjectPropertyDomain(:r :E) ObjectPropertyRange(:r :F)", "B E"),
        (left_out, "FunctionalObjectProperty(:r)", "B D r"),
        (left_out, "SubClassOf(:D ObjectOneOf(:i))", "B D r"),
        ("SubClassOf(:A ObjectUnionOf(:B ObjectHasValue(:r :i)))", "", "B r"),
        ("SubClassOf(:A ObjectUnionOf(:B ObjectHasValue(:r _:x)))", "", "B r"),
    ] {
        assert_eq!(inexact(&format!("{axioms} {more}")), expected, "{axioms} {more}");
    }
}

#[test]
fn a_helper_is_named_after_its_expression() {
    let axiom = "SubClassOf(ObjectSomeValuesFrom(:s ObjectUnionOf(:A <http://e/a%20b>
        ObjectSomeValuesFrom(ObjectInverseOf(:r) :C))) :D)";
    let text = read(ontology(axiom)).to_dlgp();
    assert!(text.contains("<urn:forew:helper:if-a_20b_or_A_or_(inverse_r_some_C)-"), "{text}");
}

#[test]
fn what_is_left_out_affects_what_it_derives_and_the_nulls_that_it_equates() {
    let some = "SubClassOf(:A ObjectSomeValuesFrom(:r :B)) ObjectPropertyDomain(:r :D)";
    for (axioms, expected) in [
        ("SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(:B :D)", "B C D"),
        ("SubClassOf(ObjectAllValuesFrom(:r :A) :B)", "B r"),
        ("SubClassOf(ObjectComplementOf(:A) :B)", "A B"),
        ("FunctionalObjectProperty(:r) ObjectPropertyRange(:r :B)", ""),
        (&format!("{some} FunctionalObjectProperty(:r)"), "B r"),
        (&format!("{some} InverseFunctionalObjectProperty(:r)"), ""),
        (
            &format!(
                "{some} SubObjectPropertyOf(:r ObjectInverseOf(:s)) \
                 InverseFunctionalObjectProperty(:s)"
            ),
            "B r s",
        ),
        (&format!("{some} SubClassOf(:B ObjectOneOf(:i))"), "B r"),
        (
            "SubClassOf(:A DataSomeValuesFrom(:d DataOneOf(\"a\"))) SubClassOf(DataHasValue(:d \
             \"a\") :B)",
            "B d",
        ),
        ("DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x))))", "B"),
        ("DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B :i)))", "B"),
    ] {
        assert_eq!(inexact(axioms), expected, "{axioms}");
    }
}
