//! From any frontier-guarded OMQ to Boolean Datalog whose rules need only fire inside one bag.
//!
//! The steps: slice, mark the answers, split heads into pieces, treeify bodies, saturate the existential
//! heads, prune. Treeification is exponential in a cyclic body, and saturation in the atoms over a frontier.

mod export;
mod heads;
mod null_matching;
mod pivots;
mod prune;
mod saturate;
mod treeify;

use forew_logic::{Budget, Cq, Ontology, RuleClass, Stop};
use rustc_hash::FxHashMap;

pub use export::Reduced;
pub(crate) use prune::keep_relevant;

use crate::Undecided;
use crate::program::{Atom, Origin, Predicate, Program, Role};
use crate::term::Term;
use heads::Heads;
use treeify::Treeifier;

/// The program whose the query holds on a database with marked answers exactly when one of `cqs` has that answer.
pub(crate) fn reduce(
    ontology: &Ontology,
    cqs: &[Cq],
    budget: &mut Budget,
) -> Result<Program, Undecided> {
    let slice = ontology.slice(cqs);
    budget.charge(slice.len())?;
    if let Some(rule) = first_unguarded(ontology, &slice) {
        return Err(Undecided::NotFrontierGuarded { rule });
    }
    Ok(reduce_slice(ontology, &slice, cqs, Marks::ByPosition, budget)?)
}

pub(crate) fn first_unguarded(ontology: &Ontology, slice: &[usize]) -> Option<usize> {
    slice.iter().copied().find(|&rule| ontology.rules()[rule].class() == RuleClass::Unguarded)
}

/// How a database says which answer it asks for.
#[derive(Clone, Copy)]
pub(crate) enum Marks {
    /// The CQs are one union, with a unary mark per answer position.
    ByPosition,
    /// Each CQ stands alone, with one mark on its whole answer.
    ByCq,
}

/// As [`reduce`], given the slice of `cqs`, in which every rule is frontier-guarded.
pub(crate) fn reduce_slice(
    ontology: &Ontology,
    slice: &[usize],
    cqs: &[Cq],
    marks: Marks,
    budget: &mut Budget,
) -> Result<Program, Stop> {
    let mut program = Program::default();
    program.add_predicate(Role::Query, 0, false);
    let arities = match marks {
        Marks::ByPosition => vec![1; cqs.first().map_or(0, |cq| cq.answer.len())],
        Marks::ByCq => cqs.iter().map(|cq| cq.answer.len()).collect(),
    };
    let mark = |(arity, at)| program.add_predicate(Role::Mark(at), arity, true);
    let mark_predicates: Vec<Predicate> = arities.into_iter().zip(0..).map(mark).collect();

    // Only predicates that some body reads get a number, so that other head atoms drop out.
    let mut numbers: FxHashMap<forew_logic::Predicate, Predicate> = FxHashMap::default();
    let bodies =
        cqs.iter().map(|cq| &cq.body).chain(slice.iter().map(|&rule| &ontology.rules()[rule].body));
    for atom in bodies.flatten() {
        numbers.entry(atom.predicate).or_insert_with(|| {
            program.add_predicate(
                Role::User(atom.predicate),
                atom.terms.len(),
                ontology.is_data(atom.predicate),
            )
        });
    }
    let translate = |atoms: &[forew_logic::Atom]| -> Vec<Atom> {
        let known = |atom: &forew_logic::Atom| {
            Some(Atom::new(
                *numbers.get(&atom.predicate)?,
                atom.terms.iter().map(|&term| Term::from_user(term)),
            ))
        };
        atoms.iter().filter_map(known).collect()
    };

    let mut treeifier = Treeifier::default();
    for (index, cq) in cqs.iter().enumerate() {
        let answer = cq.answer.iter().map(|&term| Term::from_user(term));
        let mut body: Vec<Atom> = match marks {
            Marks::ByPosition => {
                answer.zip(&mark_predicates).map(|(term, &mark)| Atom::new(mark, [term])).collect()
            }
            Marks::ByCq => vec![Atom::new(mark_predicates[index], answer)],
        };
        body.extend(translate(&cq.body));
        treeifier.add(&mut program, &Atom::query(), &body, Origin::Auxiliary, budget)?;
    }
    let mut heads = Heads::default();
    for &index in slice {
        let rule = &ontology.rules()[index];
        let body = translate(&rule.body);
        for head in heads.split(&mut program, &body, &translate(&rule.head), budget)? {
            treeifier.add(&mut program, &head, &body, Origin::User(index as u32), budget)?;
        }
    }
    let generators = heads.into_generators();
    pivots::choose(&mut program, &treeifier.into_choices(), &generators, budget)?;
    let live = prune::keep_firing(&mut program, &generators, budget)?;
    if !generators.is_empty() {
        saturate::saturate(&mut program, &generators, &live, budget)?;
        prune::keep_firing(&mut program, &[], budget)?;
    }
    keep_relevant(&mut program);
    Ok(program)
}

/// The program over the predicates of `base` whose the query holds exactly where one of `bodies` matches.
pub(crate) fn any_of(
    base: &Program,
    bodies: &[Vec<Atom>],
    budget: &mut Budget,
) -> Result<Program, Stop> {
    let mut program = Program { predicates: base.predicates.clone(), ..Program::default() };
    let mut treeifier = Treeifier::default();
    for body in bodies {
        treeifier.add(&mut program, &Atom::query(), body, Origin::Auxiliary, budget)?;
    }
    Ok(program)
}
