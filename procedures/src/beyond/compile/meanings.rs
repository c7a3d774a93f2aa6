//! An invariant of the compiled rules, said in the user's predicates.
//!
//! The helper before a role stands for a CQ if its target does: `r(X,Y), b(Y)`. The helper after a
//! role stands for no one CQ, but for "`b(X)`, or `r(X,Y), b(Y)`, or …". So each helper has a few
//! *readings*, and an implication is offered under all of them. None has to be right, since the
//! checker keeps only the implications that it can prove.

use forew_logic::reasoning::check::{Certificate, Conclusion, Implication};
use forew_logic::{Atom, Budget, Cq, Predicate, Stop, Term};
use rustc_hash::FxHashMap;

use super::automaton::{Role, State};
use crate::beyond::terms::{first_unused, mapped, shifted, terms_of, variable};
use crate::collections::FxIndexSet;
use crate::weights::ALLOCATION;

/// The readings that are kept of one helper, and of one premise or conclusion.
const MOST_READINGS: usize = 6;
/// A helper that is nested more deeply has no reading.
const MOST_NESTING: usize = 24;

/// Where a walk may end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Anything,
    Holds(Predicate),
}

/// What a helper holds of.
pub(super) enum Meaning {
    /// The answers to the far side of a bridge.
    Side(Cq),
    /// The terms at which a run from `state` starts, in the walk along `role` to `target`.
    Run { state: State, role: Role, target: Target },
}

#[derive(Default)]
pub(super) struct Meanings(pub FxHashMap<Predicate, Meaning>);

impl Meanings {
    /// The draft with candidates over the user's predicates in the place of its invariant.
    pub fn translate(
        &self,
        mut draft: Certificate,
        budget: &mut Budget,
    ) -> Result<Certificate, Stop> {
        let names = draft.upper.iter().chain(&draft.lower).map(|&name| Term::Variable(name));
        let first_free = first_unused(names.chain(draft.answer.iter().copied()));
        let mut candidates = FxIndexSet::default();
        for Implication { premise, conclusion, .. } in &draft.invariant {
            let concluded =
                if let Conclusion::Atoms(atoms) = conclusion { &atoms[..] } else { &[] };
            let unused = first_unused(terms_of(premise.iter().chain(concluded))).max(first_free);
            let mut reader = Reader { meanings: self, unused, budget };
            let conclusions = reader.conclusions(concluded)?;
            for premise in reader.atoms(premise, 0)? {
                candidates.extend(conclusions.iter().map(|(assumed, atoms)| match conclusion {
                    Conclusion::Atoms(_) => {
                        Implication::new([&premise[..], assumed].concat(), atoms.clone())
                    }
                    _ => Implication::of_query(premise.clone()),
                }));
            }
        }
        draft.invariant = candidates.into_iter().collect();
        Ok(draft)
    }
}

/// Reads the atoms of one implication.
struct Reader<'a> {
    meanings: &'a Meanings,
    /// The first variable that the implication does not use yet.
    unused: u32,
    budget: &'a mut Budget,
}

/// Some atoms, and the term of which they say something.
type Reading = (Term, Vec<Atom>);

/// The atoms that are added to a premise, and those that then follow.
type Consequence = (Vec<Atom>, Vec<Atom>);

