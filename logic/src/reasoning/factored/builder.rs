//! Factoring a union of conjunctions.
//!
//! The variables that all conjunctions share are *free*, and the others *local*. At first the
//! answer variables are free. An *item* is a group of atoms that hangs together by local variables,
//! so a conjunction is a set of items, and the union a sum of monomials. Three steps are repeated.
//!
//! 1. [Division](super::division) finds products in the sum. Both sides of each are factored.
//! 2. The conjunctions of one side are *packed* into a view, so that the product is one clause.
//! 3. Items that stand alone are *opened*: one local variable of each becomes the same new free
//!    variable, at which they fall into smaller items.
//!
//! So `r(X,Y), a(Y) | r(X,Y), b(Y)` is opened at `Y`, divided by `r(X,Y)`, and packed into
//! `r(X,Y), u1(Y)`.
//!
//! # Why the answers stay
//! The steps use only that "and" and "there is" distribute over "or", and that a local variable may
//! be renamed. Which item is divided out, and which variable is opened, changes the size alone.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::canonical::canonical;
use super::division::{Monomial, Sum, divide};
use super::{Factored, view_of, view_predicate};
use crate::reasoning::parts::{components, conjoin, next_local, renamed, variables_among};
use crate::reasoning::shape::normalise;
use crate::{Atom, Budget, Cq, Predicate, Stop, Term, Variable};

/// The local variables start here, which leaves room for any number of free ones.
const FIRST_LOCAL: u32 = 1 << 30;
/// Steps within steps. This bounds the stack, and how often an atom is looked at.
const MAX_DEPTH: usize = 48;
/// Views within views. Where they are written in place, old SQLites parse ten such levels.
const MAX_HEIGHT: usize = 7;

type Conjunction = Vec<Atom>;

fn is_local(variable: Variable) -> bool {
    variable.0 >= FIRST_LOCAL
}

/// How far the factoring has gone.
#[derive(Clone, Copy)]
struct Level {
    /// The variable that the next opening frees.
    next_free: Variable,
    depth: usize,
}

/// The views so far. Equal ones are defined once.
#[derive(Default)]
pub(in crate::reasoning) struct Builder {
    /// The clauses of each, and its height: 1 more than that of the highest view that it reads.
    views: IndexMap<Vec<Cq>, usize, FxBuildHasher>,
}

impl Builder {
    pub fn finish(self, arity: usize, clauses: Vec<Cq>) -> Factored {
        Factored { arity, views: self.views.into_keys().collect(), clauses }
    }

    /// The view that is the union of `clauses`, of which there is at least one.
    pub fn define(&mut self, clauses: Vec<Cq>) -> Predicate {
        debug_assert!(!clauses.is_empty());
        let spelt = |clause: Cq| {
            let Cq { answer, body } = with_locals_apart(clause);
            normalise(Cq { answer, body: canonical(body, FIRST_LOCAL) })
        };
        let mut clauses: Vec<Cq> = clauses.into_iter().map(spelt).collect();
        clauses.sort_unstable();
        clauses.dedup();
        let height = 1 + clauses.iter().map(|cq| self.height(&cq.body)).max().unwrap_or(0);
        view_predicate(self.views.insert_full(clauses, height).0)
    }

    fn height(&self, atoms: &[Atom]) -> usize {
        atoms.iter().filter_map(view_of).map(|view| self.views[view]).max().unwrap_or(0)
    }

    /// Clauses with the same answers as the union of `cqs`.
    pub fn factor(&mut self, cqs: &[Cq], budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        let mut by_answer: IndexMap<Vec<Term>, Vec<Conjunction>, FxBuildHasher> =
            IndexMap::default();
        for cq in cqs {
            budget.charge(8 + 4 * cq.body.len())?;
            let Cq { answer, body } = with_locals_apart(cq.clone());
            by_answer.entry(answer).or_default().push(body);
        }
        let mut clauses = Vec::new();
        for (answer, union) in by_answer {
            let level = Level { next_free: Variable(answer.len() as u32), depth: 0 };
            for body in self.union(union, level, budget)? {
                clauses.push(normalise(Cq { answer: answer.clone(), body }));
            }
        }
        Ok(clauses)
    }

    /// A union with the same meaning as `union`, and with no more conjunctions.
    fn union(
        &mut self,
        union: Vec<Conjunction>,
        level: Level,
        budget: &mut Budget,
    ) -> Result<Vec<Conjunction>, Stop> {
        if union.len() <= 1 || level.depth == MAX_DEPTH {
            return Ok(union);
        }
        let level = Level { depth: level.depth + 1, ..level };
        let mut items = Items::default();
        let mut sum = Sum::default();
        for conjunction in union {
            budget.charge(8 + 16 * conjunction.len())?;
            sum.insert(items.monomial(&conjunction));
        }
        let (products, rest) = divide(&sum, items.0.len(), budget)?;
        let mut factored = Vec::new();
        for product in products {
            let divisors = self.union(items.union(&product.divisors), level, budget)?;
            let quotients = self.union(items.union(&product.quotients), level, budget)?;
            let quotients = self.pack(quotients);
            for divisor in self.pack(divisors) {
                for quotient in &quotients {
                    let mut both = divisor.clone();
                    conjoin(&mut both, quotient, FIRST_LOCAL);
                    budget.charge(4 + 2 * both.len())?;
                    factored.push(both);
                }
            }
        }
        let (closed, plain): (Vec<_>, Vec<_>) =
            rest.into_iter().partition(|monomial| items.can_be_opened(monomial));
        factored.extend(items.union(&plain));
        factored.extend(self.open(items.union(&closed), level, budget)?);
        Ok(factored)
    }

