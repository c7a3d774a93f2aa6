//! The way down: a *channel* brings the atoms of one predicate to one goal from above.
//!
//! Invariant: each bag that has subscribed to a channel gets each of its atoms once, whichever came
//! first.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::BagId;
use crate::atoms::{AtomId, AtomTable};
use crate::grammar::{Child, GoalId};
use crate::program::Predicate;

#[derive(Default)]
struct Channel {
    atoms: SmallVec<[AtomId; 2]>,
    subscribers: SmallVec<[BagId; 2]>,
}

#[derive(Default)]
pub(super) struct Channels {
    channels: FxHashMap<(GoalId, Predicate), Channel>,
    sent: FxHashSet<(GoalId, AtomId)>,
    asked: FxHashSet<(BagId, Predicate)>,
    /// The bags that have asked for a predicate, and have yet to subscribe.
    pub requests: Vec<(BagId, Predicate)>,
}

impl Channels {
    pub fn ask(&mut self, bag: BagId, predicate: Predicate) {
        if self.asked.insert((bag, predicate)) {
            self.requests.push((bag, predicate));
        }
    }

    pub fn is_open(&self, goal: GoalId, predicate: Predicate) -> bool {
        self.channels.contains_key(&(goal, predicate))
    }

    /// Adds a bag of `goal` to a channel, and returns the atoms so far.
    pub fn subscribe(&mut self, goal: GoalId, predicate: Predicate, bag: BagId) -> &[AtomId] {
        let channel = self.channels.entry((goal, predicate)).or_default();
        channel.subscribers.push(bag);
        &channel.atoms
    }

    /// Sends a parent's atom to `child`, if that has its names. Each subscriber is to `receive` it.
    pub fn send(
        &mut self,
        child: &Child,
        atom: AtomId,
        table: &mut AtomTable,
        mut receive: impl FnMut(BagId, AtomId),
    ) {
        let Some(atom) = table.lower(atom, &child.wire) else { return };
        if self.sent.insert((child.goal, atom)) {
            let channel = self.channels.entry((child.goal, table.predicate(atom))).or_default();
            channel.atoms.push(atom);
            channel.subscribers.iter().for_each(|&bag| receive(bag, atom));
        }
    }
}
