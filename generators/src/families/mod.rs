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

/// Every family, in the order in which they are listed to users.
pub static FAMILIES: &[crate::Family] = &[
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
