//! One ontology has one meaning, in every syntax and however it was saved.

use forew_logic::Budget;
use forew_logic::dlgp::{self, Source};

use crate::{ENGINES, meaning, ontology, read, sample};

#[test]
fn every_syntax_and_encoding_gives_the_same_rules_and_labels() {
    let expected = meaning(&read(sample(ENGINES[0])));
    assert_eq!(expected.len(), 18, "{expected:#?}");
    for name in ENGINES {
        let text = sample(name);
        let utf16 = |bytes: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            text.clone().into_bytes(),
            format!("\u{feff}\n{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.chars().map(|character| character as u8).collect(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ] {
            let input = read(bytes);
            assert_eq!(meaning(&input), expected, "{name}");
            let label =
                input.loaded.ontology.symbols().label("http://purl.obolibrary.org/obo/EX_1");
            assert_eq!(label, Some("moteur à essence"), "{name}");
        }
    }
}

#[test]
fn each_axiom_has_its_line() {
    for (name, line) in ENGINES.into_iter().zip([6, 8, 14, 9, 8]) {
        let input = read(sample(name));
        let axiom = input.axioms.iter().find(|axiom| axiom.kind() == "SubClassOf").unwrap();
        assert_eq!(axiom.location.line, line, "{name}");
    }
}

#[test]
fn obo_qualifiers_change_what_a_relationship_means() {
    for (qualifiers, class, restriction) in [
        ("all_only=\"true\"", ":X_1", "ObjectAllValuesFrom(:X_8 :X_2)"),
        ("cardinality=\"1\"", ":X_1", "ObjectExactCardinality(1 :X_8 :X_2)"),
        ("cardinality=0", ":X_1", "ObjectAllValuesFrom(:X_8 ObjectComplementOf(:X_2))"),
        (
            "gci_relation=\"X:9\", gci_filler=\"X:3\"",
            "ObjectIntersectionOf(:X_1 ObjectSomeValuesFrom(:X_9 :X_3))",
            "ObjectSomeValuesFrom(:X_8 :X_2)",
        ),
    ] {
        let obo = format!("[Term]\nid: X:1\nrelationship: X:8 X:2 {{{qualifiers}}}");
        let owl = format!(
            "Prefix(:=<http://purl.obolibrary.org/obo/>) SubClassOf({class} {restriction})"
        );
        assert_eq!(meaning(&read(obo)), meaning(&read(owl)), "{qualifiers}");
    }
}

#[test]
fn the_dlgp_of_an_ontology_reads_back_as_the_same_omqs() {
    let input = read(sample("everything.ofn"));
    let commented = input.to_commented_dlgp();
    assert_eq!(
        commented.lines().filter(|line| line.starts_with("% in:")).count(),
        input.axioms.len()
    );
    for text in [&input.to_dlgp(), &commented] {
        let sources = [Source { name: "again", text }];
        let again = dlgp::load(&sources, &Default::default(), &mut Budget::unlimited()).unwrap();
        let sizes = |loaded: &dlgp::Loaded| {
            [loaded.ontology.rules().len(), loaded.ontology.data().count(), loaded.queries.len()]
        };
        assert_eq!(sizes(&again), sizes(&input.loaded));
    }
}

#[test]
fn an_id_need_not_be_an_xml_name() {
    let input = read(sample("engine.owl").replace("rdf:about=\"EX_3\"", "rdf:ID='1.0'"));
    let symbols = input.loaded.ontology.symbols();
    assert!(symbols.find_predicate("http://purl.obolibrary.org/obo/#1.0", 1).is_some());
}

#[test]
fn an_iri_that_looks_like_a_tag_does_not_make_turtle_xml() {
    let rest = "<http://www.w3.org/2000/01/rdf-schema#subClassOf> <http://a/B> .";
    let base = "@base <http://a/> .";
    for start in ["<http://xmlns.com/A>", &format!("{base} <ontology>"), &format!("{base} <body>")]
    {
        assert_eq!(read(format!("{start} {rest}")).loaded.ontology.rules().len(), 1, "{start}");
    }
}

#[test]
fn dlgps_arrow_in_an_iri_or_a_comment_does_not_hide_the_format() {
    assert_eq!(read("Prefix(:=<http://e/1:-2#>) SubClassOf(:A :B)").axioms.len(), 1);
    assert!(!read("ASK { ?x a <http://e/1:-2> } # :-)").is_dlgp());
}

#[test]
fn an_annotation_property_that_is_also_another_is_the_other_in_every_syntax() {
    let declarations = "Declaration(ObjectProperty(:r)) Declaration(ObjectProperty(:s))
        Declaration(DataProperty(:d)) Declaration(AnnotationProperty(:note))";
    let meant = "ObjectPropertyDomain(:r :A) ObjectPropertyRange(:r :B) SubObjectPropertyOf(:r :s)
        DataPropertyDomain(:d :A) DataPropertyRange(:d xsd:string)";
    let punned = "Declaration(AnnotationProperty(:r)) Declaration(AnnotationProperty(:d))
        AnnotationPropertyDomain(:r :A) AnnotationPropertyRange(:r :B)
        SubAnnotationPropertyOf(:r :s) SubAnnotationPropertyOf(:note :s)
        AnnotationPropertyDomain(:d :A) AnnotationPropertyRange(:d xsd:string)
        AnnotationPropertyDomain(:note :A)";
    let [meant, punned] =
        [meant, punned].map(|axioms| meaning(&read(ontology(&[declarations, axioms].join("\n")))));
    assert_eq!(meant.iter().filter(|line| line.contains(":-")).count(), 4);
    assert_eq!(punned, meant);
}
