//! The rules that only rename, permute or project one atom, compiled into a preorder on atoms.
//!
//! Such a rule is an *inclusion*, and together they are the *hierarchy*. With `r(Y,X) :- s(X,Y)`
//! and `a(X) :- r(X,Y)`, the atom `s(U,V)` is *below* `r(V,U)` and `a(V)`, which are *above* it.
//!
//! # Invariant
//! An atom is below another exactly when the inclusions alone derive the other from it. Their atoms
//! have distinct variables and no null, so each applies to every atom of its predicate, and what it
//! derives is told by [`Positions`]. The closure is therefore one of predicates with positions.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::adjacency::Adjacency;
use crate::{Atom, Ontology, Predicate, Rule, Term};

/// Wider atoms stay out of the preorder, which could otherwise hold all permutations of their
/// arguments.
const MAX_ARITY: usize = 4;

/// For each argument of an implied atom, where it stands in the atom that implies it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Positions([u8; MAX_ARITY]);

impl Positions {
    const SAME: Positions = Positions([0, 1, 2, 3]);

    pub fn get(self, index: usize) -> usize {
        self.0.get(index).map_or(index, |&position| position as usize)
    }

    /// The arguments of the implied atom, which has `arity` of them.
    pub fn pick(self, terms: &[Term], arity: usize) -> impl Iterator<Item = Term> {
        (0..arity).map(move |index| terms[self.get(index)])
    }

    /// This implication, followed by `next` to an atom of `arity`.
    fn then(self, next: Positions, arity: usize) -> Positions {
        let mut both = Positions::SAME;
        for index in 0..arity {
            both.0[index] = self.0[next.get(index)];
        }
        both
    }

    /// How the body of `rule` implies `head`, if that belongs in the preorder.
    pub fn of_inclusion(rule: &Rule, head: &Atom) -> Option<Positions> {
        let [body] = &rule.body[..] else { return None };
        if !is_plain(body) || !is_plain(head) {
            return None;
        }
        let mut positions = Positions::SAME;
        for (index, term) in head.terms.iter().enumerate() {
            positions.0[index] = body.terms.iter().position(|other| other == term)? as u8;
        }
        Some(positions)
    }
}

/// A narrow atom over distinct variables.
fn is_plain(atom: &Atom) -> bool {
    let terms = &atom.terms[..];
    terms.len() <= MAX_ARITY
        && terms
            .iter()
            .enumerate()
            .all(|(index, term)| term.variable().is_some() && !terms[..index].contains(term))
}

/// Which atoms follow from one atom alone.
pub(super) trait Preorder {
    /// Does an atom imply only itself?
    const IS_EQUALITY: bool = false;

    /// The ways in which an atom of `specific` implies one of `general`.
    fn implications(&self, specific: Predicate, general: Predicate) -> &[Positions];

    /// What `atom` implies, itself included, as (predicate, arity, positions).
    fn implied(&self, atom: &Atom) -> impl Iterator<Item = (Predicate, usize, Positions)>;
}

/// An atom implies only itself.
pub(super) struct Equality;

impl Preorder for Equality {
    const IS_EQUALITY: bool = true;

    fn implications(&self, specific: Predicate, general: Predicate) -> &[Positions] {
        if specific == general { &[Positions::SAME] } else { &[] }
    }

    fn implied(&self, atom: &Atom) -> impl Iterator<Item = (Predicate, usize, Positions)> {
        std::iter::once((atom.predicate, atom.terms.len(), Positions::SAME))
    }
}

/// The other end of an implication between two atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Relative {
    pub predicate: Predicate,
    pub arity: u32,
    pub positions: Positions,
}

/// Sorted by predicate, in parallel arrays for the binary search.
struct Sorted {
    predicates: Vec<Predicate>,
    positions: Vec<Positions>,
}

/// Per predicate, the other ends of its inclusions.
type Edges = Adjacency<(Predicate, Positions)>;

/// The closure of a predicate is computed when it is first asked for.
pub(super) struct Hierarchy {
    arities: Vec<u32>,
    up: Edges,
    down: Edges,
    closures: Vec<OnceLock<Box<Closures>>>,
}

