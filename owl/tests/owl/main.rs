//! OWL, OBO and SPARQL as input.

mod bad_input;
mod imports;
mod mapping;
mod oracles;
mod sparql;
mod syntaxes;

use forew_logic::Budget;
use forew_logic::dlgp::{Error, Writer};
use forew_owl::{File, Input, Options, load};

const ENGINES: [&str; 5] = ["engine.ofn", "engine.ttl", "engine.owl", "engine.owx", "engine.obo"];

fn sample(name: &str) -> String {
    let path = format!("{}/tests/ontologies/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn atomic() -> Options {
    let mut options = Options::default();
    options.dlgp.atomic = true;
    options
}

fn try_read(bytes: impl Into<Vec<u8>>) -> Result<Input, Error> {
    load(&[File::new("in", bytes)], &atomic(), &mut Budget::unlimited())
}

#[track_caller]
fn read(bytes: impl Into<Vec<u8>>) -> Input {
    try_read(bytes).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refusal(bytes: impl Into<Vec<u8>>) -> String {
    try_read(bytes).expect_err("it should be refused").to_string()
}

/// An ontology in functional syntax, whose own names have the empty prefix.
fn ontology(axioms: &str) -> String {
    format!("Prefix(:=<http://example.org/>)\nOntology(<http://example.org/o>\n{axioms}\n)")
}

/// The rules and the data schema with full names, and the fates of the logical axioms, sorted.
fn meaning(input: &Input) -> Vec<String> {
    let ontology = &input.loaded.ontology;
    let mut symbols = ontology.symbols().clone();
    symbols.prefixes.clear();
    let writer = Writer::new(&symbols);
    let mut lines: Vec<String> = ontology.rules().iter().map(|rule| writer.rule(rule)).collect();
    lines.extend(ontology.data().map(|predicate| writer.predicate(predicate)));
    lines.extend(input.loaded.left_out.statements().iter().map(|left| left.feature.to_owned()));
    lines.push(format!("{} constraints", input.loaded.constraints.len()));
    lines.sort();
    lines
}
