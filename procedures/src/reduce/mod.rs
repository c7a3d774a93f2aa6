//! From any frontier-guarded OMQ to Boolean Datalog whose rules need only fire inside one bag.
//!
//! The steps are: slice, mark the answers, split [`heads`] into pieces, [`treeify`] bodies, choose
//! [`pivots`], [`saturate`] the existential heads, and [`prune`]. Treeification is exponential in a
//! cyclic body, and saturation in the atoms over a frontier.
//!
//! Invariant: on every database with marks, the program entails the query exactly when the marked
//! tuple is an answer of the OMQ. It still does if only the rules that generate are used, and also
//! if every rule fires only within the bags of any one tree decomposition of the database.
//! `docs/correctness.md` has a lemma for each step.

mod export;
mod heads;
mod pivots;
mod prune;
mod saturate;
mod treeify;

use forew_logic::{Budget, Cq, Ontology, RuleClass, Stop};
use rustc_hash::FxHashMap;

pub use export::Reduced;

use crate::Undecided;
use crate::pausable::Pausable;
use crate::program::{Atom, Origin, Predicate, Program, Role};
use crate::term::Term;
use crate::weights::LOOKUP;
use heads::Heads;
use saturate::Saturation;
use treeify::Treeifier;

/// The program for the union of `cqs`.
pub(crate) fn reduce(
    ontology: &Ontology,
    cqs: &[Cq],
    budget: &mut Budget,
) -> Result<Program, Undecided> {
    let slice = ontology.slice(cqs);
    budget.charge(LOOKUP.times(slice.len()))?;
    if let Some(rule) = first_unguarded(ontology, &slice) {
        return Err(Undecided::NotFrontierGuarded { rule });
    }
    Ok(Treeification::new(ontology, &slice, cqs, Marks::ByPosition)
        .finish(budget)?
        .finish(budget)?)
}

/// The first of the rules in `slice` that is not frontier-guarded.
pub(crate) fn first_unguarded(ontology: &Ontology, slice: &[usize]) -> Option<usize> {
    slice.iter().copied().find(|&rule| ontology.rules()[rule].class() == RuleClass::Unguarded)
}

/// The program over the predicates of `base` whose query holds exactly where one of `bodies`
/// matches.
pub(crate) fn any_of(
    base: &Program,
    bodies: &[Vec<Atom>],
    budget: &mut Budget,
) -> Result<Program, Stop> {
    let mut program = Program { predicates: base.predicates.clone(), ..Program::default() };
    let mut treeifier = Treeifier::default();
    for body in bodies {
        treeifier.add(&mut program, &Atom::query(), body, Origin::Auxiliary, budget)?;
        while treeifier.split_a_part(&mut program, budget)? {}
    }
    Ok(program)
}

/// How a database says which answer it asks for.
#[derive(Clone, Copy)]
pub(crate) enum Marks {
    /// The CQs are one union, with a unary mark per answer position.
    ByPosition,
    /// Each CQ stands alone, with one mark on its whole answer.
    ByCq,
}

/// The first half of the reduction: all that is done rule by rule.
pub(crate) struct Treeification<'a> {
    ontology: &'a Ontology,
    /// The CQs and the rules that are left.
    cqs: std::iter::Enumerate<std::slice::Iter<'a, Cq>>,
    rules: std::slice::Iter<'a, usize>,
    marks: Marks,
    mark_predicates: Vec<Predicate>,
    /// Only the predicates that some body reads, so that other head atoms drop out.
    predicates: FxHashMap<forew_logic::Predicate, Predicate>,
    program: Program,
    heads: Heads,
    treeifier: Treeifier,
}

impl<'a> Treeification<'a> {
    /// `slice` is that of `cqs`, and all its rules are frontier-guarded.
    pub fn new(ontology: &'a Ontology, slice: &'a [usize], cqs: &'a [Cq], marks: Marks) -> Self {
        debug_assert_eq!(first_unguarded(ontology, slice), None);
        let mut program = Program::default();
        program.add_predicate(Role::Query, 0, false);
        let arities = match marks {
            Marks::ByPosition => vec![1; cqs.first().map_or(0, |cq| cq.answer.len())],
            Marks::ByCq => cqs.iter().map(|cq| cq.answer.len()).collect(),
        };
        let mark = |(at, arity)| program.add_predicate(Role::Mark(at), arity, true);
        let mark_predicates = arities.into_iter().enumerate().map(mark).collect();

        let mut predicates = FxHashMap::default();
        let bodies = slice.iter().map(|&rule| &ontology.rules()[rule].body);
        for atom in cqs.iter().map(|cq| &cq.body).chain(bodies).flatten() {
            let (role, is_data) = (Role::User(atom.predicate), ontology.is_data(atom.predicate));
            let add = || program.add_predicate(role, atom.terms.len(), is_data);
            predicates.entry(atom.predicate).or_insert_with(add);
        }
        Treeification {
            ontology,
            cqs: cqs.iter().enumerate(),
            rules: slice.iter(),
            marks,
            mark_predicates,
            predicates,
            program,
            heads: Heads::default(),
            treeifier: Treeifier::default(),
        }
    }

    fn translate(&self, atoms: &[forew_logic::Atom]) -> Vec<Atom> {
        let known = |atom: &forew_logic::Atom| {
            let terms = atom.terms.iter().map(|&term| Term::from_user(term));
            Some(Atom::new(*self.predicates.get(&atom.predicate)?, terms))
        };
        atoms.iter().filter_map(known).collect()
    }

    /// The marks come first in the body.
    fn add_cq(&mut self, index: usize, cq: &Cq, budget: &mut Budget) -> Result<(), Stop> {
        let answer = cq.answer.iter().map(|&term| Term::from_user(term));
        let mut body: Vec<Atom> = match self.marks {
            Marks::ByPosition => answer
                .zip(&self.mark_predicates)
                .map(|(term, &mark)| Atom::new(mark, [term]))
                .collect(),
            Marks::ByCq => vec![Atom::new(self.mark_predicates[index], answer)],
        };
        body.extend(self.translate(&cq.body));
        self.treeifier.add(&mut self.program, &Atom::query(), &body, Origin::Auxiliary, budget)
    }

    fn add_rule(&mut self, index: usize, budget: &mut Budget) -> Result<(), Stop> {
        let rule = &self.ontology.rules()[index];
        let (body, head) = (self.translate(&rule.body), self.translate(&rule.head));
        for head in self.heads.split(&mut self.program, &body, &head, budget)? {
            self.treeifier.add(
                &mut self.program,
                &head,
                &body,
                Origin::User(index as u32),
                budget,
            )?;
        }
        Ok(())
    }
}

impl Pausable for Treeification<'_> {
    type Output = Saturation;

    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        if self.treeifier.split_a_part(&mut self.program, budget)? {
            return Ok(true);
        }
        if let Some((index, cq)) = self.cqs.next() {
            self.add_cq(index, cq, budget)?;
        } else if let Some(&rule) = self.rules.next() {
            self.add_rule(rule, budget)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn conclude(mut self, budget: &mut Budget) -> Result<Saturation, Stop> {
        let generators = self.heads.into_generators();
        pivots::choose(&mut self.program, &self.treeifier.into_choices(), &generators, budget)?;
        Saturation::new(self.program, generators, budget)
    }
}
