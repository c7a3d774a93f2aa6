//! Unfolds the atoms of a sketch until all are over the data schema.
//!
//! A data atom is never unfolded. Whatever it could become implies it, and would only make the
//! folded database give more.

use forew_logic::{Atom, Budget, Ontology, Stop, Term};
use rustc_hash::FxHashSet;

use super::queue::Queue;
use super::scope::Scope;
use super::sketch::{Part, Sketch};

/// The sketches that one call may unfold without finding a result.
const PATIENCE: usize = 200;

/// The unfoldings of one sketch, the shortest first.
pub(super) struct Groundings {
    /// Each sketch with the steps taken. The priority estimates all steps, and then those to come.
    queue: Queue<(usize, usize), (Sketch, usize)>,
    seen: FxHashSet<Sketch>,
}

impl Groundings {
    pub fn new(sketch: Sketch) -> Self {
        let mut queue = Queue::new();
        queue.push((0, 0), (sketch, 0));
        Groundings { queue, seen: FxHashSet::default() }
    }

    pub fn next(
        &mut self,
        ontology: &Ontology,
        scope: &Scope,
        budget: &mut Budget,
    ) -> Result<Option<Sketch>, Stop> {
        for _ in 0..PATIENCE {
            let Some((_, (sketch, taken))) = self.queue.pop() else { break };
            let Some((part, seeds)) = seeds(&sketch, ontology) else { return Ok(Some(sketch)) };
            for seed in seeds {
                for &rule in scope.producers(sketch.part(part)[seed].predicate) {
                    for step in sketch.steps(part, seed, &ontology.rules()[rule], budget)? {
                        if sketch.still_moves_in(&step.sketch) {
                            self.offer(step.sketch.renumbered(), taken + 1, scope);
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    fn offer(&mut self, sketch: Sketch, taken: usize, scope: &Scope) {
        let left =
            sketch.atoms().try_fold(0_usize, |sum, atom| sum.checked_add(scope.distance(atom)?));
        if let Some(left) = left
            && self.seen.insert(sketch.clone())
        {
            self.queue.push((left.saturating_add(taken), left), (sketch, taken));
        }
    }
}

/// The first atom that is not over the data schema, and the other such atoms that may have to be
/// unfolded before it, because a null could stand for a variable that they share with it.
fn seeds(sketch: &Sketch, ontology: &Ontology) -> Option<(Part, Vec<usize>)> {
    let is_open = |atom: &Atom| !ontology.is_data(atom.predicate);
    Part::ALL.into_iter().find_map(|part| {
        let atoms = sketch.part(part);
        let first = atoms.iter().find(|atom| is_open(atom))?;
        let is_shared = |term: &Term| {
            term.variable().is_some()
                && first.terms.contains(term)
                && sketch.names().all(|name| name != *term)
        };
        let is_seed =
            |atom: &Atom| atom == first || is_open(atom) && atom.terms.iter().any(is_shared);
        Some((part, (0..atoms.len()).filter(|&at| is_seed(&atoms[at])).collect()))
    })
}