#[derive(Default)]
struct Closures {
    above: OnceLock<Vec<Relative>>,
    below: OnceLock<Vec<Relative>>,
    below_sorted: OnceLock<Sorted>,
}

impl Hierarchy {
    pub fn new(ontology: &Ontology) -> Self {
        let symbols = ontology.symbols();
        let count = symbols.predicates().len();
        let mut inclusions = Vec::new();
        for rule in ontology.rules() {
            for head in &rule.head {
                if let Some(positions) = Positions::of_inclusion(rule, head) {
                    inclusions.push((rule.body[0].predicate, head.predicate, positions));
                }
            }
        }
        Hierarchy {
            arities: symbols
                .predicates()
                .map(|predicate| symbols.arity(predicate) as u32)
                .collect(),
            up: Edges::new(count, || {
                inclusions.iter().map(|&(body, head, positions)| (body.index(), (head, positions)))
            }),
            down: Edges::new(count, || {
                inclusions.iter().map(|&(body, head, positions)| (head.index(), (body, positions)))
            }),
            closures: std::iter::repeat_with(OnceLock::new).take(count).collect(),
        }
    }

    /// The atoms that imply one of `predicate`, nearest first, starting with itself.
    pub fn below(&self, predicate: Predicate) -> &[Relative] {
        self.closures(predicate).below.get_or_init(|| {
            let arity = self.arities[predicate.index()] as usize;
            self.closure(predicate, &self.down, |path, edge, _| edge.then(path, arity))
        })
    }

    /// The given predicates, and all that have an atom above one of theirs.
    pub fn with_all_above(&self, predicates: impl Iterator<Item = Predicate>) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.arities.len());
        let mut todo: Vec<Predicate> =
            predicates.inspect(|predicate| found.insert(predicate.index())).collect();
        if found.is_full() {
            return found;
        }
        while let Some(predicate) = todo.pop() {
            todo.extend(
                self.up
                    .of(predicate.index())
                    .iter()
                    .map(|edge| edge.0)
                    .filter(|above| !found.put(above.index())),
            );
        }
        found
    }

    fn closures(&self, predicate: Predicate) -> &Closures {
        self.closures[predicate.index()].get_or_init(Box::default)
    }

    /// `extend` takes the positions of a path, those of the next edge, and the arity at its end.
    fn closure(
        &self,
        start: Predicate,
        edges: &Edges,
        extend: impl Fn(Positions, Positions, usize) -> Positions,
    ) -> Vec<Relative> {
        let first = Relative {
            predicate: start,
            arity: self.arities[start.index()],
            positions: Positions::SAME,
        };
        let mut found = vec![first];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&path) = found.get(next) {
            next += 1;
            for &(predicate, edge) in edges.of(path.predicate.index()) {
                let arity = self.arities[predicate.index()];
                let relative = Relative {
                    predicate,
                    arity,
                    positions: extend(path.positions, edge, arity as usize),
                };
                if relative != first && seen.insert((predicate, relative.positions)) {
                    found.push(relative);
                }
            }
        }
        found
    }
}

impl Preorder for Hierarchy {
    /// Looks down from `general`. Few predicates are asked about in that role, and whole
    /// hierarchies in the other.
    fn implications(&self, specific: Predicate, general: Predicate) -> &[Positions] {
        let below = self.closures(general).below_sorted.get_or_init(|| {
            let mut found: Vec<_> =
                self.below(general).iter().map(|at| (at.predicate, at.positions)).collect();
            found.sort_unstable();
            let (predicates, positions) = found.into_iter().unzip();
            Sorted { predicates, positions }
        });
        let start = below.predicates.partition_point(|&predicate| predicate < specific);
        let count = below.predicates[start..]
            .iter()
            .take_while(|&&predicate| predicate == specific)
            .count();
        &below.positions[start..start + count]
    }

    fn implied(&self, atom: &Atom) -> impl Iterator<Item = (Predicate, usize, Positions)> {
        let above = &self.closures(atom.predicate).above;
        let above = above.get_or_init(|| self.closure(atom.predicate, &self.up, Positions::then));
        above
            .iter()
            .map(|relative| (relative.predicate, relative.arity as usize, relative.positions))
    }
}
