//! What all rewritings over one ontology share. Each part is computed when a query first needs it.
//!
//! None of it is charged to a budget, so that the steps of a query do not depend on which queries
//! came before. Each part takes time linear in the ontology, and its users charge for reading it.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use crate::reasoning::adjacency::Adjacency;
use crate::reasoning::hierarchy::{Hierarchy, Positions};
use crate::reasoning::shape::Flags;
use crate::{Atom, Ontology, Predicate, Rule, Term};

/// A head atom, read as an atom that it implies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub rule: u32,
    pub head: u32,
    pub positions: Positions,
    /// One bit for each of the implied atom's first arguments that is a null.
    pub nulls: u32,
}

pub(super) struct Program {
    pub ontology: Arc<Ontology>,
    pub hierarchy: Hierarchy,
    derivable: FixedBitSet,
    /// Per predicate, whether it is a data predicate or has one below it.
    stored: FixedBitSet,
    macro_ranks: Vec<u32>,
    sources: Vec<OnceLock<Vec<Source>>>,
}

impl Program {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        let hierarchy = Hierarchy::new(&ontology);
        Program {
            derivable: derivable(&ontology),
            stored: hierarchy.with_all_above(ontology.data()),
            macro_ranks: macro_ranks(&ontology),
            hierarchy,
            sources: ontology.symbols().predicates().map(|_| OnceLock::new()).collect(),
            ontology,
        }
    }

    pub fn rule(&self, rule: u32) -> &Rule {
        &self.ontology.rules()[rule as usize]
    }

    /// `false` where no database over the data schema can make the atoms true.
    pub fn may_hold(&self, atoms: &[Atom]) -> bool {
        atoms.iter().all(|atom| self.derivable.contains(atom.predicate.index()))
    }

    /// Can a fact over the data schema imply an atom of `predicate` through the hierarchy alone?
    pub fn is_stored(&self, predicate: Predicate) -> bool {
        self.stored.contains(predicate.index())
    }

    /// A *macro* is not stored, and no recursion lies between it and the data. It outranks the
    /// macros that it reads.
    pub fn macro_rank(&self, predicate: Predicate) -> Option<u32> {
        Some(self.macro_ranks[predicate.index()])
            .filter(|&rank| rank > 0 && !self.is_stored(predicate))
    }

    /// The head atoms outside the hierarchy that imply an atom of `predicate`.
    pub fn sources(&self, predicate: Predicate) -> &[Source] {
        self.sources[predicate.index()].get_or_init(|| {
            let arity = self.ontology.symbols().arity(predicate).min(u32::BITS as usize);
            let mut sources = Vec::new();
            for relative in self.hierarchy.below(predicate) {
                for &index in self.ontology.producers(relative.predicate) {
                    let rule = self.rule(index as u32);
                    let mut nulls = None;
                    for (head, atom) in rule.head.iter().enumerate() {
                        if atom.predicate == relative.predicate
                            && Positions::of_inclusion(rule, atom).is_none()
                            && self.may_hold(&rule.body)
                        {
                            let nulls = nulls.get_or_insert_with(|| Nulls::of(rule));
                            let positions = relative.positions;
                            let nulls = mask(positions.pick(&atom.terms, arity), |term| {
                                nulls.contains(term)
                            });
                            sources.push(Source {
                                rule: index as u32,
                                head: head as u32,
                                positions,
                                nulls,
                            });
                        }
                    }
                }
            }
            sources
        })
    }
}

/// One bit for each of the first terms that passes `test`.
pub(super) fn mask(terms: impl Iterator<Item = Term>, test: impl Fn(Term) -> bool) -> u32 {
    terms.zip(0..u32::BITS).fold(0, |mask, (term, bit)| mask | u32::from(test(term)) << bit)
}

/// Per variable of a rule, whether it is existential.
pub(super) struct Nulls(Flags);

impl Nulls {
    pub fn of(rule: &Rule) -> Self {
        let mut flags = Flags::new();
        for (atoms, is_null) in [(&rule.head, true), (&rule.body, false)] {
            for variable in atoms.iter().flat_map(Atom::variables) {
                if flags.len() <= variable.index() {
                    flags.resize(variable.index() + 1, false);
                }
                flags[variable.index()] = is_null;
            }
        }
        Nulls(flags)
    }

    pub fn variable_count(&self) -> usize {
        self.0.len()
    }

    pub fn contains(&self, term: Term) -> bool {
        term.variable().is_some_and(|variable| self.0[variable.index()])
    }
}

/// Numbers the predicates outside the data schema from 1, each after all that its rules read. The
/// rest get 0.
fn macro_ranks(ontology: &Ontology) -> Vec<u32> {
    let predicates = || ontology.symbols().predicates();
    let mut ranks = vec![0; predicates().len()];
    let derived: Vec<Predicate> = predicates().filter(|&at| !ontology.is_data(at)).collect();
    let reads = |task: usize| {
        ontology.producers(derived[task]).iter().flat_map(|&rule| &ontology.rules()[rule].body)
    };
    let ordered = in_order(ontology, derived.len(), reads, |task| [derived[task]]);
    (1..).zip(ordered).for_each(|(rank, predicate)| ranks[predicate.index()] = rank);
    ranks
}

/// The data predicates, and those that rules lead to from them.
fn derivable(ontology: &Ontology) -> FixedBitSet {
    let mut known = FixedBitSet::with_capacity(ontology.symbols().predicates().len());
    known.extend(ontology.data().map(Predicate::index));
    if !known.is_full() {
        let rules = ontology.rules();
        let heads = |rule: usize| rules[rule].head.iter().map(|atom| atom.predicate);
        let derived = in_order(ontology, rules.len(), |rule| rules[rule].body.iter(), heads);
        known.extend(derived.into_iter().map(Predicate::index));
    }
    known
}

/// The predicates that become known, in order. The data predicates are known from the start, and a
/// task makes those that it `gives` known once all that it `reads` are.
fn in_order<'a, Reads: Iterator<Item = &'a Atom>, Gives: IntoIterator<Item = Predicate>>(
    ontology: &Ontology,
    tasks: usize,
    reads: impl Fn(usize) -> Reads,
    gives: impl Fn(usize) -> Gives,
) -> Vec<Predicate> {
    let count = ontology.symbols().predicates().len();
    let needs = |task| reads(task).filter(|atom| !ontology.is_data(atom.predicate));
    let waiting: Adjacency<usize> = Adjacency::new(count, || {
        (0..tasks).flat_map(|task| needs(task).map(move |atom| (atom.predicate.index(), task)))
    });
    let mut missing: Vec<usize> = (0..tasks).map(|task| needs(task).count()).collect();
    let mut ready: Vec<usize> = (0..tasks).filter(|&task| missing[task] == 0).collect();
    let mut known = FixedBitSet::with_capacity(count);
    let mut order = Vec::new();
    while let Some(task) = ready.pop() {
        for predicate in gives(task).into_iter().filter(|given| !known.put(given.index())) {
            order.push(predicate);
            for &waiter in waiting.of(predicate.index()) {
                missing[waiter] -= 1;
                ready.extend((missing[waiter] == 0).then_some(waiter));
            }
        }
    }
    order
}
