//! The second half of a step: the minimal sets of atoms from above that make each further atom hold.
//!
//! An atom that is both assumed and exported stands for itself in the supports of others. The behaviour chains
//! through it, and stays far smaller than the list of all minimal supports.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};

use super::circuit::Circuit;
use super::closure::GOAL_INDEX;
use super::implications::Implications;
use super::premise::Premise;
use super::propagation::Propagation;

/// Counts the firings of clauses. It never resets, so that nothing has to be cleared between steps.
type Time = u64;

/// Reusable room for one bag at a time.
#[derive(Default)]
pub(super) struct Supports<P> {
    /// Per slot, an antichain, oldest first.
    of: Vec<Vec<(P, Time)>>,
    supported: Vec<u32>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    fired: Vec<Time>,
    now: Time,
    started: Time,
    /// Unions over a part of a body: of supports that the clause has seen, and with at least one that it has not.
    seen: Vec<P>,
    unseen: Vec<P>,
    spare: Vec<P>,
    found: Vec<(P, u32)>,
}

impl<P: Premise> Supports<P> {
    /// Writes the rules of the bag's behaviour to `rules`.
    pub fn run(
        &mut self,
        circuit: &Circuit,
        known: &Propagation,
        rules: &mut Implications,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.reset(circuit.slots.len(), known.clause_count(circuit));
        for &clause in &known.waiting {
            self.enqueue(clause);
        }
        while let Some(clause) = self.queue.pop_front() {
            self.queued[clause as usize] = false;
            self.fire(circuit, known, clause, budget)?;
        }
        self.found.clear();
        for &slot in &self.supported {
            let exported = circuit.slots[slot as usize];
            if exported.exported {
                self.found.extend(
                    self.of[slot as usize]
                        .iter()
                        .map(|(support, _)| (support.clone(), exported.index)),
                );
            }
        }
        self.found.sort_unstable();
        for group in self.found.chunk_by(|first, second| first.0 == second.0) {
            let conclusion = if group[0].1 == GOAL_INDEX { &group[..1] } else { group };
            rules.push(group[0].0.atoms(), conclusion.iter().map(|&(_, atom)| atom));
        }
        Ok(())
    }

    fn reset(&mut self, slots: usize, clauses: usize) {
        for slot in self.supported.drain(..) {
            self.of[slot as usize].clear();
        }
        for clause in self.queue.drain(..) {
            self.queued[clause as usize] = false;
        }
        if self.of.len() < slots {
            self.of.resize_with(slots, Vec::new);
        }
        if self.queued.len() < clauses {
            self.queued.resize(clauses, false);
            self.fired.resize(clauses, 0);
        }
        self.now += 1;
        self.started = self.now;
    }

    fn enqueue(&mut self, clause: u32) {
        if !std::mem::replace(&mut self.queued[clause as usize], true) {
            self.queue.push_back(clause);
        }
    }

    fn fire(
        &mut self,
        circuit: &Circuit,
        known: &Propagation,
        clause: u32,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.charge(1)?;
        let (body, heads) = known.clause(circuit, clause);
        let open = |slot: &&u32| !known.holds(**slot);
        let lacks = |&slot: &u32| {
            !circuit.slots[slot as usize].assumed && self.of[slot as usize].is_empty()
        };
        if body.iter().filter(open).any(lacks) || !heads.iter().any(|head| open(&head)) {
            return Ok(());
        }
        self.now += 1;
        let last = std::mem::replace(&mut self.fired[clause as usize], self.now);
        self.seen.clear();
        self.unseen.clear();
        if last < self.started { &mut self.unseen } else { &mut self.seen }.push(P::default());
        for &slot in body.iter().filter(open) {
            self.extend(circuit, slot, last, budget)?;
        }
        let mut unions = std::mem::take(&mut self.unseen);
        budget.charge(unions.len() * self.of[GOAL_INDEX as usize].len() / 16)?;
        unions.retain(|union| !covers(&self.of[GOAL_INDEX as usize], union));
        for &head in heads.iter().filter(open) {
            budget.charge(unions.len() * (8 + self.of[head as usize].len()) / 16)?;
            let slot = circuit.slots[head as usize];
            let itself = slot.assumed.then(|| P::single(slot.index));
            let mut changed = false;
            for union in unions
                .iter()
                .filter(|union| !itself.as_ref().is_some_and(|atom| atom.is_subset(union)))
            {
                changed |= self.insert(head, union);
            }
            if changed && !(slot.assumed && slot.exported) {
                known.readers(circuit, head).for_each(|reader| self.enqueue(reader));
            }
        }
        self.unseen = unions;
        Ok(())
    }

    /// Takes the unions one body atom further. The clause has seen the supports from before `last`.
    fn extend(
        &mut self,
        circuit: &Circuit,
        slot: u32,
        last: Time,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let kind = circuit.slots[slot as usize];
        let derived = if kind.assumed && kind.exported { &[][..] } else { &self.of[slot as usize] };
        let itself = kind.assumed.then(|| P::single(kind.index));
        if let ([], Some(only)) = (derived, &itself) {
            self.seen
                .iter_mut()
                .chain(&mut self.unseen)
                .for_each(|union| *union = union.union(only));
            return Ok(());
        }
        let (old, new) = derived.split_at(derived.partition_point(|&(_, time)| time < last));
        let old = || old.iter().map(|(support, _)| support).chain(&itself);
        let new = || new.iter().map(|(support, _)| support);
        budget.charge((self.seen.len() + self.unseen.len()) * (1 + derived.len()) / 4)?;
        let branches = self.seen.len() + self.unseen.len() > 1
            && derived.len() + usize::from(kind.assumed) > 1;

        self.spare.clear();
        for union in &self.unseen {
            add_unions(&mut self.spare, union, old().chain(new()));
        }
        for union in &self.seen {
            add_unions(&mut self.spare, union, new());
        }
        std::mem::swap(&mut self.unseen, &mut self.spare);
        self.spare.clear();
        for union in &self.seen {
            add_unions(&mut self.spare, union, old());
        }
        std::mem::swap(&mut self.seen, &mut self.spare);
        if branches {
            minimise(&mut self.seen, budget)?;
            minimise(&mut self.unseen, budget)?;
        }
        Ok(())
    }

    fn insert(&mut self, slot: u32, support: &P) -> bool {
        let known = &mut self.of[slot as usize];
        if known.is_empty() {
            self.supported.push(slot);
        } else if covers(known, support) {
            return false;
        }
        known.retain(|(old, _)| !support.is_subset(old));
        known.push((support.clone(), self.now));
        true
    }
}

fn covers<P: Premise>(known: &[(P, Time)], support: &P) -> bool {
    known.iter().any(|(old, _)| old.is_subset(support))
}

/// Adds the unions of `base` with each of `supports`, or `base` alone if it already holds one.
fn add_unions<'a, P: Premise + 'a>(
    unions: &mut Vec<P>,
    base: &P,
    supports: impl Iterator<Item = &'a P>,
) {
    let start = unions.len();
    for support in supports {
        if support.is_subset(base) {
            unions.truncate(start);
            unions.push(base.clone());
            return;
        }
        unions.push(base.union(support));
    }
}

fn minimise<P: Premise>(sets: &mut Vec<P>, budget: &mut Budget) -> Result<(), Stop> {
    sets.sort_by_key(P::len);
    let mut kept = 0;
    for index in 0..sets.len() {
        budget.charge(1 + kept / 32)?;
        if !sets[..kept].iter().any(|small| small.is_subset(&sets[index])) {
            sets.swap(kept, index);
            kept += 1;
        }
    }
    sets.truncate(kept);
    Ok(())
}
