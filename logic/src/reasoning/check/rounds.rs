//! Textbook piece rewriting, breadth-first and with every unifier. It shares nothing with the fast rewriter.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::reasoning::chase::{Facts, Question};
use crate::syntax::variables_of;
use crate::{Atom, Budget, Cq, Omq, Predicate, Rule, Stop, Term, Variable};

/// A set of CQs, each filed under one of its predicates with a bit for each of the others.
#[derive(Default)]
pub(super) struct Cover(FxHashMap<Option<Predicate>, Vec<(u128, Question)>>);

fn signature(cq: &Cq) -> u128 {
    cq.body.iter().fold(0, |bits, atom| bits | 1 << (atom.predicate.0 % u128::BITS))
}

impl Cover {
    pub fn add(&mut self, cq: &Cq, budget: &mut Budget) -> Result<(), Stop> {
        let predicates = cq.body.iter().map(|atom| atom.predicate);
        let rarest = predicates.min_by_key(|&predicate| self.0.get(&Some(predicate)).map_or(0, Vec::len));
        self.0.entry(rarest).or_default().push((signature(cq), Question::new(cq)));
        budget.charge(8 + 8 * cq.body.len())
    }

    /// Does a member map to `cq`?
    pub fn covers(&self, cq: &Cq, budget: &mut Budget) -> Result<bool, Stop> {
        let facts = Facts::new(&cq.body, budget)?;
        let present = signature(cq);
        let mut files: Vec<_> = cq.body.iter().map(|atom| Some(atom.predicate)).chain([None]).collect();
        files.sort_unstable();
        files.dedup();
        for file in files.iter().filter_map(|predicate| self.0.get(predicate)) {
            budget.charge(1 + file.len() / 16)?;
            for (_, question) in file.iter().filter(|(needed, _)| needed & !present == 0) {
                if question.find(&facts, &cq.answer, budget)?.is_some() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// Rewrites the query together with `cqs`, until nothing is new or a new CQ is over the data schema, and returns
/// that one. Where `cqs` are right they prune nearly all of the work. `rounds` counts the rounds that are finished.
pub(super) fn find_missing(omq: &Omq, cqs: &[Cq], rounds: &mut usize, budget: &mut Budget) -> Result<Option<Cq>, Stop> {
    let ontology = &omq.ontology;
    let mut known = Cover::default();
    cqs.iter().try_for_each(|cq| known.add(cq, budget))?;
    let mut missing = None;
    let mut meet = |cq: Cq, layer: &mut Vec<Cq>, budget: &mut Budget| {
        if !known.covers(&cq, budget)? {
            if cq.body.iter().all(|atom| ontology.is_data(atom.predicate)) {
                missing = Some(cq);
                return Ok(false);
            }
            known.add(&cq, budget)?;
            layer.push(cq);
        }
        Ok(true)
    };
    let mut layer = cqs.to_vec();
    for cq in &omq.query.cqs {
        if !meet(cq.clone(), &mut layer, budget)? {
            return Ok(missing);
        }
    }
    while !layer.is_empty() {
        for cq in std::mem::take(&mut layer) {
            let mut rules: Vec<_> = cq.body.iter().flat_map(|atom| ontology.producers(atom.predicate)).collect();
            rules.sort_unstable();
            rules.dedup();
            for &rule in rules {
                let visit = |rewritten, budget: &mut Budget| meet(rewritten, &mut layer, budget);
                if !rewrite(&cq, &ontology.rules()[rule], budget, visit)? {
                    return Ok(missing);
                }
            }
        }
        *rounds += 1;
    }
    Ok(None)
}

/// Visits the rewriting by each piece unifier, for as long as `visit` says `true`.
fn rewrite(
    cq: &Cq,
    rule: &Rule,
    budget: &mut Budget,
    mut visit: impl FnMut(Cq, &mut Budget) -> Result<bool, Stop>,
) -> Result<bool, Stop> {
    let offset = variables_of(&cq.body).iter().map(|variable| variable.0 + 1).max().unwrap_or(0);
    let apart = |term: Term| term.variable().map_or(term, |variable| Term::Variable(Variable(variable.0 + offset)));
    let body: Vec<Atom> = rule.body.iter().map(|atom| map_terms(atom, apart)).collect();
    let head: Vec<Atom> = rule.head.iter().map(|atom| map_terms(atom, apart)).collect();
    let in_body = variables_of(&body);
    let nulls: Vec<Variable> = variables_of(&head).into_iter().filter(|variable| !in_body.contains(variable)).collect();
    // Per atom of the CQ, the head atom that it is unified with. This counts through all combinations.
    let mut choices: Vec<Option<usize>> = vec![None; cq.body.len()];
    while cq.body.iter().zip(&mut choices).any(|(atom, choice)| {
        *choice = (choice.map_or(0, |at| at + 1)..head.len()).find(|&at| head[at].predicate == atom.predicate);
        choice.is_some()
    }) {
        budget.charge(8 + 2 * (cq.body.len() + body.len() + head.len()))?;
        let mut merged = Substitution::default();
        let mut pairs = cq.body.iter().zip(&choices).filter_map(|(atom, &choice)| Some((atom, &head[choice?])));
        if !pairs.all(|(left, right)| left.terms.iter().zip(&right.terms).all(|(&a, &b)| merged.unify(a, b))) {
            continue;
        }
        let rest = cq.body.iter().zip(&choices).filter(|(_, choice)| choice.is_none()).map(|(atom, _)| atom);
        let mut atoms: Vec<Atom> = rest.chain(&body).map(|atom| map_terms(atom, |term| merged.find(term))).collect();
        atoms.sort_unstable();
        atoms.dedup();
        let answer: Vec<Term> = cq.answer.iter().map(|&term| merged.find(term)).collect();
        // Each null has to remain a variable of its own, and to leave the CQ.
        let mut taken: FxHashSet<Term> = atoms.iter().flat_map(|atom| &atom.terms).chain(&answer).copied().collect();
        let mut images = nulls.iter().map(|&null| merged.find(Term::Variable(null)));
        if images.all(|image| image.variable().is_some() && taken.insert(image))
            && !visit(Cq { answer, body: atoms }, budget)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

fn map_terms(atom: &Atom, map: impl Fn(Term) -> Term) -> Atom {
    Atom::new(atom.predicate, atom.terms.iter().map(|&term| map(term)))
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
