//! What follows from a set of ports by a list of implications.

use index_vec::{IndexVec, index_vec};

use super::implications::{ClauseId, Implications};
use super::port::{Port, QUERY_PORT, signature};
use crate::weights::LIST_ITEM;

/// Reusable room for one closure at a time.
pub(super) struct Closure {
    is_member: IndexVec<Port, bool>,
    members: Vec<Port>,
    signature: u64,
    /// The list items read since they were last charged.
    pub items_read: usize,
}

impl Closure {
    pub fn new(ports: usize) -> Self {
        Closure {
            is_member: index_vec![false; ports],
            members: Vec::new(),
            signature: 0,
            items_read: 0,
        }
    }

    pub fn ports(&self) -> usize {
        self.is_member.len()
    }

    pub fn contains(&self, port: Port) -> bool {
        self.is_member[port]
    }

    /// In the order in which they were derived.
    pub fn members(&self) -> &[Port] {
        &self.members
    }

    /// The steps of the work since the last call.
    pub fn take_steps(&mut self) -> usize {
        LIST_ITEM.times(std::mem::take(&mut self.items_read))
    }

    /// Returns the signature of those that are new.
    fn add(&mut self, ports: &[Port]) -> u64 {
        let mut added = 0;
        for &port in ports {
            if !std::mem::replace(&mut self.is_member[port], true) {
                self.members.push(port);
                added |= signature(&[port]);
            }
        }
        self.signature |= added;
        self.items_read += ports.len();
        added
    }

    /// Closes `start` under the `implications` that are `enabled`, whose premises have these
    /// `signatures`. Says whether the query follows, which ends the work.
    pub fn close(
        &mut self,
        start: &[Port],
        implications: &Implications<Port>,
        signatures: &IndexVec<ClauseId, u64>,
        enabled: impl Fn(ClauseId) -> bool,
    ) -> bool {
        for port in self.members.drain(..) {
            self.is_member[port] = false;
        }
        self.signature = 0;
        self.add(start);
        let mut fresh = u64::MAX;
        while fresh != 0 {
            let mut added = 0;
            // Most implications are passed over on their signature, at a quarter of the cost.
            self.items_read += signatures.len() / 4;
            for (clause, &signature) in signatures.iter_enumerated() {
                if signature & !self.signature != 0 || signature & fresh == 0 || !enabled(clause) {
                    continue;
                }
                let (premise, conclusion) = implications.get(clause);
                if premise.iter().all(|&port| self.contains(port)) {
                    added |= self.add(conclusion);
                    if self.contains(QUERY_PORT) {
                        return true;
                    }
                }
            }
            fresh = added;
        }
        false
    }
}
