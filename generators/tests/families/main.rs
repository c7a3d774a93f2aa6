//! The generated texts, read back as OMQs.

mod hard;
mod known;
mod parameters;
mod random;

use forew_logic::Omq;
use forew_logic::dlgp::parse_omq;

/// The text for parameters such as `arity=3 bounded=true`.
fn generate(family: &str, parameters: &str) -> Result<String, forew_generators::Error> {
    let pairs: Vec<_> =
        parameters.split_whitespace().map(|pair| pair.split_once('=').unwrap()).collect();
    forew_generators::generate(family, &pairs)
}

fn omq(family: &str, parameters: &str) -> Omq {
    parse_omq(&generate(family, parameters).unwrap())
        .unwrap_or_else(|error| panic!("{family} {parameters}: {error}"))
}
