//! Any bytes are read as an ontology or a query, or refused, without a panic. What is read is
//! written as DLGP that reads back with as many rules and queries.

#![no_main]

use forew_logic::Budget;
use forew_logic::dlgp::{self, Source};
use forew_owl::{File, Options, load};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    options.skip_missing_imports = true;
    options.dlgp.atomic = bytes.len().is_multiple_of(2);
    let budget = &mut Budget::unlimited();
    let Ok(input) = load(&[File::new("fuzz", bytes)], &options, budget) else { return };
    let text = &input.to_commented_dlgp();
    let again = dlgp::load(&[Source { name: "again", text }], &Default::default(), budget)
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(again.ontology.rules().len(), input.loaded.ontology.rules().len(), "{text}");
    assert_eq!(again.queries.len(), input.loaded.queries.len(), "{text}");
});
