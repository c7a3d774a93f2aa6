//! What all rewritings over one ontology share. Each part is computed when a query first needs it.
//!
//! None of it is charged to a budget, so that the steps of a query do not depend on which queries came before. Each
//! part takes time linear in the ontology, and its users charge for reading it.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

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
    view_ranks: Vec<u32>,
    sources: Vec<OnceLock<Vec<Source>>>,
}

impl Program {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        let hierarchy = Hierarchy::new(&ontology);
        Program {
            derivable: derivable(&ontology),
            stored: hierarchy.with_all_above(ontology.data()),
            view_ranks: view_ranks(&ontology),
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

    /// A *view* is not stored, and no recursion lies between it and the data. It outranks the views that it reads.
    pub fn view_rank(&self, predicate: Predicate) -> Option<u32> {
        Some(self.view_ranks[predicate.index()])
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

/// Numbers the predicates outside the data schema from 1, each after all that its rules read. The rest get 0.
fn view_ranks(ontology: &Ontology) -> Vec<u32> {
    let count = ontology.symbols().predicates().len();
    let mut ranks = vec![0; count];
    let mut ready: Vec<Predicate> =
        ontology.symbols().predicates().filter(|&at| !ontology.is_data(at)).collect();
    if ready.is_empty() {
        return ranks;
    }
    let mut readers = vec![Vec::new(); count];
    let mut missing = vec![0; count];
    for &predicate in &ready {
        let bodies =
            ontology.producers(predicate).iter().flat_map(|&rule| &ontology.rules()[rule].body);
        for atom in bodies.filter(|atom| !ontology.is_data(atom.predicate)) {
            readers[atom.predicate.index()].push(predicate);
            missing[predicate.index()] += 1;
        }
    }
    ready.retain(|predicate| missing[predicate.index()] == 0);
    for rank in 1.. {
        let Some(predicate) = ready.pop() else { break };
        ranks[predicate.index()] = rank;
        for &reader in &readers[predicate.index()] {
            missing[reader.index()] -= 1;
            ready.extend((missing[reader.index()] == 0).then_some(reader));
        }
    }
    ranks
}

/// The data predicates, and those that rules lead to from them.
fn derivable(ontology: &Ontology) -> FixedBitSet {
    let count = ontology.symbols().predicates().len();
    let mut known = FixedBitSet::with_capacity(count);
    known.extend(ontology.data().map(Predicate::index));
    if known.is_full() {
        return known;
    }
    let rules = ontology.rules();
    let mut waiting = vec![Vec::new(); count];
    let mut missing = vec![0; rules.len()];
    for (index, rule) in rules.iter().enumerate() {
        for atom in rule.body.iter().filter(|atom| !known.contains(atom.predicate.index())) {
            waiting[atom.predicate.index()].push(index);
            missing[index] += 1;
        }
    }
    let mut ready: Vec<usize> = (0..rules.len()).filter(|&index| missing[index] == 0).collect();
    while let Some(index) = ready.pop() {
        for atom in &rules[index].head {
            known.insert(atom.predicate.index());
            for waiter in std::mem::take(&mut waiting[atom.predicate.index()]) {
                missing[waiter] -= 1;
                if missing[waiter] == 0 {
                    ready.push(waiter);
                }
            }
        }
    }
    known
}
