//! The reader and the writer of DLGP.

mod bytes;
mod limits;
mod meaning;
mod messages;
mod round_trip;
mod syntax;
mod unsupported;

use forew_logic::Budget;
use forew_logic::dlgp::{Error, Loaded, Options, Source, Writer, load};

fn read_with(text: &str, options: &Options) -> Result<Loaded, Error> {
    load(&[Source { name: "in.dlgp", text }], options, &mut Budget::unlimited())
}

#[track_caller]
fn read(text: &str) -> Loaded {
    read_with(text, &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refusal(text: &str) -> String {
    read_with(text, &Options::default()).expect_err("it should be refused").to_string()
}

fn fault(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../cases/faults/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// The rules and the CQs as the writer gives them.
fn statements(loaded: &Loaded) -> Vec<String> {
    let writer = Writer::new(loaded.ontology.symbols());
    let queries: String = loaded.queries.iter().map(|query| writer.query(query)).collect();
    loaded
        .ontology
        .rules()
        .iter()
        .map(|rule| writer.rule(rule))
        .chain(queries.lines().map(String::from))
        .collect()
}

/// The data schema, with full names.
fn data(loaded: &Loaded) -> Vec<String> {
    let symbols = loaded.ontology.symbols();
    loaded.ontology.data().map(|at| format!("{}/{}", symbols.name(at), symbols.arity(at))).collect()
}
