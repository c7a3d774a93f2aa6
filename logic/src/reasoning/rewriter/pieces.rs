//! Piece unifiers, and the rewriting of a CQ by them.
//!
//! A piece is a smallest set of atoms that one application of a rule can supply. An atom that
//! shares a variable with a null of the rule draws in every other atom on that variable.

use std::cmp::Reverse;

use smallvec::{SmallVec, smallvec};

use super::program::{Nulls, Program, mask};
use crate::reasoning::hierarchy::{Positions, Preorder};
use crate::reasoning::shape::{Flags, Occurrences, answer_flags, variable_count};
use crate::{Atom, Budget, Cq, Rule, Stop, Term, Variable};

/// An atom of the CQ, and the head atom that is to imply it.
#[derive(Clone, Copy, Debug)]
struct Pair {
    atom: u32,
    head: u32,
    positions: Positions,
}

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub rule: u32,
    /// The first has the least atom.
    pairs: SmallVec<[Pair; 2]>,
}

impl Piece {
    pub fn atoms(&self) -> impl Iterator<Item = usize> {
        self.pairs.iter().map(|pair| pair.atom as usize)
    }
}

/// A piece that may still lack atoms.
#[derive(Clone, Default)]
struct Partial {
    pairs: SmallVec<[Pair; 2]>,
    /// The variables of the CQ that have been met, each with the null that it stands for, if any.
    met: SmallVec<[(Variable, Option<Term>); 4]>,
}

struct Search<'a> {
    cq: &'a Cq,
    is_answer: Flags,
    occurrences: Occurrences,
}

