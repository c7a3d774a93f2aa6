//! Moves turns of a cycle into its top and its bottom.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashMap;

use crate::evaluation::Implication;
use crate::program::{Atom, name_count};
use crate::term::{Name, Names, Term};
use crate::two_ata::Cycle;
use crate::weights::ALLOCATION;

/// The same cycle, with so many turns in its top and its bottom that each of their old names is
/// either in all cuts or in none.
pub(super) fn padded(cycle: &Cycle, budget: &mut Budget) -> Result<Cycle, Stop> {
    let turns = cycle.upper.len();
    budget.charge(ALLOCATION.times(2 * turns * (1 + cycle.segment.len())))?;
    let mut copier = Copier { cycle, count: name_count_of(cycle) };
    let (mut top, mut segment, mut bottom) = (cycle.top.clone(), Vec::new(), Vec::new());
    let upper = (0..turns).fold(cycle.upper.clone(), |cut, _| copier.turn(&cut, &mut top));
    let lower = copier.turn(&upper, &mut segment);
    let last = (0..turns).fold(upper.clone(), |cut, _| copier.turn(&cut, &mut bottom));
    bottom.extend(copier.copy(&cycle.bottom, &mut copier.onto(&last)));
    let mut images = copier.onto(&upper);
    let implication = |Implication { premise, conclusion }: &Implication| Implication {
        premise: copier.copy(premise, &mut images),
        conclusion: copier.copy(conclusion, &mut images),
    };
    let invariant = cycle.invariant.iter().map(implication).collect();
    Ok(Cycle { top, segment, bottom, upper, lower, invariant })
}

/// How many names there are up to the last one in `cycle`.
pub(super) fn name_count_of(cycle: &Cycle) -> usize {
    let in_facts = name_count(cycle.top.iter().chain(&cycle.segment).chain(&cycle.bottom));
    cycle.upper.iter().chain(&cycle.lower).map(|name| name.index() + 1).fold(in_facts, usize::max)
}

struct Copier<'a> {
    cycle: &'a Cycle,
    /// How many names are in use.
    count: usize,
}

/// The name that each name has in one copy.
type Images = FxHashMap<Name, Name>;

impl Copier<'_> {
    fn onto(&self, cut: &[Name]) -> Images {
        self.cycle.upper.iter().copied().zip(cut.iter().copied()).collect()
    }

    /// Adds a segment below `cut` to `facts`, and returns the cut below that.
    fn turn(&mut self, cut: &[Name], facts: &mut Vec<Atom>) -> Names {
        let (cycle, mut images) = (self.cycle, self.onto(cut));
        facts.extend(self.copy(&cycle.segment, &mut images));
        cycle.lower.iter().map(|&name| self.image(name, &mut images)).collect()
    }

    fn copy(&mut self, atoms: &[Atom], images: &mut Images) -> Vec<Atom> {
        let mut term = |at: &Term| at.as_name().map_or(*at, |name| self.image(name, images).into());
        atoms
            .iter()
            .map(|atom| Atom::new(atom.predicate, atom.terms.iter().map(&mut term)))
            .collect()
    }

    fn image(&mut self, name: Name, images: &mut Images) -> Name {
        *images.entry(name).or_insert_with(|| {
            self.count += 1;
            Name::new(self.count - 1)
        })
    }
}
