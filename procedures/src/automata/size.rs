//! The schema of the paper's construction, and how large its automata are.

use forew_logic::{Atom, Constant, Omq, Predicate, RuleClass, Term};
use rustc_hash::FxHashSet;

/// The size that the paper's construction would have, as base-2 logarithms.
///
/// From an arity of about 128, even the logarithms of the doubly exponential sizes are infinite as
/// floats.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PaperSize {
    /// The letters that label the trees.
    pub alphabet_log2: f64,
    /// The states of H_Q, for `cost`.
    pub cost_states_log2: f64,
    /// The states of M_Q, for `2ata` and `2ata-full`.
    pub two_ata_states_log2: f64,
}

/// Counts the paper's construction on a program from [`crate::Reasoner::reduce`].
pub fn paper_size(reduced: &Omq) -> PaperSize {
    let signature = Signature::new(reduced);
    PaperSize {
        alphabet_log2: signature.alphabet_log2(),
        cost_states_log2: signature.atoms.plus(Count::of(1)).log2,
        two_ata_states_log2: signature.atoms.value,
    }
}

/// A number that may be too large for a float.
#[derive(Clone, Copy, Debug)]
pub(super) struct Count {
    pub value: f64,
    pub log2: f64,
}

impl Count {
    pub fn of(number: usize) -> Self {
        Count::power(number, 1)
    }

    fn power(base: usize, exponent: usize) -> Self {
        let log2 = if exponent == 0 { 0.0 } else { exponent as f64 * (base as f64).log2() };
        Count { value: (base as f64).powi(exponent as i32), log2 }
    }

    pub fn two_to_the(exponent: Count) -> Self {
        Count { value: exponent.value.exp2(), log2: exponent.value }
    }

    pub fn plus(self, other: Count) -> Self {
        let value = self.value + other.value;
        let (low, high) = (self.log2.min(other.log2), self.log2.max(other.log2));
        let log2 = match high {
            _ if value.is_finite() => value.log2(),
            f64::INFINITY => high,
            _ => high + (1.0 + (low - high).exp2()).log2(),
        };
        Count { value, log2 }
    }

    /// The number, if a float holds it exactly.
    pub fn exact(self) -> Option<u64> {
        (self.log2 < f64::from(f64::MANTISSA_DIGITS)).then_some(self.value as u64)
    }
}

pub(super) struct Signature {
    /// The paper's w: a bag has at most this many of the 2w names.
    pub width: usize,
    pub is_guarded: bool,
    /// The constants of the rules, ascending. They stand for themselves in every bag.
    pub constants: Vec<Constant>,
    /// The atoms of the data schema over the names and constants, with those of the guard C if one
    /// is needed.
    pub data_atoms: Count,
    /// The same, for all predicates.
    pub atoms: Count,
}

impl Signature {
    pub fn new(reduced: &Omq) -> Self {
        let (ontology, symbols) = (&reduced.ontology, reduced.ontology.symbols());
        let variables =
            |body: &[Atom]| body.iter().flat_map(Atom::variables).collect::<FxHashSet<_>>().len();
        let bodies = ontology.rules().iter().map(|rule| variables(&rule.body));
        let width = bodies
            .chain(ontology.data().map(|predicate| symbols.arity(predicate)))
            .max()
            .unwrap_or(0);
        let is_guarded = ontology.class() <= RuleClass::Guarded;

        let in_rules = ontology.rules().iter().flat_map(|rule| rule.head.iter().chain(&rule.body));
        let written: Vec<&Atom> =
            in_rules.chain(reduced.query.cqs.iter().flat_map(|cq| &cq.body)).collect();
        let constants =
            sorted(written.iter().flat_map(|atom| &atom.terms).filter_map(|term| match term {
                Term::Constant(constant) => Some(*constant),
                Term::Variable(_) => None,
            }));
        let derived =
            sorted(written.iter().map(|atom| atom.predicate).filter(|&it| !ontology.is_data(it)));

        let terms = 2 * width + constants.len();
        let add = |sum: Count, predicate: Predicate| {
            sum.plus(Count::power(terms, symbols.arity(predicate)))
        };
        let guards = if is_guarded { Count::of(0) } else { Count::power(terms, width) };
        let data_atoms = ontology.data().fold(guards, add);
        Signature {
            width,
            is_guarded,
            constants,
            data_atoms,
            atoms: derived.into_iter().fold(data_atoms, add),
        }
    }

    /// A letter is any set of names and data atoms.
    pub fn alphabet_log2(&self) -> f64 {
        2.0 * self.width as f64 + self.data_atoms.value
    }

    pub fn is_constant(&self, term: Term) -> bool {
        matches!(term, Term::Constant(constant) if self.constants.binary_search(&constant).is_ok())
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
