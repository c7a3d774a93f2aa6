//! The first half of a step: what holds in a bag with nothing from above.

use super::behaviour::Behaviour;
use super::circuit::{Circuit, NONE};
use super::closure::GOAL_INDEX;
use super::implications::Implications;

/// Reusable room for one bag at a time. The children's rules are numbered after the circuit's clauses.
#[derive(Default)]
pub(super) struct Propagation {
    holds: Vec<bool>,
    /// The slots that hold.
    pub facts: Vec<u32>,
    inherited: Implications,
    /// Per slot, its first link.
    first_link: Vec<u32>,
    /// (slot, an inherited rule that reads it, the slot's next link)
    links: Vec<[u32; 3]>,
    /// The clauses that lack only atoms which may come from above, with repeats.
    pub waiting: Vec<u32>,
    pub work: usize,
}

impl Propagation {
    pub fn holds(&self, slot: u32) -> bool {
        self.holds[slot as usize]
    }

    pub fn clause_count(&self, circuit: &Circuit) -> usize {
        circuit.clauses.len() + self.inherited.len()
    }

    #[inline]
    pub fn clause<'a>(&'a self, circuit: &'a Circuit, clause: u32) -> (&'a [u32], &'a [u32]) {
        match (clause as usize).checked_sub(circuit.clauses.len()) {
            Some(index) => self.inherited.get(index),
            None => circuit.clauses.get(clause as usize),
        }
    }

    /// The clauses that read `slot` and may fire under assumptions.
    pub fn readers<'a>(
        &'a self,
        circuit: &'a Circuit,
        slot: u32,
    ) -> impl Iterator<Item = u32> + 'a {
        let link = |link: u32| self.links.get(link as usize);
        let inherited =
            std::iter::successors(link(self.first_link[slot as usize]), move |&&[_, _, next]| {
                link(next)
            });
        let own = circuit
            .readers(slot)
            .iter()
            .map(|reader| reader.clause)
            .filter(|&clause| clause < circuit.first_optional);
        own.chain(inherited.map(|&[_, clause, _]| clause))
    }

    /// Says whether `GOAL` holds, which ends the work.
    pub fn run<'a>(
        &mut self,
        circuit: &Circuit,
        children: impl Iterator<Item = &'a Behaviour>,
    ) -> bool {
        self.reset(circuit.slots.len());
        for &slot in &circuit.given {
            add(&mut self.holds, &mut self.facts, slot);
        }
        for (behaviour, slots) in children.zip(&circuit.children) {
            self.inherit(circuit, behaviour, slots);
        }
        let mut next = 0;
        while let Some(&slot) = self.facts.get(next) {
            next += 1;
            self.work += circuit.readers(slot).len() / 4;
            for reader in circuit.readers(slot) {
                if self.holds(reader.blocker) {
                    self.visit(circuit, reader.clause);
                }
            }
            let mut link = self.first_link[slot as usize];
            while let Some(&[_, clause, following]) = self.links.get(link as usize) {
                self.visit(circuit, clause);
                link = following;
            }
            if self.holds(GOAL_INDEX) {
                return true;
            }
        }
        self.work += self.facts.len();
        false
    }

    fn reset(&mut self, slots: usize) {
        for slot in self.facts.drain(..) {
            self.holds[slot as usize] = false;
        }
        for [slot, ..] in self.links.drain(..) {
            self.first_link[slot as usize] = NONE;
        }
        if self.holds.len() < slots {
            self.holds.resize(slots, false);
            self.first_link.resize(slots, NONE);
        }
        self.inherited.clear();
        self.waiting.clear();
    }

    fn inherit(&mut self, circuit: &Circuit, behaviour: &Behaviour, slots: &[u32]) {
        let slot = |atom: &u32| slots[*atom as usize];
        for fact in behaviour.facts().map(|atom| slot(&atom)).filter(|&slot| slot != NONE) {
            add(&mut self.holds, &mut self.facts, fact);
        }
        self.work += behaviour.rules.size();
        for (premise, conclusion) in behaviour.rules.iter() {
            if premise.iter().map(slot).any(|slot| slot == NONE) {
                continue;
            }
            let clause = self.clause_count(circuit) as u32;
            self.inherited.push(
                premise.iter().map(slot),
                conclusion.iter().map(slot).filter(|&slot| slot != NONE),
            );
            for slot in premise.iter().map(slot) {
                let next =
                    std::mem::replace(&mut self.first_link[slot as usize], self.links.len() as u32);
                self.links.push([slot, clause, next]);
            }
            if premise.iter().all(|atom| circuit.slots[slot(atom) as usize].assumed) {
                self.waiting.push(clause);
            }
        }
    }

    #[inline]
    fn visit(&mut self, circuit: &Circuit, clause: u32) {
        self.work += 1;
        let inherited = (clause as usize).checked_sub(circuit.clauses.len());
        let (body, heads) = inherited
            .map_or_else(|| circuit.clauses.get(clause as usize), |at| self.inherited.get(at));
        let mut missing = body.iter().filter(|&&slot| !self.holds[slot as usize]).peekable();
        if missing.peek().is_none() {
            for &head in heads {
                add(&mut self.holds, &mut self.facts, head);
            }
        } else if (inherited.is_some() || clause < circuit.first_optional)
            && missing.all(|&slot| circuit.slots[slot as usize].assumed)
        {
            self.waiting.push(clause);
        }
    }
}

fn add(holds: &mut [bool], facts: &mut Vec<u32>, slot: u32) {
    if !std::mem::replace(&mut holds[slot as usize], true) {
        facts.push(slot);
    }
}
