//! Homomorphisms between CQs, modulo a preorder on atoms.
//!
//! The atoms of the *general* CQ are mapped into the *target* one by one, each at its own *level*.
//! The search backjumps, and remembers the failures that depend on one atom's own variables. That
//! keeps it polynomial on tree-shaped CQs. It is exponential in the worst case.
//!
//! # Why a jump loses no homomorphism
//! When a level runs out of images, it *blames* the variables of its atom and those that the later
//! levels blamed on the way. It fails under every binding that agrees on these. So no other choice
//! is worth trying until the latest level that bound one of them, which takes over the blame for
//! the rest.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::hierarchy::{Equality, Preorder};
use super::shape::{Occurrences, normalise, variable_count};
use crate::{Atom, Budget, Cq, Stop, Term, Variable};

/// Is there a homomorphism from `general` to `specific` that maps answer to answer?
pub fn maps_to(general: &Cq, specific: &Cq, budget: &mut Budget) -> Result<bool, Stop> {
    budget.charge(4 + general.body.len() + specific.body.len())?;
    let specific = normalise(specific.clone());
    Matcher::default().maps_to(
        &normalise(general.clone()),
        &Target::new(&specific),
        &Equality,
        budget,
    )
}

/// A target up to this size is scanned, and a larger one is indexed.
const SCANNED_ATOMS: usize = 6;
/// Failures are remembered only in a search that has had this many.
const FAILURES_BEFORE_CACHING: usize = 32;

pub(super) struct Target<'a> {
    pub cq: &'a Cq,
    occurrences: Option<Occurrences>,
}

impl<'a> Target<'a> {
    pub fn new(cq: &'a Cq) -> Self {
        let occurrences =
            (cq.body.len() > SCANNED_ATOMS).then(|| Occurrences::new(&cq.body, variable_count(cq)));
        Target { cq, occurrences }
    }
}

/// The state of one atom of the general CQ.
#[derive(Clone, Debug, Default)]
struct Level {
    /// The next candidate in the target, and the next way in which it may imply this atom.
    candidate: usize,
    implication: usize,
    image: usize,
    trail_length: usize,
    /// The earlier variables on which the failures of later atoms depended.
    blamed: SmallVec<[Variable; 4]>,
}

#[derive(Clone, Copy, Debug)]
struct Binding {
    term: Term,
    /// The level that made it, or `None` if it was given.
    level: Option<u32>,
}

/// Holds the memory of a search, so that the next one allocates nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Matcher {
    bindings: Vec<Option<Binding>>,
    trail: Vec<Variable>,
    levels: Vec<Level>,
    failed: FxHashSet<(usize, SmallVec<[Term; 2]>)>,
}

impl Matcher {
    /// Atoms are matched in their order, so `general` should be normalised.
    pub fn maps_to(
        &mut self,
        general: &Cq,
        target: &Target,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        self.maps_counted(general, variable_count(general), target, preorder, budget)
    }

    /// As [`Self::maps_to`], for a CQ that is known to have so many `variables`.
    pub fn maps_counted(
        &mut self,
        general: &Cq,
        variables: usize,
        target: &Target,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        budget.charge(1 + general.body.len() / 8)?;
        self.reset(variables);
        let answer = &target.cq.answer;
        if general.answer.len() != answer.len()
            || !general.answer.iter().zip(answer).all(|(&from, &to)| self.bind(from, to, None))
        {
            return Ok(false);
        }
        self.search(
            general.body.len(),
            |level| &general.body[level],
            target,
            |_| true,
            preorder,
            budget,
        )
    }

    pub fn reset(&mut self, variable_count: usize) {
        self.bindings.clear();
        self.bindings.resize(variable_count, None);
        self.trail.clear();
    }

    /// Maps `variable` to itself in all later searches.
    pub fn pin(&mut self, variable: Variable) {
        self.bindings[variable.index()] =
            Some(Binding { term: Term::Variable(variable), level: None });
    }

    /// After a search that succeeded, the target atom of each atom.
    pub fn images(&self) -> impl Iterator<Item = usize> {
        self.levels.iter().map(|level| level.image)
    }

