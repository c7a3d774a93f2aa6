//! Files that are cut, malformed, in another syntax or past a limit.

use forew_owl::Fate;
use forew_testing::random::seeded;
use rand::RngExt;

use crate::{ENGINES, ontology, read, refusal, sample, try_read};

const RDF: &str = "<rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">";
const TURTLE: &str = "@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n";

#[track_caller]
fn assert_refused(text: &str, line: usize, words: &str) {
    let message = refusal(text);
    assert!(message.starts_with(&format!("in:{line}:")) && message.contains(words), "{message}");
}

#[test]
fn other_syntaxes_are_refused_by_name() {
    assert_refused("Prefix: : <http://e/>\nClass: A", 1, "Manchester");
    assert_refused("[ {\n \"@id\": \"http://e/A\" } ]", 1, "JSON-LD");
    assert_refused("<!DOCTYPE html>\n<html><body>Not found</body></html>", 1, "HTML");
    assert_refused("<?xml version=\"1.0\"?>\n<svg/>", 2, "neither RDF/XML nor OWL/XML");
}

#[test]
fn a_malformed_file_is_refused_with_its_place() {
    assert_refused(&ontology("SubClasOf(:A :B)"), 3, "did you mean `SubClassOf`");
    assert_refused(&ontology("SubClassOf(:A)"), 3, "takes 2 arguments, but has 1");
    assert_refused(&ontology("SubClassOf(:A \"B\")"), 3, "must be a class expression");
    assert_refused(&ontology("SubClassOf(:A e:B)"), 3, "`e:` is not declared");
    assert_refused(
        &format!("{TURTLE}:A a owl:Class .\n:B a owl:Class\n:C a owl:Class ."),
        5,
        "dot",
    );
    assert_refused(&format!("{RDF}\n<rdf:Description>\n</rdf:RDF>"), 3, "rdf:Description");
    assert_refused("[Term]\nid: X:1\nis_a:", 3, "takes 1 id");
    assert_refused("[Term]\nid: X:1\nintersection_of: X:2", 3, "at least two");
}

#[test]
fn a_file_with_brackets_is_refused_wherever_it_is_cut() {
    for name in ["engine.ofn", "engine.owl", "engine.owx"] {
        let text = sample(name);
        for end in (60..text.trim_end().len()).filter(|&end| text.is_char_boundary(end)) {
            assert!(refusal(&text[..end]).starts_with("in:"), "{name} cut at {end}");
        }
    }
}

#[test]
fn triples_that_make_no_axiom_are_left_out_with_a_warning() {
    for triples in [":A rdfs:subClassOf [ owl:someValuesFrom :B ] .", ":A rdfs:subclassOf :B ."] {
        let input = read(format!("{TURTLE}:B a owl:Class . :C a owl:Class .\n{triples}"));
        assert!(matches!(input.axioms[2].fate, Fate::LeftOut { .. }), "{triples}");
        assert!(input.loaded.messages[0].to_string().starts_with("in:4:1: this makes no axiom"));
        let counts =
            input.loaded.queries.iter().map(|query| input.loaded.left_out.affecting(query).len());
        assert!(counts.eq([1, 0]), "{triples}");
    }
}

#[test]
fn entities_are_bounded_and_never_external() {
    let with = |entities: &str, uses: usize| {
        format!(
            "<!DOCTYPE rdf:RDF [{entities}]>\n{RDF}<rdf:Description rdf:value=\"{}\"/></rdf:RDF>",
            "&e9;".repeat(uses)
        )
    };
    let tenfold =
        |level: usize| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10));
    let laughs: String = (1..10).map(tenfold).collect();
    assert_refused(&with(&format!("<!ENTITY e0 'ha'>{laughs}"), 1), 2, "limit of 1 MiB");
    assert_refused(&with(&format!("<!ENTITY e9 '{}'>", "a".repeat(9_000)), 999), 2, "32 times");
    assert_refused(&with("<!ENTITY e9 '&e9;'>", 1), 2, "refers to itself");
    assert_refused(&with("<!ENTITY e9 SYSTEM 'secret.txt'>", 1), 2, "is external");
    read(with("<!ENTITY % more SYSTEM 'more.dtd'> %more;", 0));
}

#[test]
fn nesting_and_sharing_are_bounded() {
    let nested = |open: &str, close: &str, depth| {
        format!("{} :B {}", open.repeat(depth), close.repeat(depth))
    };
    let functional = |depth| {
        ontology(&format!("SubClassOf(:A {})", nested("ObjectSomeValuesFrom(:r ", ")", depth)))
    };
    read(functional(forew_owl::limits::NESTING - 1));
    assert_refused(&functional(9_000), 3, "limit of 128");
    let turtle = |class: &str| format!("{TURTLE}:A rdfs:subClassOf {class} .");
    assert_refused(&turtle(&nested("[ owl:complementOf ", "]", 9_000)), 3, "limit of 128");
    assert_refused(&turtle("_:x . _:x owl:complementOf _:x"), 3, "in a circle");
    assert_refused(&format!("{RDF}{}", "<a>".repeat(9_000)), 1, "limit of 2000");
    let doubled = |level: usize| format!(". _:n{level} owl:unionOf (_:n{0} _:n{0})", level + 1);
    let shared: String = (0..40).map(doubled).collect();
    assert_refused(&turtle(&format!("_:n0 {shared} . _:n40 owl:complementOf :B")), 3, "32 times");
}

/// Each damage takes out a piece, or puts in one from elsewhere in the file.
#[test]
fn a_damaged_file_is_read_or_refused_and_never_panics() {
    let query = "PREFIX e: <http://e/>\nSELECT ?x { { ?x a e:A } UNION { ?x e:r [ e:d \"é\"@fr ] \
        } FILTER(?x < 1) }";
    let rules =
        "[d] [a(X), b(X)] :- c(X), not r(X,f(Y)).\nY = Z :- r(X,Y), r(X,Z).\n?(X) :- a(X), -b(X).";
    let texts = ENGINES
        .into_iter()
        .chain(["everything.ofn"])
        .map(sample)
        .chain([query.into(), rules.into()]);
    let rounds = std::env::var("DAMAGE_ROUNDS").map_or(250, |rounds| rounds.parse().unwrap());
    let (mut accepted, mut refused) = (0, 0);
    for text in texts {
        for seed in 0..rounds {
            let (random, mut bytes) = (&mut seeded(seed), text.clone().into_bytes());
            for _ in 0..random.random_range(1..=3) {
                let [from, to] = [(); 2].map(|()| random.random_range(0..bytes.len()));
                let piece = from..(from + random.random_range(1..20)).min(bytes.len());
                match random.random_bool(0.5) {
                    true => _ = bytes.drain(piece),
                    false => _ = bytes.splice(to..to, bytes[piece].to_vec()),
                }
            }
            match try_read(bytes) {
                Ok(input) => accepted += usize::from(!input.to_commented_dlgp().is_empty()),
                Err(error) => refused += usize::from(error.to_string().starts_with("in:")),
            }
        }
    }
    assert!(accepted >= 200 && refused >= 500, "{accepted} read, {refused} refused");
}
