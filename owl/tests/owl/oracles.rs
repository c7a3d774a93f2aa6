//! The mapping, checked against the OWL API and Konclude. No ontology here has an import.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use forew_logic::reasoning::chase;
use forew_logic::{Budget, ConstantName, Omq, Ontology, Query, Term};
use forew_owl::{File, Input, load};
use forew_procedures::{Evidence, Procedure, Reasoner};
use forew_testing::random::{Random, seeded};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::{ENGINES, atomic, meaning, ontology, read, sample};

const CLASSES: [&str; 6] = [":A", ":B", ":C", ":D", ":E", ":F"];
const INDIVIDUALS: [&str; 5] = [":i", ":j", ":k", ":l", ":m"];
/// OWL 2 lets only these be counted, since no chain derives them.
const SIMPLE: [&str; 4] = [":r", ":s", ":r", "ObjectInverseOf(:r)"];
const PROPERTIES: [&str; 5] = [":r", ":s", ":t", "ObjectInverseOf(:r)", "ObjectInverseOf(:s)"];

/// A template's `C` is a class expression, `N` a class, `P` a property, `S` a simple one, and `I`
/// an individual.
fn filled(template: &str, depth: usize, random: &mut Random) -> String {
    const EXPRESSIONS: [&str; 12] = [
        "ObjectSomeValuesFrom( P C )",
        "ObjectSomeValuesFrom( P C )",
        "ObjectSomeValuesFrom( S N )",
        "ObjectSomeValuesFrom( S N )",
        "ObjectIntersectionOf( N ObjectSomeValuesFrom( P C ) )",
        "ObjectUnionOf( N ObjectSomeValuesFrom( P C ) )",
        "ObjectAllValuesFrom( P C )",
        "ObjectComplementOf( N )",
        "ObjectHasValue( P I )",
        "ObjectOneOf( I )",
        "ObjectMinCardinality( 2 S N )",
        "ObjectMaxCardinality( 1 S N )",
    ];
    let word = |word| match word {
        "C" if depth > 0 && random.random_bool(0.55) => {
            filled(EXPRESSIONS.choose(random).unwrap(), depth - 1, random)
        }
        "C" | "N" => CLASSES.choose(random).unwrap().to_string(),
        "P" => PROPERTIES.choose(random).unwrap().to_string(),
        "S" => SIMPLE.choose(random).unwrap().to_string(),
        "I" => INDIVIDUALS.choose(random).unwrap().to_string(),
        other => String::from(other),
    };
    template.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn random_axioms(random: &mut Random) -> String {
    const AXIOMS: [&str; 12] = [
        "SubClassOf( N C )",
        "SubClassOf( N C )",
        "SubClassOf( C N )",
        "SubClassOf( C C )",
        "EquivalentClasses( N ObjectIntersectionOf( N ObjectSomeValuesFrom( P C ) ) )",
        "ObjectPropertyDomain( P C )",
        "ObjectPropertyRange( P N )",
        "FunctionalObjectProperty( S )",
        "SubObjectPropertyOf( S :s )",
        "SubObjectPropertyOf( S :t )",
        "TransitiveObjectProperty( :t )",
        "SubObjectPropertyOf( ObjectPropertyChain( :t S ) :t )",
    ];
    let classes = CLASSES.map(|class| format!("Declaration(Class({class}))"));
    let properties = [":r", ":s", ":t"].map(|name| format!("Declaration(ObjectProperty({name}))"));
    let axioms = (0..6).map(|_| filled(AXIOMS.choose(random).unwrap(), 2, random));
    classes.into_iter().chain(properties).chain(axioms).collect::<Vec<_>>().join("\n")
}

/// The same facts as assertions and as DLGP.
fn random_data(random: &mut Random) -> (String, String) {
    let mut assertions = format!("DifferentIndividuals({})", INDIVIDUALS.join(" "));
    let mut facts = String::new();
    for _ in 0..5 {
        let [one, from, to] = [(); 3].map(|()| INDIVIDUALS.choose(random).unwrap());
        let (class, property) =
            (CLASSES.choose(random).unwrap(), PROPERTIES[..3].choose(random).unwrap());
        assertions += &format!(
            "\nClassAssertion({class} {one}) ObjectPropertyAssertion({property} {from} {to})"
        );
        facts += &format!("{class}({one}). {property}({from},{to}).\n");
    }
    (assertions, facts)
}

#[track_caller]
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{said}");
    said
}

/// Debian's jars of the OWL API and of all that it needs.
fn class_path() -> String {
    const NEEDED: &str = "owlapi-distribution guava caffeine hppcrt slf4j-api slf4j-nop commons-io \
                          commons-rdf-api atinject-jsr330-api jsr305 xz";
    let jars = std::fs::read_dir("/usr/share/java").unwrap().map(|entry| entry.unwrap().path());
    let is_needed = |jar: &PathBuf| {
        let name = jar.file_stem().unwrap().to_string_lossy();
        NEEDED.split(' ').any(|needed| name == needed)
            || name.starts_with("rdf4j-") && !name.contains('.')
    };
    std::env::join_paths(jars.filter(is_needed)).unwrap().into_string().unwrap()
}