impl Reader<'_> {
    fn fresh(&mut self) -> Term {
        self.unused += 1;
        variable(self.unused - 1)
    }

    /// The readings of a conclusion.
    ///
    /// That the helper after `s` holds of x also says: whatever reaches x along `s` reaches the
    /// target along the role of the walk.
    fn conclusions(&mut self, atoms: &[Atom]) -> Result<Vec<Consequence>, Stop> {
        let mut found: Vec<_> = self.atoms(atoms, 0)?.into_iter().map(|cq| (vec![], cq)).collect();
        if let [atom] = atoms
            && let Some(&Meaning::Run { state: State::After(so_far), role, target }) =
                self.meanings.0.get(&atom.predicate)
        {
            let ends = self.target(target, 0)?;
            for (start, walk) in self.walks(role, &ends) {
                found.push((vec![so_far.atom(start, atom.terms[0])], walk));
            }
        }
        Ok(found)
    }

    fn atoms(&mut self, atoms: &[Atom], nesting: usize) -> Result<Vec<Vec<Atom>>, Stop> {
        let mut products = vec![Vec::new()];
        for atom in atoms {
            let readings = self.atom(atom, nesting)?;
            let longer = products.iter().flat_map(|product: &Vec<Atom>| {
                readings.iter().map(move |reading| [&product[..], reading].concat())
            });
            products = longer.take(MOST_READINGS).collect();
        }
        Ok(products)
    }

    fn atom(&mut self, atom: &Atom, nesting: usize) -> Result<Vec<Vec<Atom>>, Stop> {
        if !self.meanings.0.contains_key(&atom.predicate) {
            return Ok(vec![vec![atom.clone()]]);
        }
        let said_of = |(subject, atoms): Reading| {
            let image = |term| if term == subject { atom.terms[0] } else { term };
            let fits = subject.variable().is_some() || subject == atom.terms[0];
            fits.then(|| atoms.iter().map(|atom| mapped(atom, image)).collect())
        };
        let readings = self.target(Target::Holds(atom.predicate), nesting)?;
        Ok(readings.into_iter().filter_map(said_of).collect())
    }

    fn target(&mut self, target: Target, nesting: usize) -> Result<Vec<Reading>, Stop> {
        self.budget.charge(ALLOCATION.times(MOST_READINGS))?;
        let subject = self.fresh();
        let Target::Holds(predicate) = target else { return Ok(vec![(subject, Vec::new())]) };
        let mut readings = match self.meanings.0.get(&predicate) {
            None => vec![(subject, vec![Atom::new(predicate, [subject])])],
            Some(_) if nesting > MOST_NESTING => Vec::new(),
            Some(Meaning::Side(side)) => self.side(side, nesting + 1)?,
            Some(&Meaning::Run { state, role, target }) => {
                let ends = self.target(target, nesting + 1)?;
                let (State::Before(next) | State::After(next)) = state;
                let walks = self.walks(next, &ends);
                // A target that is itself part of a walk may be closed under this one.
                let is_inner = matches!(target, Target::Holds(at) if self.meanings.is_run(at));
                let may_stay = is_inner || state == State::After(role);
                walks.into_iter().chain(ends.into_iter().filter(|_| may_stay)).collect()
            }
        };
        readings.sort_by_key(|(_, atoms)| atoms.len());
        readings.truncate(MOST_READINGS);
        Ok(readings)
    }

    fn side(&mut self, side: &Cq, nesting: usize) -> Result<Vec<Reading>, Stop> {
        let offset = self.unused;
        self.unused += first_unused(terms_of(&side.body));
        let apart = |term| shifted(term, offset);
        let body: Vec<Atom> = side.body.iter().map(|atom| mapped(atom, apart)).collect();
        let readings = self.atoms(&body, nesting)?.into_iter();
        Ok(readings.map(|atoms| (apart(side.answer[0]), atoms)).collect())
    }

    fn walks(&mut self, role: Role, ends: &[Reading]) -> Vec<Reading> {
        let start = self.fresh();
        let walk = |(end, atoms): &Reading| [&[role.atom(start, *end)], &atoms[..]].concat();
        ends.iter().map(|end| (start, walk(end))).collect()
    }
}

impl Meanings {
    fn is_run(&self, helper: Predicate) -> bool {
        matches!(self.0.get(&helper), Some(Meaning::Run { .. }))
    }

    /// The helpers for the states of automata.
    pub fn runs(&self) -> impl Iterator<Item = Predicate> {
        self.0.keys().copied().filter(|&helper| self.is_run(helper))
    }
}
