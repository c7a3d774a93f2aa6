//! One bag's ground rules, compiled over dense slots.

use smallvec::SmallVec;

use super::implications::Implications;
use crate::grammar::GoalId;

/// No slot, or no atom of the goal.
pub(super) const NONE: u32 = u32::MAX;

/// An atom of the bag. Slot 0 is `GOAL`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    /// Its number among the goal's atoms.
    pub index: u32,
    /// It may come from above.
    pub assumed: bool,
    /// The behaviour tells when it holds.
    pub exported: bool,
}

impl Slot {
    pub const INNER: Slot = Slot { index: NONE, assumed: false, exported: false };
}

/// A clause that reads some slot.
#[derive(Clone, Copy, Default)]
pub(super) struct Reader {
    pub clause: u32,
    /// Another slot of its body that cannot be assumed, or else that slot. It is looked at before the clause.
    pub blocker: u32,
}

pub(super) struct Circuit {
    pub goal: GoalId,
    pub slots: Vec<Slot>,
    pub clauses: Implications,
    /// The clauses from this one on are rules that also fire further up, and here only without assumptions.
    pub first_optional: u32,
    /// The slots that hold at once.
    pub given: Vec<u32>,
    /// Per child, the slot of each of its goal's atoms.
    pub children: SmallVec<[Vec<u32>; 2]>,
    readers: Vec<Reader>,
    reader_starts: Vec<u32>,
}

impl Circuit {
    pub fn new(
        goal: GoalId,
        slots: Vec<Slot>,
        clauses: Implications,
        first_optional: usize,
    ) -> Self {
        let mut reader_starts = vec![0; slots.len() + 1];
        for &slot in clauses.iter().flat_map(|(body, _)| body) {
            reader_starts[slot as usize] += 1;
        }
        let mut total = 0;
        for start in &mut reader_starts {
            total += *start;
            *start = total;
        }
        let mut readers = vec![Reader::default(); total as usize];
        for (clause, (body, _)) in clauses.iter().enumerate() {
            for &slot in body {
                reader_starts[slot as usize] -= 1;
                let blocker = body
                    .iter()
                    .copied()
                    .rfind(|&other| other != slot && !slots[other as usize].assumed);
                readers[reader_starts[slot as usize] as usize] =
                    Reader { clause: clause as u32, blocker: blocker.unwrap_or(slot) };
            }
        }
        let given = clauses
            .iter()
            .filter(|(body, _)| body.is_empty())
            .flat_map(|(_, heads)| heads)
            .copied()
            .collect();
        let first_optional = first_optional as u32;
        Circuit {
            goal,
            slots,
            clauses,
            first_optional,
            given,
            children: SmallVec::new(),
            readers,
            reader_starts,
        }
    }

    /// The clauses that have `slot` in their body.
    pub fn readers(&self, slot: u32) -> &[Reader] {
        &self.readers[self.reader_starts[slot as usize] as usize
            ..self.reader_starts[slot as usize + 1] as usize]
    }
}
