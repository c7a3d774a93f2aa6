//! Every piece unifier of a CQ with a rule, straight from the definition.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::variables_of;
use crate::{Atom, Budget, Cq, Rule, Stop, Term, Variable};

/// Gives the rewriting by each unifier in turn.
pub(super) struct Unifiers<'a> {
    answer: &'a [Term],
    head: Vec<Atom>,
    nulls: Vec<Variable>,
    /// The atoms of the CQ that may be unified.
    open: Vec<&'a Atom>,
    /// The other atoms, and the rule's body.
    fixed: Vec<Atom>,
    /// The partial unifiers to look at. Each gives the first open atoms a head atom, or none.
    todo: Vec<Vec<Option<usize>>>,
}

impl<'a> Unifiers<'a> {
    /// With `only`, no other atom of `cq` is unified.
    pub fn new(cq: &'a Cq, rule: &Rule, only: Option<usize>) -> Self {
        let offset = cq
            .body
            .iter()
            .flat_map(Atom::variables)
            .map(|variable| variable.0 + 1)
            .max()
            .unwrap_or(0);
        let apart = |term: Term| {
            term.variable().map_or(term, |variable| Term::Variable(Variable(variable.0 + offset)))
        };
        let body: Vec<Atom> = rule.body.iter().map(|atom| atom.map(apart)).collect();
        let head: Vec<Atom> = rule.head.iter().map(|atom| atom.map(apart)).collect();
        let in_body = variables_of(&body);
        let nulls = variables_of(&head)
            .into_iter()
            .filter(|variable| !in_body.contains(variable))
            .collect();
        let (open, others): (Vec<_>, _) = cq.body.iter().enumerate().partition(|&(at, atom)| {
            only.is_none_or(|only| only == at)
                && head.iter().any(|offered| offered.predicate == atom.predicate)
        });
        let open = open.into_iter().map(|(_, atom)| atom).collect();
        let fixed = others.into_iter().map(|(_, atom)| atom.clone()).chain(body).collect();
        Unifiers { answer: &cq.answer, head, nulls, open, fixed, todo: vec![Vec::new()] }
    }

    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Cq>, Stop> {
        while let Some(choices) = self.todo.pop() {
            budget.charge(6 + choices.len() + self.fixed.len() + self.head.len())?;
            let is_empty = choices.iter().all(Option::is_none);
            if let Some(atom) = self.open.get(choices.len()) {
                if is_empty || self.rewritten(&choices).is_some() {
                    let fitting = (0..self.head.len())
                        .filter(|&at| self.head[at].predicate == atom.predicate);
                    self.todo.extend(
                        fitting
                            .map(Some)
                            .chain([None])
                            .map(|choice| [&choices[..], &[choice]].concat()),
                    );
                }
            } else if !is_empty && let Some(cq) = self.rewritten(&choices) {
                return Ok(Some(cq));
            }
        }
        Ok(None)
    }

    /// Leaves out the atoms with no choice yet. Where it fails, so does every longer list.
    fn rewritten(&self, choices: &[Option<usize>]) -> Option<Cq> {
        let mut merged = Substitution::default();
        let chosen = || self.open.iter().copied().zip(choices);
        let mut pairs = chosen().filter_map(|(atom, &choice)| Some((atom, &self.head[choice?])));
        if !pairs.all(|(left, right)| {
            left.terms.iter().zip(&right.terms).all(|(&a, &b)| merged.unify(a, b))
        }) {
            return None;
        }
        let rest = chosen().filter(|(_, choice)| choice.is_none()).map(|(atom, _)| atom);
        let mut body: Vec<Atom> =
            rest.chain(&self.fixed).map(|atom| atom.map(|at| merged.find(at))).collect();
        body.sort_unstable();
        body.dedup();
        let answer: Vec<Term> = self.answer.iter().map(|&term| merged.find(term)).collect();
        if self.nulls.is_empty() {
            return Some(Cq { answer, body });
        }
        // Each null has to remain a variable of its own, and to leave the CQ.
        let mut taken: FxHashSet<Term> =
            body.iter().flat_map(|atom| &atom.terms).chain(&answer).copied().collect();
        let mut images = self.nulls.iter().map(|&null| merged.find(Term::Variable(null)));
        images
            .all(|image| image.variable().is_some() && taken.insert(image))
            .then_some(Cq { answer, body })
    }
}

#[derive(Default)]
struct Substitution(FxHashMap<Term, Term>);

impl Substitution {
    fn find(&self, term: Term) -> Term {
        std::iter::successors(Some(term), |term| self.0.get(term).copied()).last().unwrap_or(term)
    }

    fn unify(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        let (from, to) = if right.variable().is_some() { (right, left) } else { (left, right) };
        from == to || from.variable().is_some() && self.0.insert(from, to).is_none()
    }
}
