//! What follows from a set of a goal's atoms by a list of implications.

use super::implications::Implications;

/// `GOAL` has this number among the atoms of every goal and of every bag.
pub(super) const GOAL_INDEX: u32 = 0;

/// Reusable room for one closure at a time.
#[derive(Default)]
pub(super) struct Closure {
    member: Vec<bool>,
    atoms: Vec<u32>,
    signature: u64,
    /// The implications looked at since this was last taken.
    pub work: usize,
}

impl Closure {
    pub fn new(atoms: usize) -> Self {
        Closure { member: vec![false; atoms], ..Closure::default() }
    }

    pub fn contains(&self, atom: u32) -> bool {
        self.member[atom as usize]
    }

    pub fn atoms(&self) -> &[u32] {
        &self.atoms
    }

    fn add(&mut self, atoms: &[u32]) -> u64 {
        let mut added = 0;
        for &atom in atoms {
            if !std::mem::replace(&mut self.member[atom as usize], true) {
                self.atoms.push(atom);
                added |= 1 << (atom % 64);
            }
        }
        self.signature |= added;
        self.work += atoms.len();
        added
    }

    /// Closes `start` under the `rules` that are `enabled`, and says whether `GOAL` follows, which ends the work.
    pub fn close(
        &mut self,
        start: &[u32],
        rules: &Implications,
        signatures: &[u64],
        enabled: impl Fn(usize) -> bool,
    ) -> bool {
        for atom in self.atoms.drain(..) {
            self.member[atom as usize] = false;
        }
        self.signature = 0;
        self.add(start);
        let mut fresh = u64::MAX;
        while fresh != 0 {
            let mut added = 0;
            self.work += signatures.len() / 4;
            for (index, &signature) in signatures.iter().enumerate() {
                if signature & !self.signature != 0 || signature & fresh == 0 || !enabled(index) {
                    continue;
                }
                let (premise, conclusion) = rules.get(index);
                if premise.iter().all(|&atom| self.contains(atom)) {
                    added |= self.add(conclusion);
                    if self.contains(GOAL_INDEX) {
                        return true;
                    }
                }
            }
            fresh = added;
        }
        false
    }
}