#[test]
#[ignore = "needs Java and Debian's libowlapi-java"]
fn every_syntax_that_the_owl_api_saves_gives_the_same_rules() {
    let folder = tempfile::tempdir().unwrap();
    let samples =
        ["everything.ofn", ENGINES[0], ENGINES[4]].map(|name| (name.to_owned(), sample(name)));
    let random =
        (0..20).map(|seed| (format!("{seed}.ofn"), ontology(&random_axioms(&mut seeded(seed)))));
    let originals: Vec<(String, String)> = samples.into_iter().chain(random).collect();
    let mut java = Command::new("java");
    java.args(["-XX:TieredStopAtLevel=1", "-cp", &class_path()]);
    java.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/SaveAs.java")).arg(folder.path());
    for (name, text) in &originals {
        std::fs::write(folder.path().join(name), text).unwrap();
        java.arg(folder.path().join(name));
    }
    run(&mut java);
    for (name, text) in &originals {
        for end in ["owl", "ttl", "owx", "ofn"] {
            let saved =
                std::fs::read_to_string(folder.path().join(format!("{name}.{end}"))).unwrap();
            assert_eq!(
                meaning(&read(&*saved)),
                meaning(&read(&**text)),
                "{name} as {end}:\n{text}"
            );
        }
    }
}

/// Each class with each of its instances, unless the ontology is inconsistent. Konclude also hangs
/// on a few inputs.
fn konclude(text: &str, folder: &Path) -> Option<BTreeSet<(String, String)>> {
    let (input, output) = (folder.join("in.ofn"), folder.join("out.owx"));
    std::fs::write(&input, text).unwrap();
    let mut command = Command::new("timeout");
    command
        .args(["4", "Konclude", "realization", "-w", "2", "-i"])
        .arg(input)
        .arg("-o")
        .arg(&output);
    let ran = command.output().unwrap();
    if !ran.status.success() || String::from_utf8_lossy(&ran.stdout).contains("inconsistent") {
        return None;
    }
    let found = std::fs::read_to_string(output).unwrap();
    let pair = |assertion: &str| {
        let mut iris =
            assertion.split("IRI=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
        (iris.next().unwrap().to_owned(), iris.next().unwrap().to_owned())
    };
    Some(found.split("<ClassAssertion>").skip(1).map(pair).collect())
}

/// The answers of the rewriting on the bare facts, or of the chase where there is no rewriting.
fn answers(input: &Input, query: &Query) -> Option<BTreeSet<String>> {
    let (ontology, budget) = (&input.loaded.ontology, || Budget::unlimited().with_steps(200_000));
    let rewriting = Reasoner::new(ontology.clone()).rewrite(query, Procedure::Auto, &mut budget());
    let omq = match rewriting.result {
        Ok(Evidence::Found(cqs)) => {
            let bare = Ontology::new(ontology.symbols().clone(), Vec::new(), ontology.data());
            Omq { ontology: Arc::new(bare), query: Query::new("", 1, cqs) }
        }
        _ => Omq { ontology: ontology.clone(), query: query.clone() },
    };
    let found = chase::answers(&omq, &input.loaded.facts, 4, &mut budget()).ok()?;
    let name = |tuple: &Vec<Term>| match tuple[0] {
        Term::Constant(constant) => match ontology.symbols().constant_name(constant) {
            ConstantName::Iri(name) => name.to_string(),
            other => panic!("{other:?} is no individual"),
        },
        other => panic!("{other:?} has no name"),
    };
    found.ended.then(|| found.tuples.iter().map(name).collect())
}

#[test]
#[ignore = "needs Konclude"]
fn an_exact_rewriting_gives_koncludes_instances_and_an_inexact_one_a_subset() {
    let folder = tempfile::tempdir().unwrap();
    let rounds = std::env::var("KONCLUDE_ROUNDS").map_or(80, |rounds| rounds.parse().unwrap());
    let (mut exact, mut exact_despite_omissions, mut proper_subsets) = (0, 0, 0);
    for seed in 0..rounds {
        let random = &mut seeded(seed);
        let (axioms, (assertions, facts)) = (random_axioms(random), random_data(random));
        let whole = ontology(&format!("{axioms}\n{assertions}"));
        let Some(instances) = konclude(&whole, folder.path()) else { continue };
        let files = [File::new("ontology", ontology(&axioms)), File::new("data", facts)];
        let input = load(&files, &atomic(), &mut Budget::unlimited()).unwrap();
        let left_out = &input.loaded.left_out;
        for query in input.loaded.queries.iter().filter(|query| query.arity == 1) {
            let Some(ours) = answers(&input, query) else { continue };
            let theirs = instances.iter().filter(|(class, _)| *class == query.label);
            let theirs: BTreeSet<String> =
                theirs.map(|(_, individual)| individual.clone()).collect();
            if left_out.affecting(query).is_empty() {
                assert_eq!(ours, theirs, "{} of seed {seed}:\n{whole}", query.label);
                exact += 1;
                exact_despite_omissions += usize::from(!left_out.statements().is_empty());
            } else {
                assert!(ours.is_subset(&theirs), "{} of seed {seed}:\n{whole}", query.label);
                proper_subsets += usize::from(ours != theirs);
            }
        }
    }
    let counts = [exact, exact_despite_omissions, proper_subsets];
    println!("exact, of those with axioms left out, inexact and short of an instance: {counts:?}");
    assert!(exact >= 150 && exact_despite_omissions >= 50 && proper_subsets >= 1, "{counts:?}");
}
