//! Any bytes are read or refused without a panic, and what is read is the same once it is written
//! and read again.

#![no_main]

use std::collections::BTreeSet;

use forew_logic::dlgp::{Options, Source, load, parse_omq, write_omq};
use forew_logic::{Budget, Omq, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = text::decode(bytes) else { return };
    // Form feeds divide the input into a file, a `--query` and a `--data`.
    let mut parts = decoded.text.split('\u{c}');
    let source = Source { name: "fuzz", text: parts.next().unwrap_or_default() };
    let mut options = Options::default();
    options.queries.extend(parts.next().map(String::from));
    options.data = parts.next().map(String::from);
    options.atomic = options.queries.is_empty() && bytes.len().is_multiple_of(4);
    match load(&[source], &options, &mut Budget::unlimited()) {
        Ok(loaded) => {
            assert!(loaded.messages.iter().all(|message| is_printable(&message.to_string())));
            for query in loaded.queries.into_iter().take(2) {
                reads_back(&Omq { ontology: loaded.ontology.clone(), query });
            }
        }
        Err(error) => assert!(is_printable(&error.to_string())),
    }
});

fn is_printable(message: &str) -> bool {
    !message.contains(|character: char| character.is_control() && character != '\n')
}

fn reads_back(omq: &Omq) {
    let written = write_omq(omq);
    let again = parse_omq(&written).unwrap_or_else(|error| panic!("{error}\n{written}"));
    assert_eq!(data(omq), data(&again), "{written}");
    assert_eq!(statements(&written), statements(&write_omq(&again)));
    let frontiers =
        |omq: &Omq| omq.ontology.rules().iter().map(|rule| rule.frontier()).collect::<Vec<_>>();
    assert_eq!(frontiers(omq), frontiers(&again), "{written}");
}

fn data(omq: &Omq) -> BTreeSet<(&str, usize)> {
    let symbols = omq.ontology.symbols();
    omq.ontology
        .data()
        .map(|predicate| (symbols.name(predicate), symbols.arity(predicate)))
        .collect()
}

/// The order in the data schema depends on where a predicate was first seen.
fn statements(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.starts_with("% @data")).collect()
}