/// The atom of the highest macro among those that are a piece on their own, whichever rule supplies
/// them.
///
/// Taking the highest first lets the copies of a lower one merge before they are rewritten.
pub(super) fn lone_macro(
    cq: &Cq,
    program: &Program,
    budget: &mut Budget,
) -> Result<Option<u32>, Stop> {
    let ranked = (0..)
        .zip(&cq.body)
        .filter_map(|(at, atom)| Some((Reverse(program.macro_rank(atom.predicate)?), at)));
    let mut macros: Vec<(Reverse<u32>, u32)> = ranked.collect();
    if macros.is_empty() {
        return Ok(None);
    }
    macros.sort_unstable();
    let search = Search::new(cq);
    for (_, at) in macros {
        let atom = &cq.body[at as usize];
        let is_shared = |variable: Variable| {
            !search.is_answer[variable.index()]
                && search.occurrences.of(variable).iter().any(|&other| other != at)
        };
        let shared =
            mask(atom.terms.iter().copied(), |term| term.variable().is_some_and(is_shared));
        let sources = program.sources(atom.predicate);
        budget.charge(2 + sources.len() / 16)?;
        if atom.terms.len() <= u32::BITS as usize
            && sources.iter().all(|source| source.nulls & shared == 0)
        {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

/// All pieces of `cq`, or those whose least atom is `only`, by rule and then by their least atom.
pub(super) fn pieces(
    cq: &Cq,
    only: Option<u32>,
    program: &Program,
    budget: &mut Budget,
) -> Result<Vec<Piece>, Stop> {
    let search = Search::new(cq);
    let mut found = Vec::new();
    let mut stack = Vec::new();
    for (seed, atom) in
        (0..).zip(&cq.body).filter(|&(seed, _)| only.is_none_or(|only| only == seed))
    {
        // A piece is found from its least atom only.
        let never_null = mask(atom.terms.iter().copied(), |term| match term {
            Term::Variable(variable) => {
                search.is_answer[variable.index()] || search.occurrences.of(variable)[0] < seed
            }
            Term::Constant(_) => true,
        });
        let sources = program.sources(atom.predicate);
        budget.charge(2 + sources.len() / 16)?;
        for source in sources.iter().filter(|source| source.nulls & never_null == 0) {
            let rule = program.rule(source.rule);
            budget.charge(1 + (rule.body.len() + rule.head.len()) / 4)?;
            let nulls = Nulls::of(rule);
            let first = Pair { atom: seed, head: source.head, positions: source.positions };
            stack.extend(search.extend(&Partial::default(), first, rule, &nulls));
            while let Some(partial) = stack.pop() {
                budget.charge(partial.pairs.len() * partial.pairs.len() / 16 + rule.head.len())?;
                match search.missing_atom(&partial) {
                    None => found.push(Piece { rule: source.rule, pairs: partial.pairs }),
                    Some(atom) if atom < seed => {}
                    Some(atom) => {
                        let wanted = cq.body[atom as usize].predicate;
                        for (head, offered) in (0..).zip(&rule.head) {
                            for &positions in
                                program.hierarchy.implications(offered.predicate, wanted)
                            {
                                stack.extend(search.extend(
                                    &partial,
                                    Pair { atom, head, positions },
                                    rule,
                                    &nulls,
                                ));
                            }
                        }
                    }
                }
            }
        }
    }
    found.sort_by_key(|piece| piece.rule);
    Ok(found)
}

impl<'a> Search<'a> {
    fn new(cq: &'a Cq) -> Self {
        let count = variable_count(cq);
        Search {
            cq,
            is_answer: answer_flags(cq, count),
            occurrences: Occurrences::new(&cq.body, count),
        }
    }

    /// `None` where a null would be unified with anything but variables of its own.
    fn extend(&self, partial: &Partial, pair: Pair, rule: &Rule, nulls: &Nulls) -> Option<Partial> {
        let mut longer = partial.clone();
        for (term, offered) in pair.terms(self.cq, rule) {
            let null = nulls.contains(offered).then_some(offered);
            match term.variable().filter(|variable| !self.is_answer[variable.index()]) {
                None if null.is_some() => return None,
                None => {}
                Some(variable) => match longer.met.iter().find(|met| met.0 == variable) {
                    Some(met) if met.1 != null => return None,
                    Some(_) => {}
                    None => longer.met.push((variable, null)),
                },
            }
        }
        longer.pairs.push(pair);
        Some(longer)
    }

    fn missing_atom(&self, partial: &Partial) -> Option<u32> {
        let on_nulls = partial
            .met
            .iter()
            .filter(|met| met.1.is_some())
            .flat_map(|met| self.occurrences.of(met.0));
        on_nulls.copied().find(|&atom| partial.pairs.iter().all(|pair| pair.atom != atom))
    }
}

impl Pair {
    /// The terms to unify, as (the CQ's, the rule's).
    fn terms(self, cq: &Cq, rule: &Rule) -> impl Iterator<Item = (Term, Term)> {
        let terms = &cq.body[self.atom as usize].terms;
        terms
            .iter()
            .copied()
            .zip(self.positions.pick(&rule.head[self.head as usize].terms, terms.len()))
    }
}

/// Replaces disjoint pieces of one rule by one copy of its body. `None` where two constants would
/// be unified.
pub(super) fn rewrite<'a>(
    cq: &Cq,
    rule: &Rule,
    pieces: impl Iterator<Item = &'a Piece>,
) -> Option<Cq> {
    let offset = variable_count(cq) as u32;
    let apart = |term| match term {
        Term::Variable(Variable(number)) => Term::Variable(Variable(number + offset)),
        constant => constant,
    };
    let mut unifier = Unifier(smallvec![None; offset as usize + Nulls::of(rule).variable_count()]);
    let mut replaced: Flags = smallvec![false; cq.body.len()];
    for pair in pieces.flat_map(|piece| &piece.pairs) {
        replaced[pair.atom as usize] = true;
        for (term, offered) in pair.terms(cq, rule) {
            unifier.unify(term, apart(offered))?;
        }
    }
    // The body goes where the first replaced atom stood, so that a CQ reads like the one that it
    // came from.
    let first = replaced.iter().position(|&replaced| replaced);
    let mut body = Vec::with_capacity(cq.body.len() + rule.body.len());
    for (index, atom) in cq.body.iter().enumerate() {
        if Some(index) == first {
            for atom in &rule.body {
                body.push(Atom::new(
                    atom.predicate,
                    atom.terms.iter().map(|&term| unifier.find(apart(term))),
                ));
            }
        } else if !replaced[index] {
            body.push(Atom::new(atom.predicate, atom.terms.iter().map(|&term| unifier.find(term))));
        }
    }
    Some(Cq { answer: cq.answer.iter().map(|&term| unifier.find(term)).collect(), body })
}

/// Per variable, the term that it was merged into.
struct Unifier(SmallVec<[Option<Term>; 24]>);

impl Unifier {
    fn find(&self, mut term: Term) -> Term {
        while let Some(next) = term.variable().and_then(|variable| self.0[variable.index()]) {
            term = next;
        }
        term
    }

    fn unify(&mut self, left: Term, right: Term) -> Option<()> {
        match (self.find(left), self.find(right)) {
            (left, right) if left == right => {}
            (term, Term::Variable(variable)) | (Term::Variable(variable), term) => {
                self.0[variable.index()] = Some(term)
            }
            _ => return None,
        }
        Some(())
    }
}
