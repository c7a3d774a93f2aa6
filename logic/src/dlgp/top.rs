//! `@top`, the predicate that holds of every term, compiled into ordinary rules.
//!
//! The terms are those of the database, the nulls, and the constants of the rules and the queries. As in first-order
//! logic, there is always at least one.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::document::{Document, renumber_cq, renumber_rule};
use crate::{Atom, Budget, Predicate, Query, Rule, Stop, Symbols, Term, Variable};

/// Stands for the top predicate until all sources are read.
pub(super) const ANY_TERM: Predicate = Predicate(u32::MAX);

/// The predicates that `@top` declares, where a statement uses them.
pub(super) fn declared(document: &Document) -> FixedBitSet {
    document
        .tops
        .iter()
        .filter_map(|name| document.symbols.find_predicate(name, 1))
        .map(Predicate::index)
        .collect()
}

/// Drops the top atoms that say nothing. If a body still has one, adds the rules that derive it for every term.
pub(super) fn compile(
    document: &mut Document,
    queries: &mut [Query],
    data: &FixedBitSet,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let tops = declared(document);
    let is_top = |atom: &Atom| atom.predicate == ANY_TERM || tops[atom.predicate.index()];
    let Document { symbols, rules, .. } = document;
    let has_top = |rule: &Rule| rule.head.iter().chain(&rule.body).any(is_top);
    if !rules.iter().any(has_top)
        && !queries.iter().flat_map(|query| &query.cqs).flat_map(|cq| &cq.body).any(is_top)
    {
        return Ok(());
    }
    let constants = constants(rules, queries);

    for rule in rules.iter_mut().filter(|rule| has_top(rule)) {
        rule.head.retain(|atom| !is_top(atom));
        simplify(&mut rule.body, rule.head.iter().flat_map(Atom::variables), is_top);
        renumber_rule(rule);
    }
    rules.retain(|rule| !rule.head.is_empty());
    let mut bodies: Vec<&mut Vec<Atom>> = rules.iter_mut().map(|rule| &mut rule.body).collect();
    for cq in queries.iter_mut().flat_map(|query| &mut query.cqs) {
        simplify(&mut cq.body, cq.answer.iter().filter_map(|term| term.variable()), is_top);
        renumber_cq(cq);
        bodies.push(&mut cq.body);
    }
    let left: Vec<&mut Atom> = bodies.into_iter().flatten().filter(|atom| is_top(atom)).collect();
    if left.is_empty() {
        return Ok(());
    }

    let top =
        tops.minimum().map_or_else(|| fresh_predicate(symbols), |index| Predicate(index as u32));
    left.into_iter().for_each(|atom| atom.predicate = top);
    for (predicate, position) in positions_of_new_terms(symbols, rules, data) {
        let arity = symbols.arity(predicate);
        budget.charge(arity)?;
        if predicate != top {
            // The head's variable comes first in the text, so it has the number 0.
            let number = |index: usize| {
                if index == position { 0 } else { index + usize::from(index < position) }
            };
            let body = Atom::new(
                predicate,
                (0..arity).map(|index| Term::Variable(Variable(number(index) as u32))),
            );
            rules.push(Rule::new(vec![body], vec![Atom::new(top, [Term::Variable(Variable(0))])]));
        }
    }
    // Some term exists even where the database has none.
    rules.push(Rule::new(Vec::new(), vec![Atom::new(top, [Term::Variable(Variable(0))])]));
    rules.extend(
        constants
            .into_iter()
            .map(|constant| Rule::new(Vec::new(), vec![Atom::new(top, [constant])])),
    );
    Ok(())
}

/// Keeps one top atom for each exported variable that no other atom binds.
///
/// Any other holds anyway.
fn simplify(
    body: &mut Vec<Atom>,
    exported: impl Iterator<Item = Variable>,
    is_top: impl Fn(&Atom) -> bool,
) {
    let mut unbound: FxHashSet<Variable> = exported.collect();
    for variable in body.iter().filter(|atom| !is_top(atom)).flat_map(Atom::variables) {
        unbound.remove(&variable);
    }
    body.retain(|atom| !is_top(atom) || atom.variables().any(|variable| unbound.remove(&variable)));
}

fn constants(rules: &[Rule], queries: &[Query]) -> BTreeSet<Term> {
    let cqs = || queries.iter().flat_map(|query| &query.cqs);
    let atoms = rules
        .iter()
        .flat_map(|rule| rule.head.iter().chain(&rule.body))
        .chain(cqs().flat_map(|cq| &cq.body));
    let terms = atoms.flat_map(|atom| &atom.terms).chain(cqs().flat_map(|cq| &cq.answer));
    terms.copied().filter(|term| term.variable().is_none()).collect()
}

/// Where a term can first appear: in the data, or as a null.
fn positions_of_new_terms(
    symbols: &Symbols,
    rules: &[Rule],
    data: &FixedBitSet,
) -> BTreeSet<(Predicate, usize)> {
    let data = data.ones().map(|index| Predicate(index as u32));
    let mut positions: BTreeSet<_> = data
        .flat_map(|predicate| {
            (0..symbols.arity(predicate)).map(move |position| (predicate, position))
        })
        .collect();
    for rule in rules {
        let mut seen: FxHashSet<Variable> = rule.body.iter().flat_map(Atom::variables).collect();
        for atom in &rule.head {
            for (position, term) in atom.terms.iter().enumerate() {
                if term.variable().is_some_and(|variable| seen.insert(variable)) {
                    positions.insert((atom.predicate, position));
                }
            }
        }
    }
    positions
}

fn fresh_predicate(symbols: &mut Symbols) -> Predicate {
    let mut name = String::from("top");
    while symbols.find_predicate(&name, 1).is_some() {
        name.push('_');
    }
    symbols.predicate(&name, 1)
}
