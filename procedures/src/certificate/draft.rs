//! A cycle in the user's terms.
//!
//! Parts and triggers become the CQs that they stand for. Marks are harder. The program asks for an
//! answer by a unary mark on each of its terms, so `mark(x)` says that x is that term. An invariant
//! can name the term only if it is the same at every cut: a constant or a kept name. A name of the
//! answer that is in no cut is therefore added to the cuts as a kept one. That leaves a name that
//! is *in passing*: in one cut, and not in all. Its marks are left out of the invariant.

use forew_logic::reasoning::check::{Certificate, Implication};
use forew_logic::{self as user, Budget, Stop, Variable};
use rustc_hash::FxHashMap;

use super::padding::name_count_of;
use crate::program::{Atom, Program, Role};
use crate::term::{Name, Term};
use crate::two_ata::Cycle;
use crate::weights::ALLOCATION;

pub(super) fn of_cycle(
    program: &Program,
    cycle: &Cycle,
    budget: &mut Budget,
) -> Result<Certificate, Stop> {
    let answer = answer(program, cycle);
    let mut in_no_cut: Vec<Name> = answer.iter().filter_map(|term| term.as_name()).collect();
    in_no_cut.retain(|name| !cycle.upper.contains(name));
    in_no_cut.sort_unstable();
    in_no_cut.dedup();
    let cut =
        |names: &[Name]| names.iter().chain(&in_no_cut).map(|at| Variable(at.raw())).collect();
    let facts = |facts: &[Atom]| facts.iter().filter_map(|at| users(program, at)).collect();

    let mut draft = Certificate::default();
    draft.answer = answer.iter().map(|term| term.to_user()).collect();
    (draft.upper, draft.lower) = (cut(&cycle.upper), cut(&cycle.lower));
    draft.top = facts(&cycle.top);
    draft.segment = facts(&cycle.segment);
    draft.bottom = facts(&cycle.bottom);
    let nameable = answer.iter().map(|&term| (!is_in_passing(cycle, term)).then_some(term));
    let translator =
        Translator { program, answer: nameable.collect(), first_variable: name_count_of(cycle) };
    for implication in &cycle.invariant {
        budget
            .charge(ALLOCATION.times(implication.premise.len() + implication.conclusion.len()))?;
        // One implication for each atom lets the search keep only what the proof needs.
        let each = implication.conclusion.iter();
        draft
            .invariant
            .extend(each.filter_map(|at| translator.implication(&implication.premise, at)));
    }
    Ok(draft)
}

pub(super) fn has_answer_in_passing(program: &Program, cycle: &Cycle) -> bool {
    answer(program, cycle).into_iter().any(|term| is_in_passing(cycle, term))
}

/// A minimal witness holds each mark once, so no mark is in the segment.
fn answer(program: &Program, cycle: &Cycle) -> Vec<Term> {
    let marked = |fact: &Atom| match program.predicates[fact.predicate].role {
        Role::Mark(position) => Some((position, fact.terms[0])),
        _ => None,
    };
    let mut marks: Vec<_> = cycle.top.iter().chain(&cycle.bottom).filter_map(marked).collect();
    marks.sort_unstable();
    marks.into_iter().map(|(_, term)| term).collect()
}

/// Is `term` a name of the upper cut that no number of turns brings back to its place?
fn is_in_passing(cycle: &Cycle, term: Term) -> bool {
    let place_in = |cut: &[Name], term: Term| cut.iter().position(|&name| term == name.into());
    let Some(start) = place_in(&cycle.upper, term) else { return false };
    let after_a_turn = |&place: &usize| place_in(&cycle.lower, cycle.upper[place].into());
    let later = std::iter::successors(after_a_turn(&start), after_a_turn);
    !later.take(cycle.upper.len()).any(|place| place == start)
}

fn users(program: &Program, atom: &Atom) -> Option<user::Atom> {
    let Role::User(predicate) = program.predicates[atom.predicate].role else { return None };
    Some(user::Atom::new(predicate, atom.terms.iter().map(|term| term.to_user())))
}

struct Translator<'a> {
    program: &'a Program,
    /// Per position, the term of the answer, unless it is in passing.
    answer: Vec<Option<Term>>,
    /// The names from here on are the variables of an implication.
    first_variable: usize,
}

impl Translator<'_> {
    fn implication(&self, premise: &[Atom], conclusion: &Atom) -> Option<Implication> {
        let mut count = self.first_variable;
        let premise = self.cq(premise, &mut count)?;
        if *conclusion == Atom::query() {
            return Some(Implication::of_query(premise));
        }
        let conclusion = self.cq(std::slice::from_ref(conclusion), &mut count)?;
        (!conclusion.is_empty()).then(|| Implication::new(premise, conclusion))
    }

    /// `None` where a mark is on another term than the answer's, or cannot be named.
    fn cq(&self, atoms: &[Atom], count: &mut usize) -> Option<Vec<user::Atom>> {
        let atoms = self.program.expand(atoms, count);
        let mut marked: FxHashMap<Term, Term> = FxHashMap::default();
        for atom in &atoms {
            match self.program.predicates[atom.predicate].role {
                Role::User(_) => {}
                Role::Mark(position) => {
                    let (term, wanted) = (atom.terms[0], (*self.answer.get(position)?)?);
                    let value = if term.is_own(self.first_variable) { wanted } else { term };
                    if *marked.entry(term).or_insert(value) != wanted {
                        return None;
                    }
                }
                Role::Query | Role::Part | Role::Trigger => return None,
            }
        }
        let replaced = |atom: &Atom| {
            Atom::new(atom.predicate, atom.terms.iter().map(|at| *marked.get(at).unwrap_or(at)))
        };
        Some(atoms.iter().filter_map(|atom| users(self.program, &replaced(atom))).collect())
    }
}
