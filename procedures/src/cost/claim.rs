//! What the game knows of a tree.

use crate::collections::antichain::Key;
use crate::evaluation::{BehaviourId, Evaluation};

/// A number of segments.
pub(super) type Depth = u32;

/// Whether the cut of a tree with holes is computed, or taken to give nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cuts {
    Computed,
    Ignored,
}

/// Says that some tree, with holes at which lower trees are attached, is no stronger than this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Claim {
    /// The behaviour when only atoms on old names come out of the holes.
    pub cut: BehaviourId,
    /// The behaviour of the whole tree.
    pub full: BehaviourId,
    /// How many segments are stacked in each hole, at least.
    pub depth: Depth,
}

impl Claim {
    /// Where the holes make no difference, the tree is as good as one without, at every depth.
    #[inline]
    pub fn new(cut: BehaviourId, full: BehaviourId, depth: Depth) -> Self {
        if cut == full { Claim::whole(full) } else { Claim { cut, full, depth } }
    }

    /// A tree without holes.
    pub fn whole(behaviour: BehaviourId) -> Self {
        Claim { cut: behaviour, full: behaviour, depth: Depth::MAX }
    }

    pub fn is_whole(self) -> bool {
        self.cut == self.full
    }

    /// Is this claim as good as `other` for the player who wants unboundedness?
    #[inline]
    pub fn covers(self, other: Claim, evaluation: &mut Evaluation) -> bool {
        self.depth >= other.depth
            && evaluation.weaker(self.cut, other.cut)
            && (self.is_whole() && other.is_whole() || evaluation.weaker(self.full, other.full))
    }

    pub fn key(self, evaluation: &Evaluation) -> Key {
        Key::from(evaluation.outline(self.cut)) << 64 | Key::from(evaluation.outline(self.full))
    }

    pub fn weight(self, evaluation: &Evaluation) -> u32 {
        evaluation.weight(self.cut).saturating_add(evaluation.weight(self.full))
    }
}