    /// Can the `count` atoms be mapped to the `allowed` atoms of the target?
    pub fn search<'a>(
        &mut self,
        count: usize,
        atom: impl Fn(usize) -> &'a Atom,
        target: &Target,
        allowed: impl Fn(usize) -> bool,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        self.levels.clear();
        self.failed.clear();
        let mut failures = 0;
        let mut descending = true;
        loop {
            if descending {
                if self.levels.len() == count {
                    self.undo(0);
                    return Ok(true);
                }
                self.levels.push(Level { trail_length: self.trail.len(), ..Level::default() });
            }
            let depth = self.levels.len() - 1;
            let atom = atom(depth);
            let hopeless = descending
                && !self.failed.is_empty()
                && self.failed.contains(&(depth, self.known(atom)));
            descending = !hopeless && self.advance(atom, target, &allowed, preorder, budget)?;
            if descending {
                continue;
            }
            failures += 1;
            if !self.jump_back(atom, failures > FAILURES_BEFORE_CACHING) {
                self.undo(0);
                return Ok(false);
            }
        }
    }

    /// Moves the last level, that of `atom`, to its next image.
    fn advance(
        &mut self,
        atom: &Atom,
        target: &Target,
        allowed: impl Fn(usize) -> bool,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let depth = self.levels.len() - 1;
        let Level { candidate: first, mut implication, trail_length, .. } = self.levels[depth];
        let neighbours = target.occurrences.as_ref().and_then(|occurrences| {
            let images = atom
                .variables()
                .filter_map(|variable| self.bindings[variable.index()]?.term.variable());
            images.map(|image| occurrences.of(image)).min_by_key(|atoms| atoms.len())
        });
        let end = neighbours.map_or(target.cq.body.len(), <[u32]>::len);
        for candidate in first..end {
            let image = neighbours.map_or(candidate, |atoms| atoms[candidate] as usize);
            let found = &target.cq.body[image];
            let ways = if allowed(image) {
                preorder.implications(found.predicate, atom.predicate)
            } else {
                &[]
            };
            while let Some(positions) = ways.get(implication) {
                implication += 1;
                let terms = positions.pick(&found.terms, atom.terms.len());
                if atom
                    .terms
                    .iter()
                    .zip(terms)
                    .all(|(&from, to)| self.bind(from, to, Some(depth as u32)))
                {
                    let level = &mut self.levels[depth];
                    (level.candidate, level.implication, level.image) =
                        (candidate, implication, image);
                    budget.charge(1 + (candidate - first) / 4)?;
                    return Ok(true);
                }
                self.undo(trail_length);
            }
            implication = 0;
        }
        budget.charge(1 + (end - first) / 4)?;
        Ok(false)
    }

    /// Gives up the last level, and goes to the latest one that can be to blame. `false` if there
    /// is none.
    fn jump_back(&mut self, atom: &Atom, remember: bool) -> bool {
        let Some(Level { mut blamed, .. }) = self.levels.pop() else { return false };
        if remember && blamed.iter().all(|&variable| atom.terms.contains(&Term::Variable(variable)))
        {
            self.failed.insert((self.levels.len(), self.known(atom)));
        }
        blamed.extend(atom.variables());
        let bindings = &self.bindings;
        let level_of =
            |variable: Variable| bindings[variable.index()].and_then(|binding| binding.level);
        let Some(latest) = blamed.iter().filter_map(|&variable| level_of(variable)).max() else {
            return false;
        };
        self.levels.truncate(latest as usize + 1);
        let level = &mut self.levels[latest as usize];
        for variable in blamed {
            if level_of(variable).is_some_and(|own| own < latest)
                && !level.blamed.contains(&variable)
            {
                level.blamed.push(variable);
            }
        }
        let trail_length = level.trail_length;
        self.undo(trail_length);
        true
    }

    /// The images of those variables of `atom` that have one.
    fn known(&self, atom: &Atom) -> SmallVec<[Term; 2]> {
        atom.variables()
            .filter_map(|variable| Some(self.bindings[variable.index()]?.term))
            .collect()
    }

    fn bind(&mut self, from: Term, to: Term, level: Option<u32>) -> bool {
        let Term::Variable(variable) = from else { return from == to };
        match &mut self.bindings[variable.index()] {
            Some(binding) => binding.term == to,
            unbound => {
                *unbound = Some(Binding { term: to, level });
                if level.is_some() {
                    self.trail.push(variable);
                }
                true
            }
        }
    }

    fn undo(&mut self, trail_length: usize) {
        for variable in self.trail.drain(trail_length..) {
            self.bindings[variable.index()] = None;
        }
    }
}