    /// Factors a union of items from within.
    fn open(
        &mut self,
        items: Vec<Conjunction>,
        level: Level,
        budget: &mut Budget,
    ) -> Result<Vec<Conjunction>, Stop> {
        let free = level.next_free;
        let opened = items.iter().map(|item| replaced(item, root(item), free)).collect();
        let inner = Level { next_free: Variable(free.0 + 1), ..level };
        let close =
            |atoms: &Conjunction| replaced(atoms, free, Variable(next_local(atoms, FIRST_LOCAL)));
        Ok(self.union(opened, inner, budget)?.iter().map(close).collect())
    }

    /// Replaces conjunctions that have the same free variables by one atom of their view.
    ///
    /// An engine may compute a view in full. So a conjunction that does not hang together stays
    /// out: `a(X), b(Y)` is small only once it is joined with the other side of its product.
    fn pack(&mut self, union: Vec<Conjunction>) -> Vec<Conjunction> {
        let mut packed = Vec::new();
        let mut by_free: IndexMap<Vec<Term>, Vec<Conjunction>, FxBuildHasher> = IndexMap::default();
        for atoms in union {
            if components(&atoms, |_| true).len() > 1 || self.height(&atoms) >= MAX_HEIGHT {
                packed.push(atoms);
            } else {
                by_free.entry(variables_among(&atoms, |at| !is_local(at))).or_default().push(atoms);
            }
        }
        for (free, alike) in by_free {
            if alike.len() == 1 {
                packed.extend(alike);
            } else {
                let clauses = alike.into_iter().map(|body| Cq { answer: free.clone(), body });
                packed.push(vec![Atom::new(self.define(clauses.collect()), free)]);
            }
        }
        packed
    }
}

/// The items of one union, numbered as they come.
#[derive(Default)]
struct Items(IndexSet<Conjunction, FxBuildHasher>);

impl Items {
    fn monomial(&mut self, conjunction: &[Atom]) -> Monomial {
        let number = |item| self.0.insert_full(canonical(item, FIRST_LOCAL)).0 as u32;
        let mut monomial: Monomial =
            components(conjunction, is_local).into_iter().map(number).collect();
        monomial.sort_unstable();
        monomial.dedup();
        monomial
    }

    fn union(&self, monomials: &[Monomial]) -> Vec<Conjunction> {
        let conjunction = |monomial: &Monomial| {
            let mut atoms = Vec::new();
            for &item in monomial {
                conjoin(&mut atoms, &self.0[item as usize], FIRST_LOCAL);
            }
            atoms
        };
        monomials.iter().map(conjunction).collect()
    }

    fn can_be_opened(&self, monomial: &Monomial) -> bool {
        matches!(monomial[..], [item] if self.0[item as usize].len() > 1)
    }
}

/// The local variable at which an item of several atoms is opened. Items of one shape should agree
/// on it, so it is one that joins atoms, next to a free variable, and in the most atoms.
fn root(item: &[Atom]) -> Variable {
    let mut ranks: BTreeMap<Variable, (bool, usize)> = BTreeMap::new();
    for atom in item {
        let has_free = !atom.variables().all(is_local);
        for variable in atom.variables().filter(|&variable| is_local(variable)) {
            let (is_next_to_free, uses) = ranks.entry(variable).or_default();
            *is_next_to_free |= has_free;
            *uses += 1;
        }
    }
    let best = ranks.into_iter().max_by_key(|&(at, rank)| (rank.1 > 1, rank, Reverse(at)));
    best.expect("a local variable holds the item together").0
}

fn replaced(atoms: &[Atom], old: Variable, new: Variable) -> Conjunction {
    let swap = |variable| Term::Variable(if variable == old { new } else { variable });
    atoms.iter().map(|atom| renamed(atom, swap)).collect()
}

/// `cq` with its answer variables numbered from 0 and its others local.
fn with_locals_apart(cq: Cq) -> Cq {
    let Cq { answer, body } = normalise(cq);
    let free = answer.iter().filter_map(|term| term.variable()).max();
    let apart = |variable: Variable| {
        let shift = if Some(variable) <= free { 0 } else { FIRST_LOCAL };
        Term::Variable(Variable(variable.0 + shift))
    };
    Cq { answer, body: body.iter().map(|atom| renamed(atom, apart)).collect() }
}
