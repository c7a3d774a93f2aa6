//! One spelling for conjunctions that differ only in their order and their local variables.
//!
//! Each local variable gets a colour from the atoms that it is in, and the atoms are sorted by
//! their colours. Where that leaves a tie, two copies may be spelt differently. They then count as
//! different, which costs sharing and never changes an answer.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::reasoning::parts::renamed;
use crate::{Atom, Term, Variable};

/// A colour depends on the atoms up to this far away.
const ROUNDS: usize = 3;

type Colours = FxHashMap<Variable, u64>;

/// The variables from `first_local` on are local, and are numbered from there as they occur.
pub(super) fn canonical(mut atoms: Vec<Atom>, first_local: u32) -> Vec<Atom> {
    let is_local = |variable: Variable| variable.0 >= first_local;
    if atoms.len() > 1 {
        let mut colours = Colours::default();
        for _ in 0..ROUNDS {
            colours = refined(&atoms, &colours, is_local);
        }
        atoms.sort_by_cached_key(|atom| (atom.predicate, colour(atom, &colours, is_local)));
    }
    let mut numbers = FxHashMap::default();
    let mut number = |variable| {
        let next = Variable(first_local + numbers.len() as u32);
        if is_local(variable) { *numbers.entry(variable).or_insert(next) } else { variable }
    };
    atoms.iter().map(|atom| renamed(atom, |variable| Term::Variable(number(variable)))).collect()
}

fn refined(atoms: &[Atom], colours: &Colours, is_local: impl Fn(Variable) -> bool) -> Colours {
    let mut finer = Colours::default();
    for atom in atoms {
        let colour = colour(atom, colours, &is_local);
        for (position, term) in atom.terms.iter().enumerate() {
            if let Some(variable) = term.variable().filter(|&variable| is_local(variable)) {
                // A sum does not depend on the order of the atoms.
                let sum = finer.entry(variable).or_default();
                *sum = sum.wrapping_add(FxBuildHasher.hash_one((colour, position)));
            }
        }
    }
    finer
}

fn colour(atom: &Atom, colours: &Colours, is_local: impl Fn(Variable) -> bool) -> u64 {
    atom.terms.iter().fold(u64::from(atom.predicate.0), |colour, &term| match term {
        Term::Variable(at) if is_local(at) => FxBuildHasher.hash_one((colour, colours.get(&at))),
        fixed => FxBuildHasher.hash_one((colour, fixed)),
    })
}
