//! `@top`, the predicate that holds of every term, compiled into ordinary rules.
//!
//! The terms are those of the database, the nulls, and the constants of the rules and the queries
//! as they were written. As in first-order logic, there is always at least one.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::document::Document;
use super::numbering::{ANY_TERM, renumber_cq, renumber_rule};
use crate::{Atom, Budget, Predicate, Query, Rule, Stop, Symbols, Term, Variable};

/// Drops the top atoms that say nothing. If a body still has one, adds the rules that derive it for
/// every term, and returns its predicate.
pub(super) fn compile(
    document: &mut Document,
    queries: &mut [Query],
    data: &FixedBitSet,
    budget: &mut Budget,
) -> Result<Option<Predicate>, Stop> {
    let tops = document.top_predicates();
    let is_top = |atom: &Atom| atom.predicate == ANY_TERM || tops[atom.predicate.index()];
    let left = simplify_all(&mut document.rules, queries, is_top);
    if left.is_empty() {
        return Ok(None);
    }
    let top = match tops.minimum() {
        Some(index) => Predicate(index as u32),
        None => fresh_predicate(&mut document.symbols),
    };
    left.into_iter().for_each(|atom| atom.predicate = top);
    derive(document, top, data, budget)?;
    Ok(Some(top))
}

/// Returns the top atoms that are left.
fn simplify_all<'a>(
    rules: &'a mut Vec<Rule>,
    queries: &'a mut [Query],
    is_top: impl Fn(&Atom) -> bool + Copy,
) -> Vec<&'a mut Atom> {
    let has_top = |rule: &Rule| rule.head.iter().chain(&rule.body).any(is_top);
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
    bodies.into_iter().flatten().filter(|atom| is_top(atom)).collect()
}

fn derive(
    document: &mut Document,
    top: Predicate,
    data: &FixedBitSet,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let Document { symbols, rules, constants, with_values, .. } = document;
    for (predicate, position) in positions_of_new_terms(symbols, rules, data) {
        let arity = symbols.arity(predicate);
        budget.charge(arity)?;
        let holds_values = position == 1 && with_values[predicate.index()];
        if predicate != top && !holds_values {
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
    let of_constant = |&constant| Atom::new(top, [Term::Constant(constant)]);
    rules.extend(
        constants.iter().map(|constant| Rule::new(Vec::new(), vec![of_constant(constant)])),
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
