//! A file per family, and the registry of them.

mod cartwheel;
mod clique;
mod containment;
mod counter;
mod cycle;
mod echo;
mod frontier;
mod ladder;
mod path;
mod pigeon;
mod random;
mod ring;
mod shuffle;
mod sieve;
mod strip;
mod tower;
mod wheel;
mod zigzag;

use forew_words::suggest;

use crate::{Error, Family};

/// Every family, in the order in which they are listed to users.
pub static FAMILIES: &[Family] = &[
    wheel::FAMILY,
    cartwheel::FAMILY,
    shuffle::FAMILY,
    ring::FAMILY,
    counter::FAMILY,
    path::FAMILY,
    cycle::FAMILY,
    clique::FAMILY,
    strip::FAMILY,
    echo::FAMILY,
    zigzag::FAMILY,
    frontier::FAMILY,
    containment::FAMILY,
    pigeon::FAMILY,
    sieve::FAMILY,
    tower::FAMILY,
    ladder::FAMILY,
    random::FAMILY,
];

impl Family {
    /// The family with this name, in any letter case.
    pub fn named(name: &str) -> Result<&'static Family, Error> {
        FAMILIES.iter().find(|family| family.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = FAMILIES.iter().map(|family| family.name).collect();
            Error::UnknownFamily { name: name.to_owned(), remedy: suggest(name, &names) }
        })
    }
}
