//! The core of a CQ.

use smallvec::smallvec;

use super::hierarchy::{Equality, Preorder};
use super::homomorphism::{Matcher, Target};
use super::shape::{Flags, Occurrences, answer_flags, normalise, variable_count};
use crate::{Budget, Cq, Stop};

/// The smallest equivalent CQ, with its variables numbered from 0, answer first.
pub fn core(cq: Cq, budget: &mut Budget) -> Result<Cq, Stop> {
    core_modulo(cq, &Equality, &mut Matcher::default(), budget)
}

/// Tries to fold each atom away, once.
///
/// An atom that has to stay lies in every core, and a retraction onto a core does not move it. So
/// its variables are pinned, and later searches cover only the part that is joined by variables
/// that can still move.
pub(super) fn core_modulo(
    cq: Cq,
    preorder: &impl Preorder,
    matcher: &mut Matcher,
    budget: &mut Budget,
) -> Result<Cq, Stop> {
    budget.charge(4 + 2 * cq.body.len())?;
    let mut cq = normalise(cq);
    let atoms = &cq.body;
    if atoms.len() <= 1 {
        return Ok(cq);
    }
    let count = variable_count(&cq);
    let target = Target::new(&cq);
    let mut occurrences = None;
    let mut pinned = answer_flags(&cq, count);
    let mut dropped: Flags = smallvec![false; atoms.len()];
    matcher.reset(count);
    cq.answer.iter().filter_map(|term| term.variable()).for_each(|variable| matcher.pin(variable));
    for (index, atom) in atoms.iter().enumerate() {
        if dropped[index] {
            continue;
        }
        let allowed = |other: usize| other != index && !dropped[other];
        if matcher.search(1, |_| atom, &target, allowed, preorder, budget)? {
            let occurrences = occurrences.get_or_insert_with(|| Occurrences::new(atoms, count));
            let part =
                occurrences.walk(atoms, smallvec![index as u32], pinned.clone(), dropped.clone());
            budget.charge(part.len() + atoms.len() / 256)?;
            if matcher.search(
                part.len(),
                |level| &atoms[part[level] as usize],
                &target,
                allowed,
                preorder,
                budget,
            )? {
                part.iter().for_each(|&moved| dropped[moved as usize] = true);
                matcher.images().for_each(|image| dropped[image] = false);
                continue;
            }
        }
        for variable in atom.variables() {
            pinned[variable.index()] = true;
            matcher.pin(variable);
        }
    }
    drop(target);
    if !dropped.contains(&true) {
        return Ok(cq);
    }
    let mut dropped = dropped.iter();
    cq.body.retain(|_| dropped.next() == Some(&false));
    Ok(normalise(cq))
}
